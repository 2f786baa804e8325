// Iterative LQR (Li and Todorov, 2004) with bounds on the actions. Each iteration linearises the model and expands the
// reward along the plan, solves that problem by Riccati's recursion, and rolls the new policy out with a line search.
// It maximises  Σ reward − actionCost·Σ ((u − centre)/half its range)².
import type { Vector } from '../../math/vectors.ts';
import { Riccati, Stage } from '../../optim/riccati.ts';
import { followWaypoint, strideOf } from '../../policy/trajectory.ts';
import type { ControlProblem, Plan } from './control-problem.ts';
import { RewardExpansion } from './reward-expansion.ts';

export interface Objective {
  /** In units of reward. It must be positive. */
  actionCost: number;
  /** Per step and action, what the action's cost is measured from; by default the middle of its range. */
  centres?: Float64Array | undefined;
  /** The first step that may change. */
  first?: number;
  /** The rewards of the last `steps` steps count `weight` times, to stand in for those beyond the plan's end. */
  ending?: { steps: number; weight: number } | undefined;
}

export interface SolveOptions extends Objective {
  iterations: number;
  /** It stops once an iteration gains less than this, in units of reward. */
  tolerance: number;
  /** Asked often. Once it says true, the best plan so far is returned. */
  isLate?: (() => boolean) | undefined;
}

const STEP_LENGTHS = [1, 0.5, 0.2, 0.05];
/** A step has to gain this share of what the quadratic model promised. */
const SUFFICIENT_GAIN = 0.05;
/** Damping is a multiple of the action cost. It is multiplied by this after a failed step, and divided after a full one. */
const DAMPING_FACTOR = 5;
const MAX_DAMPING = 1e7;

export class Ilqr {
  /** How many steps of the model it has taken, with or without their Jacobians. */
  modelSteps = 0;
  readonly stride: number;
  readonly states: number;
  readonly actions: number;
  private readonly stages: Stage[] = [];
  private readonly riccati: Riccati;
  private readonly expansion: RewardExpansion;
  private readonly middles: Float64Array;
  /** Per action, 1/(half its range)². */
  private readonly actionWeights: Float64Array;
  private readonly point: Float64Array;
  private readonly next: Float64Array;

  constructor(readonly problem: ControlProblem) {
    this.states = problem.scales.length;
    this.actions = problem.bounds.length;
    this.stride = strideOf(problem);
    this.riccati = new Riccati(this.states, this.actions);
    this.expansion = new RewardExpansion(problem);
    this.middles = Float64Array.from(problem.bounds, ({ low, high }) => (low + high) / 2);
    this.actionWeights = Float64Array.from(problem.bounds, ({ low, high }) => 4 / (high - low) ** 2);
    this.point = new Float64Array(this.states + this.actions);
    this.next = new Float64Array(this.states);
  }

  blankPlan(): Plan {
    const { steps } = this.problem;
    return {
      parameters: new Float64Array(steps * this.stride + this.states),
      rewards: new Float64Array(steps),
      length: 0,
    };
  }

  /**
   * Runs a plan's policy from `start` at step `first` to the plan's end, and makes that the plan. If the model or the
   * reward is undefined on the way, the rewards from there on are NaN.
   */
  rollOut(plan: Plan, start: Vector | Float64Array, first = 0): Plan {
    const { problem, stride, states, point, next } = this;
    const { parameters, rewards, length } = plan;
    for (let i = 0; i < states; i++) next[i] = start[i];
    for (let k = first; k < length; k++) {
      const at = k * stride;
      for (let i = 0; i < states; i++) point[i] = next[i];
      followWaypoint(problem, parameters, at, point, point, states);
      for (let i = 0; i < point.length; i++) parameters[at + i] = point[i];
      problem.step(point, next);
      this.modelSteps++;
      rewards[k] = this.rewardOf(k, point, next);
      if (Number.isFinite(rewards[k])) continue;
      rewards.fill(NaN, k);
      return plan;
    }
    parameters.set(next, length * stride);
    return plan;
  }

  /** −Infinity for a plan that failed. */
  score({ parameters, rewards, length }: Plan, objective: Objective): number {
    const { stride, states, actions, actionWeights, middles } = this;
    const { actionCost, centres, first = 0 } = objective;
    let total = 0;
    for (let k = first; k < length; k++) {
      total += weightAt(objective, k, length) * rewards[k];
      for (let j = 0; j < actions; j++) {
        const offset =
          parameters[k * stride + states + j] - (centres ? centres[k * actions + j] : middles[j]);
        total -= actionCost * actionWeights[j] * offset * offset;
      }
    }
    return Number.isNaN(total) ? -Infinity : total;
  }

