import type { Random } from '../math/random.ts';
import type { Vector } from '../math/vectors.ts';
import type { Network } from '../network/network.ts';
import type { StepInfo } from '../scenario/definition.ts';
import type { ScenarioDescription } from '../scenario/description.ts';
import type { ControlProblem } from '../search/ilqr/control-problem.ts';
import type { Waypoint } from './trajectory.ts';

/** What a policy needs to know of its scenario. */
export type PolicyShape = Pick<ScenarioDescription, 'actions' | 'featureScale'>;

export interface Controller {
  /** Writes the action for an input that is not yet divided by the feature scale. */
  (input: Vector, info: StepInfo, action: number[]): void;
  /** Whether that input is the observed state, and not what the scenario makes of it for a policy. */
  takesState?: true;
  /** On hardware: plans before the episode begins, from its start if that is known, and then spends at most `seconds` a step. */
  prepare?(start: Vector | undefined, target: unknown, seconds: number): void;
  /** Of its latest episode: the plan as it stood at the end, and at how many steps a new one was not ready in time. */
  replanning?(): { parameters: Vector; late: number } | undefined;
}

/** What a policy that re-plans does that on. */
export interface PlanningModel {
  controlProblem(target: unknown): ControlProblem;
}

/** weights·x + bias */
export interface Unit {
  weights: Vector;
  bias: number;
}

/** A built-in policy's parameters by their meaning. */
export type PolicyForm =
  FeedbackForm | { kind: 'trajectory'; waypoints: Waypoint[] } | { kind: 'network'; network: Network };

/** A function of the inputs, which are first divided by `scale`. */
export type FeedbackForm = { scale: Vector } & (
  | { kind: 'neural'; hidden: Unit[]; outputs: Unit[] }
  | { kind: 'linear'; outputs: Unit[] }
  /** `wave` weighs the cosine and the sine of `turn` times the step, and `limit` the unit's tanh. */
  | { kind: 'periodic'; turn: number; limit: number; outputs: (Unit & { wave: Vector })[] }
  | { kind: 'gp'; points: Vector[]; outputs: { lengths: Vector; weights: Vector }[] }
);

/** A family of controllers, one for each vector of `size` parameters. */
export interface Policy {
  readonly size: number;
  /** Where fresh searches start. */
  readonly initial: Vector;
  /** Whether it is given the observed state itself. */
  readonly takesState?: boolean;
  /** Whether it plans as it goes, on the `model` that it is bound with. */
  readonly replans?: boolean;
  bind(parameters: Vector, model?: PlanningModel): Controller;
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
