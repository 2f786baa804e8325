// The mean of a learned model, with the scenario's features, prior and reward around it: one step at a time, and with
// its Jacobian. The model's own is analytic. What the user wrote is a black box, and is differenced.
import { problemOf, type Problem } from '../errors.ts';
import { KernelExpansion } from '../gp/expansion.ts';
import { multiply } from '../math/dense.ts';
import { zeros, type Vector } from '../math/vectors.ts';
import type { DynamicsModel } from '../model/model.ts';
import { trajectoryShape } from '../policy/trajectory.ts';
import type { Scenario } from '../scenario/scenario.ts';
import type { ControlProblem } from '../search/ilqr/control-problem.ts';
import { firstActions } from './first-plan.ts';
import { betweenWholeValues } from './relaxation.ts';
import { guidanceOf, modelsOf, type RolloutModel } from './rollout-model.ts';

/** Of a variable's scale. It is wide enough for a prior that runs a simulation with a tolerance of its own. */
const DIFFERENCE_STEP = 1e-4;

export class MeanModel {
  /** The first thing that went wrong in the scenario's functions. */
  problem: Problem | undefined;
  private readonly size: number;
  private readonly width: number;
  private readonly models: DynamicsModel[];
  private readonly hasPrior: boolean;
  private readonly reward: KernelExpansion | undefined;
  private readonly steps: Vector;
  /** The features and the action, and their Jacobian by the point. */
  private readonly query: Float64Array;
  private readonly queryJacobian: Float64Array;
  private readonly change: Float64Array;
  private readonly byQuery: Float64Array;
  private readonly byPoint: Float64Array;

  constructor(
    private readonly scenario: Scenario,
    private readonly model: RolloutModel,
  ) {
    const { state, actions, features, hasPrior } = scenario.description;
    this.models = modelsOf(model, actions.length);
    this.hasPrior = hasPrior && this.models[0].overPrior;
    this.reward = model.reward && KernelExpansion.ofPosterior(model.reward);
    this.size = state.length;
    this.width = state.length + actions.length;
    this.steps = [...model.scales.state, ...actions.map(({ low, high }) => high - low)].map(
      (scale) => DIFFERENCE_STEP * scale,
    );
    this.query = new Float64Array(features.length + actions.length);
    this.queryJacobian = new Float64Array(this.query.length * this.width);
    this.change = new Float64Array(this.size);
    this.byQuery = new Float64Array(this.size * this.query.length);
    this.byPoint = new Float64Array(this.size * this.width);
  }

  /** Writes the state after `point`, or NaN where the scenario's functions fail. */
  readonly step = (point: Float64Array, next: Float64Array, jacobian?: Float64Array): void => {
    const { size, width } = this;
    for (let i = 0; i < size; i++) next[i] = point[i];
    if (jacobian) for (let at = 0; at < size * width; at++) jacobian[at] = at % (width + 1) === 0 ? 1 : 0;
    try {
      for (const model of this.models) this.addChange(model, point, next, jacobian);
      if (this.hasPrior) this.addPrior(point, next, jacobian);
    } catch (error) {
      this.problem ??= problemOf(error);
      next.fill(NaN);
    }
  };

  /** The problem of an episode with that target. */
  controlProblem(target: unknown): ControlProblem {
    const { scenario, reward: learned } = this;
    const { definition, description, hooks } = scenario;
    const info = { ...scenario.infoAt(0, target) };
    const { formulation, scales } = this.model;
    const guidance = guidanceOf(this.model, description.actions);
    const rewardOf: ControlProblem['reward'] = (step, from, action, to) => {
      info.step = step;
      info.time = step * description.dt;
      try {
        if (learned)
          return description.rewardPrior + learned.evaluate(scenario.rewardInput(from, action, to, info));
        const reward = definition.reward?.(from, action, to, info);
        return Number.isFinite(reward) ? (reward as number) : hooks.number('reward', () => reward);
      } catch (error) {
        this.problem ??= problemOf(hooks.thrown('reward', error));
        return NaN;
      }
    };
    return {
      ...trajectoryShape(description),
      steps: description.steps,
      scales: scales.state,
      rewardScale: scales.reward,
      recedes: formulation !== undefined && formulation.horizon < formulation.steps,
      rest:
        formulation?.hold &&
        scales.state.map((_, i) => formulation.hold?.centre.at(i) ?? this.model.starts[0][i]),
      guess: definition.firstPlan && ((start) => firstActions(scenario, start, target)),
      step: scenario.discrete.length > 0 ? betweenWholeValues(this.step, scenario) : this.step,
      reward: guidance
        ? (step, from, action, to) => rewardOf(step, from, action, to) - guidance.cost(from, action, to)
        : rewardOf,
    };
  }

  free(): void {
    for (const part of [...this.models, this.reward]) part?.free();
  }

  private addChange(
    model: DynamicsModel,
    point: Float64Array,
    next: Float64Array,
    jacobian?: Float64Array,
  ): void {
    const { size, width, query, change, byQuery, byPoint } = this;
    if (model.takes === 'state') {
      model.change(point, change, jacobian && byPoint);
    } else {
      this.readFeatures(point, jacobian !== undefined);
      model.change(query, change, jacobian && byQuery);
      if (jacobian) multiply(byPoint, byQuery, this.queryJacobian, size, query.length, width);
    }
    for (let i = 0; i < size; i++) next[i] += change[i];
    if (jacobian) for (let at = 0; at < byPoint.length; at++) jacobian[at] += byPoint[at];
  }

  private readFeatures(point: Float64Array, withJacobian: boolean): void {
    const { scenario, size, width, query, queryJacobian } = this;
    if (scenario.definition.features) {
      const queryAt = (values: Vector): Vector => [
        ...scenario.features(values.slice(0, size)),
        ...values.slice(size),
      ];
      query.set(queryAt(Array.from(point)));
      if (withJacobian) this.addDifferences(queryAt, point, queryJacobian.fill(0));
      return;
    }
    for (let i = 0, at = 0; i < width; i++, at++) {
      if (i >= size || !scenario.isAngle[i]) {
        query[at] = point[i];
        queryJacobian[at * width + i] = 1;
        continue;
      }
      query[at] = Math.cos(point[i]);
      query[at + 1] = Math.sin(point[i]);
      queryJacobian[at * width + i] = -query[at + 1];
      queryJacobian[(at + 1) * width + i] = query[at];
      at++;
    }
  }

  private addPrior(point: Float64Array, next: Float64Array, jacobian?: Float64Array): void {
    const { scenario, size, model } = this;
    const guessAt = (values: Vector): Vector =>
      scenario.priorChange(values.slice(0, size), values.slice(size), model.priorValues);
    guessAt(Array.from(point)).forEach((change, i) => (next[i] += change));
    if (jacobian) this.addDifferences(guessAt, point, jacobian);
  }

  /** Adds the Jacobian of a function of the point, by central differences. */
  private addDifferences(
    compute: (point: Vector) => Vector,
    point: Float64Array,
    jacobian: Float64Array,
  ): void {
    const { width, steps } = this;
    const moved = zeros(width).map((_, c) => point[c]);
    for (let c = 0; c < width; c++) {
      const above = compute(moved.with(c, point[c] + steps[c]));
      const below = compute(moved.with(c, point[c] - steps[c]));
      above.forEach((value, i) => (jacobian[i * width + c] += (value - below[i]) / (2 * steps[c])));
    }
  }
}
