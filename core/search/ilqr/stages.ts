// The stages through which a plan goes. iLQR finds the nearest optimum, and on a chaotic system a long plan has many.
// So plans begin short and from varied actions, grow to the whole episode, and are polished last.
import { Random } from '../../math/random.ts';
import { mean, median, sum } from '../../math/statistics.ts';
import { clamp, norm, orderDescending, range, type Vector } from '../../math/vectors.ts';
import type { ControlProblem, Plan } from './control-problem.ts';
import { Ilqr, type SolveOptions } from './solver.ts';

/** The cost of an action at its bound, as a share of the reward's spread. Less gives plans that feedback cannot hold. */
export const ACTION_COST = 0.1;
/** Random action sequences, of which the best becomes a start. */
const SAMPLES = 12;
const FIRST_ITERATIONS = 16;
const GROWTH_ITERATIONS = 4;
const FINAL_ITERATIONS = 25;
/** The share of the episode by which a plan grows at a time. */
const GROWTH = 0.1;
/** Gains below this share of the reward's spread, summed over the plan's steps, end an optimisation. */
const TOLERANCE = 3e-4;
/** The share of a short plan that stands in for the rest of the episode, and how many times its rewards count. */
const ENDING = { share: 0.15, weight: 3 };

/** For a plan whose rewards hardly differ, their spread is taken as this share of what has been seen on the plant. */
const MIN_SPREAD = 1e-3;
/** A recalled plan has gone astray once it is this far from its own states, in their scales. */
const ASTRAY = 2;

/** The size of the waves that bend a guess, as a share of an action's range. */
const GUESS_BEND = 0.08;

/** The shares of the episode that fresh plans cover at first, in turn. A whole one finds a prize that only comes at the end. */
export const FIRST_HORIZONS = [0.5, 0.35, 1, 0.25, 0.5, 0.35, 0.7, 0.25];

export type PlanTask =
  | { stage: 'explore'; seed: number; horizon: number }
  | { stage: 'follow' | 'recall'; parameters: Vector }
  | { stage: 'grow'; plan: Plan }
  | { stage: 'polish'; plan: Plan; share: number }
  | { stage: 'excite'; plan: Plan; seed: number; price: number };

/**
 * How much the rewards of a plan differ, which is the unit of every cost that the search adds to them. It is twice their
 * mean deviation: 1 for a plan that spends half its time at 0 and half at 1, and little more for a single prize.
 */
export function rewardSpread(rewards: Float64Array | Vector): number {
  const middle = mean(rewards);
  return 2 * mean(Array.from(rewards, (reward) => Math.abs(reward - middle)));
}

/** What a plan would return if it went on as it ends. −Infinity if it failed. */
export function projectedReturn({ rewards, length }: Plan): number {
  const ending = rewards.subarray(length - endingSteps(length), length);
  const total = sum(rewards.subarray(0, length)) + (rewards.length - length) * mean(ending);
  return Number.isNaN(total) ? -Infinity : total;
}

export function copyOf({ parameters, rewards, length }: Plan): Plan {
  return { parameters: parameters.slice(), rewards: rewards.slice(), length };
}

function endingSteps(length: number): number {
  return Math.ceil(ENDING.share * length);
}

export class PlanStages {
  readonly solver: Ilqr;
  private regulator: Plan | undefined;

  constructor(
    problem: ControlProblem,
    public start: Vector,
  ) {
    this.solver = new Ilqr(problem);
  }

  perform(task: PlanTask): Plan {
    switch (task.stage) {
      case 'explore':
        return this.explore(task.seed, task.horizon);
      case 'follow':
        return this.solver.rollOut(this.stored(task.parameters), this.start);
      case 'recall':
        return this.recall(task.parameters);
      case 'grow':
        return this.grow(copyOf(task.plan));
      case 'polish':
        return this.polish(copyOf(task.plan), task.share);
      case 'excite':
        return this.excite(task.plan, task.seed, task.price);
    }
  }

  /** A short plan, optimised from the best of some random waves. If there is a state to rest in, some start from that. */
  explore(seed: number, horizon: number): Plan {
    if (this.solver.problem.rest && horizon === FIRST_HORIZONS[0])
      return this.improve(this.steady(), FIRST_ITERATIONS);
    const random = new Random(seed);
    const guess = this.solver.problem.guess?.(this.start);
    if (guess) return this.improve(this.nearGuess(guess, random), FIRST_ITERATIONS);
    const length = clamp(Math.round(horizon * this.solver.problem.steps), 1, this.solver.problem.steps);
    const samples = range(SAMPLES).map(() => this.randomPlan(random, length));
    // A swing that only passes near the goal is a good start, so the best step counts as well as the sum.
    const merits = samples.map(({ rewards }) => {
      const earned = rewards.subarray(0, length);
      const merit = mean(earned) + earned.reduce((best, reward) => Math.max(best, reward));
      return Number.isNaN(merit) ? -Infinity : merit;
    });
    const first = this.improve(samples[orderDescending(merits)[0]], Math.ceil(FIRST_ITERATIONS / 2));
    return this.improve(first, Math.floor(FIRST_ITERATIONS / 2));
  }

