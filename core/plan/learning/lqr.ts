import { multiply } from '../../math/dense.ts';
import { range, type Vector } from '../../math/vectors.ts';
import { BoxQp } from '../../optim/box-qp.ts';
import { Riccati, Stage } from '../../optim/riccati.ts';
import type { Path } from '../path.ts';
import type { System } from '../systems/system.ts';

/** The control for a step and the state that was observed at its start. */
export type Tracker = (step: number, state: Vector) => number[];

/** Bryson's rule: an error of this size, in the system's distance, costs as much as half a control's range. */
const USUAL_ERROR = 0.05;
/** How many steps' worth the last state's error costs. */
const END_WEIGHT = 30;

function errorOf(system: System, x: Float64Array, reference: Float64Array): Float64Array {
  return system.subtract(system.align(x, reference), reference, x);
}

/** The diagonal of the cost's Hessian: a weight for each state's error, and then for each control's change. */
function costWeights({ nx, metric, controlLower, controlUpper }: System): number[] {
  const distances = range(nx).map((i) => metric.find(({ indices }) => indices.includes(i))?.weight ?? 1);
  return [
    ...distances.map((weight) => (weight / USUAL_ERROR) ** 2),
    ...controlLower.map((low, i) => (2 / (controlUpper[i] - low)) ** 2),
  ];
}

/** Over one step of a path, which is several of the system's: e′ = G·(e, δu) + c. */
function linearise(system: System, { states, actions, h }: Path, k: number): Stage {
  const { nx, nu } = system;
  const width = nx + nu;
  const stage = new Stage(nx, nu);
  const byState = new Float64Array(nx * nx);
  const byControl = new Float64Array(nx * nu);
  for (let i = 0; i < nx; i++) stage.dynamics[i * width + i] = 1;
  let x = states[k];
  for (let part = 0; part < Math.round(h / system.dt); part++) {
    system.stepJacobians(x, actions[k], byState, byControl);
    multiply(stage.dynamics, byState, stage.dynamics.slice(), nx, nx, width);
    for (let i = 0; i < nx; i++)
      for (let a = 0; a < nu; a++) stage.dynamics[i * width + nx + a] += byControl[i * nu + a];
    x = system.step(x, actions[k]);
  }
  stage.drift.set(errorOf(system, x, states[k + 1]));
  return stage;
}

/** Each step's stage, with its offset and gain. */
function solveStages(system: System, path: Path): Stage[] {
  const { nx, nu } = system;
  const weights = costWeights(system);
  const riccati = new Riccati(nx, nu);
  for (let i = 0; i < nx; i++) riccati.valueHessian[i * nx + i] = END_WEIGHT * weights[i];
  const stages = path.actions.map((_, k) => linearise(system, path, k));
  for (const stage of [...stages].reverse()) {
    weights.forEach((weight, i) => (stage.hessian[i * weights.length + i] = weight));
    riccati.stepBack(stage);
  }
  return stages;
}

/**
 * A time-varying LQR about a path: δu = offset + gain·e, where the offset makes up for what the path's own controls
 * miss by being held for a whole step.
 */
export function lqrTracker(system: System, path: Path): Tracker {
  const { nx, nu, controlLower, controlUpper } = system;
  const stages = solveStages(system, path);
  const qp = new BoxQp(nu);
  const change = new Float64Array(nu);
  // Within the bounds, the control that is nearest in cost. Clipping each rotor alone would lose the attitude.
  return (step, state) => {
    const { offset, gain, curvature } = stages[step];
    const planned = path.actions[step];
    multiply(change, gain, errorOf(system, Float64Array.from(state), path.states[step]), nu, nx, 1);
    for (let a = 0; a < nu; a++) change[a] += offset[a];
    qp.clear();
    qp.hessian.set(curvature);
    qp.addProduct(qp.gradient, -1, change);
    qp.lower.set(controlLower.map((low, a) => low - planned[a]));
    qp.upper.set(controlUpper.map((high, a) => high - planned[a]));
    qp.solve();
    return Array.from(planned, (value, a) => value + qp.x[a]);
  };
}
