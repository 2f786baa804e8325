import type { Vector } from '../../math/vectors.ts';
import type { TrajectoryShape } from '../../policy/trajectory.ts';

/** What iLQR optimises: the sum of the rewards along a model's mean. Where either is undefined it gives NaN, and never throws. */
export interface ControlProblem extends TrajectoryShape {
  /** Steps in a whole episode. */
  steps: number;
  /** Per state, how much it varies. Differences of the reward are taken over a small share of that. */
  scales: Vector;
  /** How much the rewards on the plant have differed. */
  rewardScale: number;
  /** Whether an episode goes on beyond those steps, so that a plan has to move along with it. */
  recedes?: boolean;
  /** A state to stay near, if the task is to keep from failing. */
  rest?: Vector | undefined;
  /** The scenario's own guess at the actions from a start. With one, every plan is whole, and none begins at random. */
  guess?: ((start: Vector) => readonly Vector[] | undefined) | undefined;
  /** `point` is a state followed by an action. `jacobian` gets a row per state and a column per entry of the point. */
  step(point: Float64Array, next: Float64Array, jacobian?: Float64Array): void;
  reward(step: number, from: Vector, action: Vector, to: Vector): number;
}

/** A trajectory with feedback, as plain data. */
export interface Plan {
  /** Those of the trajectory policy, and then one more state: where it ends. There is room for a whole episode. */
  parameters: Float64Array;
  rewards: Float64Array;
  /** How many steps it covers so far. */
  length: number;
}
