import type { Random } from '../math/random.ts';
import type { Vector } from '../math/vectors.ts';
import type { StepInfo } from '../scenario/definition.ts';
import type { ScenarioDescription } from '../scenario/description.ts';

/** What a policy needs to know of its scenario. */
export type PolicyShape = Pick<ScenarioDescription, 'actions' | 'featureScale'>;

/** Writes the action for an input that is not yet divided by the feature scale. */
export type Controller = (input: Vector, info: StepInfo, action: number[]) => void;

/** weights·x + bias */
export interface Unit {
  weights: Vector;
  bias: number;
}

/** A built-in policy's parameters by their meaning. Its inputs are first divided by `scale`. */
export type PolicyForm = { scale: Vector } & (
  | { kind: 'neural'; hidden: Unit[]; outputs: Unit[] }
  | { kind: 'linear'; outputs: Unit[] }
  | { kind: 'gp'; points: Vector[]; outputs: { lengths: Vector; weights: Vector }[] }
);

/** A family of controllers, one for each vector of `size` parameters. */
export interface Policy {
  readonly size: number;
  /** Where fresh searches start. */
  readonly initial: Vector;
  bind(parameters: Vector): Controller;
  form?(parameters: Vector): PolicyForm;
  /** Per parameter, the change that has a typical effect, given how much each raw input varies. */
  scales?(inputSpreads: Vector): Vector;
  /** Set by the neural policy, which rollouts then step through the SIMD kernel. */
  readonly hiddenUnits?: number;
}

/** Uniform within the bound; without one, within 1 of the initial parameters. */
export function randomParameters({ initial }: Policy, bound: number, random: Random): number[] {
  return initial.map((value) => (bound > 0 ? random.uniform(-bound, bound) : value + random.uniform(-1, 1)));
}

/** Maps [−1, 1] onto an action's range. */
export function toRange(share: number, { low, high }: { low: number; high: number }): number {
  const action = 0.5 * (high + low) + 0.5 * (high - low) * share;
  return Math.min(high, Math.max(low, action));
}

/** The weight that gives an input a spread of 1. One that has hardly moved yet may still, so there is a cap. */
export function unitWeight(spread: number): number {
  return spread > 0 ? Math.min(1 / spread, 20) : 1;
}

/** PILCO's smooth saturation onto [−1, 1]. */
export function squash(value: number): number {
  return (9 * Math.sin(value) + Math.sin(3 * value)) / 8;
}