  /** The best of a guess and some bent copies of it. */
  private nearGuess(actions: readonly Vector[], random: Random): Plan {
    const { solver } = this;
    const { steps, bounds } = solver.problem;
    const samples = range(SAMPLES).map((sample) => {
      const plan = { ...solver.blankPlan(), length: steps };
      bounds.forEach(({ low, high }, j) => {
        const amplitude = sample === 0 ? 0 : random.normal(0, GUESS_BEND * (high - low));
        const [periods, phase] = [random.uniform(0.5, 1.5), random.uniform(0, 2 * Math.PI)];
        for (let k = 0; k < steps; k++)
          plan.parameters[k * solver.stride + solver.states + j] =
            actions[k][j] + amplitude * Math.sin((2 * Math.PI * periods * k) / steps + phase);
      });
      return solver.rollOut(plan, this.start);
    });
    return samples[orderDescending(samples.map(projectedReturn))[0]];
  }

  /** The regulator of the model's linearisation at the state of rest. An unstable plant falls under any other first guess. */
  steady(): Plan {
    const { solver } = this;
    const { steps, rest = this.start, bounds, rewardScale } = solver.problem;
    if (!this.regulator) {
      const plan = { ...solver.blankPlan(), length: steps };
      const waypoint = [...rest, ...bounds.map(({ low, high }) => (low + high) / 2)];
      for (let k = 0; k < steps; k++) plan.parameters.set(waypoint, k * solver.stride);
      this.regulator = solver.solve(plan, {
        actionCost: ACTION_COST * rewardScale,
        iterations: 0,
        tolerance: 0,
      });
      for (let k = 1; k < steps; k++)
        this.regulator.parameters.copyWithin(k * solver.stride, 0, solver.stride);
    }
    return solver.rollOut(copyOf(this.regulator), this.start);
  }

  /** The same plan so many steps later, not yet rolled out. It ends by holding a waypoint from before its old end. */
  shifted(whole: Plan, steps: number): Plan {
    const { stride } = this.solver;
    const plan = copyOf(whole);
    const held = Math.max(0, plan.length - endingSteps(plan.length) - steps);
    plan.parameters.copyWithin(0, steps * stride);
    for (let k = plan.length - steps; k < plan.length; k++)
      plan.parameters.copyWithin(k * stride, held * stride, (held + 1) * stride);
    return plan;
  }

  /** A short plan at its whole length, without optimising. */
  lengthened(short: Plan): Plan {
    const { steps } = this.solver.problem;
    return short.length < steps ? this.extend(short, steps) : short;
  }

  /** For a plan after which the episode goes on. Its own rewards may hardly differ, so the plant's set the cost of action. */
  unending(share: number, iterations: number): SolveOptions {
    const { steps, rewardScale } = this.solver.problem;
    const spread = Math.max(rewardScale, 1e-100);
    return {
      actionCost: share * spread,
      ending: { steps: endingSteps(steps), weight: ENDING.weight },
      iterations,
      tolerance: (TOLERANCE / 10) * spread * steps,
    };
  }

  /** An earlier plan's policy on this model and from this start. If it goes astray, only the part before that is kept. */
  recall(parameters: Vector): Plan {
    const { solver } = this;
    const { scales, steps } = solver.problem;
    const tried = solver.rollOut(this.stored(parameters), this.start);
    const astray = range(steps).findIndex((k) => {
      const gaps = scales.map(
        (scale, i) => (tried.parameters[k * solver.stride + i] - parameters[k * solver.stride + i]) / scale,
      );
      return !(norm(gaps) < ASTRAY) || Number.isNaN(tried.rewards[k]);
    });
    const length = astray < 0 || solver.problem.guess ? steps : Math.max(astray, Math.ceil(steps / 3));
    return this.improve(solver.rollOut({ ...this.stored(parameters), length }, this.start), FIRST_ITERATIONS);
  }

  /** A trajectory policy's parameters as a plan, which has not been rolled out. */
  stored(parameters: Vector): Plan {
    const { problem, stride } = this.solver;
    const plan = { ...this.solver.blankPlan(), length: problem.steps };
    plan.parameters.set(parameters.slice(0, problem.steps * stride));
    return plan;
  }