  /** Improves a plan that has been rolled out, and gives it the gains that belong to the result. It may reuse the plan's arrays. */
  solve(start: Plan, options: SolveOptions): Plan {
    const { iterations, tolerance, isLate } = options;
    let plan = start;
    let spare = this.blankPlan();
    let score = this.score(plan, options);
    let damping = 0;
    let hasConverged = false;
    for (let iteration = 0; score > -Infinity && this.linearise(plan, options); iteration++) {
      let better: number | undefined;
      while (
        iteration < iterations &&
        !hasConverged &&
        better === undefined &&
        damping < MAX_DAMPING &&
        !isLate?.()
      ) {
        const isSolved = this.backwardPass(plan.length, options, damping);
        if (isSolved && -(this.riccati.slope + this.riccati.bend) < tolerance) break;
        const step = isSolved ? this.searchLine(plan, spare, score, options) : undefined;
        better = step?.score;
        if (!step) damping = Math.max(1, DAMPING_FACTOR ** 2 * damping);
        else if (step.length === 1) damping = damping > 0.1 ? damping / DAMPING_FACTOR : 0;
        else if (step.length < 0.5) damping = Math.max(0.2, DAMPING_FACTOR * damping);
      }
      if (better === undefined) {
        if (this.backwardPass(plan.length, options, 0)) this.takeGains(plan, options.first ?? 0);
        break;
      }
      [plan, spare] = [spare, plan];
      hasConverged = better - score < tolerance && damping === 0;
      score = better;
    }
    return plan;
  }

  private rewardOf(step: number, point: Float64Array, next: Float64Array): number {
    let check = 0;
    for (let i = 0; i < next.length; i++) check += next[i];
    return Number.isFinite(check) ? this.expansion.reward(step, point, next) : NaN;
  }

  /** False if it ran out of time. */
  private linearise({ parameters, length }: Plan, options: SolveOptions): boolean {
    const { problem, stride, states, actions, stages, point, next, actionWeights, middles } = this;
    const { actionCost, centres, first = 0, isLate } = options;
    const width = states + actions;
    for (let k = first; k < length; k++) {
      if (isLate?.()) return false;
      const stage = (stages[k] ??= new Stage(states, actions));
      for (let i = 0; i < width; i++) point[i] = parameters[k * stride + i];
      problem.step(point, next, stage.dynamics);
      this.modelSteps++;
      this.expansion.expand(k, this.rewardOf(k, point, next), weightAt(options, k, length), stage);
      for (let j = 0; j < actions; j++) {
        const action = point[states + j];
        const curvature = 2 * actionCost * actionWeights[j];
        stage.gradient[states + j] +=
          curvature * (action - (centres ? centres[k * actions + j] : middles[j]));
        stage.hessian[(states + j) * (width + 1)] += curvature;
        stage.lower[j] = problem.bounds[j].low - action;
        stage.upper[j] = problem.bounds[j].high - action;
      }
    }
    return true;
  }

  private backwardPass(length: number, { actionCost, first = 0 }: Objective, damping: number): boolean {
    const added = this.actionWeights.map((weight) => 2 * damping * actionCost * weight);
    this.riccati.reset();
    for (let k = length - 1; k >= first; k--) if (!this.riccati.stepBack(this.stages[k], added)) return false;
    return true;
  }

  private takeGains({ parameters, length }: Plan, first: number): void {
    for (let k = first; k < length; k++)
      parameters.set(this.stages[k].gain, k * this.stride + this.states + this.actions);
  }

  /** Leaves the better plan in `trial`, if it finds one. */
  private searchLine(
    plan: Plan,
    trial: Plan,
    score: number,
    options: SolveOptions,
  ): { length: number; score: number } | undefined {
    const { stride, states, actions, stages, riccati } = this;
    const { first = 0, isLate } = options;
    for (const length of STEP_LENGTHS) {
      if (isLate?.()) break;
      trial.parameters.set(plan.parameters);
      trial.rewards.set(plan.rewards);
      trial.length = plan.length;
      this.takeGains(trial, first);
      for (let k = first; k < plan.length; k++)
        for (let j = 0; j < actions; j++)
          trial.parameters[k * stride + states + j] += length * stages[k].offset[j];
      const reached = this.score(
        this.rollOut(trial, plan.parameters.subarray(first * stride), first),
        options,
      );
      const promised = -(length * riccati.slope + length * length * riccati.bend);
      if (reached - score > SUFFICIENT_GAIN * promised) return { length, score: reached };
    }
    return undefined;
  }
}

function weightAt({ ending }: Objective, step: number, length: number): number {
  return ending && step >= length - ending.steps ? ending.weight : 1;
}
