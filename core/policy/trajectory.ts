// A trajectory with feedback: at step k, u = clamp(actions[k] + gains[k]·(x − states[k])). The difference of two angles
// is taken the short way round. Parameters, step by step: the state, the action, and a row of gains per action.
import { wrapAngle } from '../math/rotations.ts';
import { clamp, range, zeros, type Vector } from '../math/vectors.ts';
import type { ScenarioDescription } from '../scenario/description.ts';
import type { Controller, Policy } from './policy.ts';

export interface TrajectoryShape {
  isAngle: readonly boolean[];
  bounds: readonly { low: number; high: number }[];
}

/** One step of a trajectory. `gains` has a row per action. */
export interface Waypoint {
  state: Vector;
  action: Vector;
  gains: Vector[];
}

export function trajectoryShape({ state, actions, angles = [] }: ScenarioDescription): TrajectoryShape {
  return { isAngle: state.map(({ name }) => angles.includes(name)), bounds: actions };
}

/** The number of parameters to a step. */
export function strideOf({ isAngle, bounds }: TrajectoryShape): number {
  return isAngle.length + bounds.length * (1 + isAngle.length);
}

/** Writes the action of the waypoint that begins at `at`, from `offset` on. */
export function followWaypoint(
  { isAngle, bounds }: TrajectoryShape,
  parameters: ArrayLike<number>,
  at: number,
  state: ArrayLike<number>,
  action: number[] | Float64Array,
  offset = 0,
): void {
  const states = isAngle.length;
  const actions = bounds.length;
  for (let j = 0; j < actions; j++) action[offset + j] = parameters[at + states + j];
  for (let i = 0; i < states; i++) {
    const difference = state[i] - parameters[at + i];
    const error = isAngle[i] && Math.abs(difference) > Math.PI ? wrapAngle(difference) : difference;
    for (let j = 0; j < actions; j++)
      action[offset + j] += parameters[at + states + actions + j * states + i] * error;
  }
  for (let j = 0; j < actions; j++)
    action[offset + j] = clamp(action[offset + j], bounds[j].low, bounds[j].high);
}

export function waypointsOf(shape: TrajectoryShape, parameters: Vector): Waypoint[] {
  const states = shape.isAngle.length;
  const actions = shape.bounds.length;
  const stride = strideOf(shape);
  return range(Math.floor(parameters.length / stride)).map((step) => {
    const rest = parameters.slice(step * stride, (step + 1) * stride);
    return {
      state: rest.splice(0, states),
      action: rest.splice(0, actions),
      gains: range(actions).map(() => rest.splice(0, states)),
    };
  });
}

export function trajectoryPolicy(description: ScenarioDescription): Policy & Required<Pick<Policy, 'form'>> {
  const shape = trajectoryShape(description);
  const stride = strideOf(shape);
  const size = stride * description.steps;
  return {
    size,
    takesState: true,
    get initial() {
      return zeros(size);
    },
    form: (parameters) => ({ kind: 'trajectory', waypoints: waypointsOf(shape, parameters) }),
    bind(parameters) {
      const controller: Controller = (state, { step }, action) =>
        followWaypoint(shape, parameters, step * stride, state, action);
      controller.takesState = true;
      return controller;
    },
  };
}