  /** Lengthens a plan to the whole episode, a little at a time. */
  grow(short: Plan): Plan {
    const { steps } = this.solver.problem;
    let plan = short;
    while (plan.length < steps && projectedReturn(plan) > -Infinity)
      plan = this.improve(
        this.extend(plan, Math.min(steps, plan.length + Math.ceil(GROWTH * steps))),
        GROWTH_ITERATIONS,
      );
    return this.improve(plan, FINAL_ITERATIONS);
  }

  /**
   * Optimises a whole plan again with another action cost, as a share of the reward's spread. The cost is measured from
   * the plan's own steady actions, so that holding a load costs nothing, and a goal is met without an offset.
   */
  polish(whole: Plan, share: number): Plan {
    let plan = whole;
    for (let round = 0; round < 2; round++)
      plan = this.solver.solve(plan, this.polishing(plan, share, FINAL_ITERATIONS / 2));
    return plan;
  }

  polishing(plan: Plan, share: number, iterations: number): SolveOptions {
    const { stride, states, actions } = this.solver;
    const reach = Math.ceil(plan.length / 6);
    const centres = new Float64Array(plan.length * actions).map((_, at) => {
      const step = Math.floor(at / actions);
      const first = clamp(step - reach, 0, Math.max(0, plan.length - 2 * reach - 1));
      const window = range(Math.min(2 * reach + 1, plan.length)).map(
        (k) => plan.parameters[(first + k) * stride + states + (at % actions)],
      );
      return median(window);
    });
    const spread = this.spreadOf(plan);
    return {
      actionCost: share * spread,
      centres,
      iterations,
      tolerance: (TOLERANCE / 3) * spread * plan.length,
    };
  }

  /** The plan with waves added to its actions, as large as they can be for a `price` in return. */
  excite(plan: Plan, seed: number, price: number): Plan {
    const { solver } = this;
    const random = new Random(seed);
    const waves = solver.problem.bounds.map(({ low, high }) => ({
      range: high - low,
      periods: random.uniform(1.5, 4),
      phase: random.uniform(0, 2 * Math.PI),
    }));
    let excited = plan;
    // Feedback works against the waves, so they may have to be many times the actions' range.
    for (let amplitude = 0.01; amplitude < 30; amplitude *= 1.4) {
      const trial = copyOf(plan);
      waves.forEach(({ range: size, periods, phase }, j) => {
        for (let k = 0; k < plan.length; k++)
          trial.parameters[k * solver.stride + solver.states + j] +=
            amplitude * size * Math.sin((2 * Math.PI * periods * k) / plan.length + phase);
      });
      if (!(projectedReturn(solver.rollOut(trial, this.start)) >= projectedReturn(plan) - price)) break;
      excited = trial;
    }
    return excited;
  }

  /** Each action is a constant and a sine wave, from a quarter of a period to four over the plan. */
  randomPlan(random: Random, length: number): Plan {
    const { solver } = this;
    const plan = { ...solver.blankPlan(), length };
    solver.problem.bounds.forEach(({ low, high }, j) => {
      const amplitude = 1.3 * random.uniform() ** 0.7;
      const level = random.uniform(-0.4, 0.4) * random.uniform();
      const periods = 0.25 * 16 ** random.uniform();
      const phase = random.uniform(0, 2 * Math.PI);
      for (let k = 0; k < length; k++) {
        const share = level + amplitude * Math.sin((2 * Math.PI * periods * k) / length + phase);
        plan.parameters[k * solver.stride + solver.states + j] =
          (low + high) / 2 + (share * (high - low)) / 2;
      }
    });
    return solver.rollOut(plan, this.start);
  }

  private spreadOf({ rewards, length }: Plan): number {
    // The last resort only keeps the cost of action positive, where there has been no reward at all.
    return Math.max(
      rewardSpread(rewards.subarray(0, length)) || 0,
      MIN_SPREAD * this.solver.problem.rewardScale,
      1e-100,
    );
  }

  private improve(plan: Plan, iterations: number): Plan {
    const spread = this.spreadOf(plan);
    const isShort = plan.length < this.solver.problem.steps;
    return this.solver.solve(plan, {
      actionCost: ACTION_COST * spread,
      ending: isShort ? { steps: endingSteps(plan.length), weight: ENDING.weight } : undefined,
      iterations,
      tolerance: TOLERANCE * spread * plan.length,
    });
  }

  /** The new steps hold a waypoint from before the end, since the last ones have nothing left to hold on for. */
  private extend(plan: Plan, length: number): Plan {
    const { solver } = this;
    const { stride } = solver;
    const held = plan.length - endingSteps(plan.length);
    const start = plan.parameters.slice(held * stride, held * stride + solver.states);
    for (let k = held + 1; k < length; k++)
      plan.parameters.copyWithin(k * stride, held * stride, (held + 1) * stride);
    return solver.rollOut({ ...plan, length }, start, held);
  }
}
