import { Matrix, solve } from 'ml-matrix';
import { range, type Vector } from '../../math/vectors.ts';
import { BoxQp } from '../../optim/box-qp.ts';
import type { Path } from '../path.ts';
import type { System } from '../systems/system.ts';

/** The control for a step and the state that was observed at its start. */
export type Tracker = (step: number, state: Vector) => number[];

/** Bryson's rule: an error of this size, in the system's distance, costs as much as half a control's range. */
const USUAL_ERROR = 0.05;
/** How many steps' worth the last state's error costs. */
const END_WEIGHT = 30;

function errorOf(system: System, x: Float64Array, reference: Float64Array): Matrix {
  return Matrix.columnVector([...system.subtract(system.align(x, reference), reference, x)]);
}

/** Over one step of a path, which is `hold` of the system's: e' = A·e + B·δu + c. */
function linearise(
  system: System,
  { states, actions }: Path,
  k: number,
  hold: number,
): Record<'A' | 'B' | 'c', Matrix> {
  const { nx, nu } = system;
  const [a, b] = [new Float64Array(nx * nx), new Float64Array(nx * nu)];
  let [A, B, x] = [Matrix.eye(nx), Matrix.zeros(nx, nu), states[k]];
  for (let part = 0; part < hold; part++) {
    system.stepJacobians(x, actions[k], a, b);
    const byState = Matrix.from1DArray(nx, nx, a);
    [A, B, x] = [
      byState.mmul(A),
      byState.mmul(B).add(Matrix.from1DArray(nx, nu, b)),
      system.step(x, actions[k]),
    ];
  }
  return { A, B, c: errorOf(system, x, states[k + 1]) };
}

/**
 * A time-varying LQR about a path: δu = −K·e − d, where d makes up for what the path's own controls miss by being held
 * for a whole step. The cost to go is ½·eᵀPe + pᵀe, by Riccati's recursion.
 */
export function lqrTracker(system: System, path: Path): Tracker {
  const { nx, controlLower: low, controlUpper: high } = system;
  const weights = range(nx).map((i) => system.metric.find(({ indices }) => indices.includes(i))?.weight ?? 1);
  const Q = Matrix.diag(weights.map((weight) => (weight / USUAL_ERROR) ** 2));
  const R = Matrix.diag([...low].map((least, i) => (2 / (high[i] - least)) ** 2));
  let [P, p] = [Matrix.mul(Q, END_WEIGHT), Matrix.zeros(nx, 1)];
  const laws: Record<'K' | 'd' | 'curvature', Matrix>[] = [];
  for (let k = path.actions.length - 1; k >= 0; k--) {
    const { A, B, c } = linearise(system, path, k, Math.round(path.h / system.dt));
    const [Bt, pull] = [B.transpose(), P.mmul(c).add(p)];
    const curvature = Bt.mmul(P).mmul(B).add(R);
    const [K, d] = [solve(curvature, Bt.mmul(P).mmul(A)), solve(curvature, Bt.mmul(pull))];
    const closed = Matrix.sub(A, B.mmul(K));
    // Joseph's form, which keeps P symmetric and positive.
    [P, p] = [
      closed.transpose().mmul(P).mmul(closed).add(K.transpose().mmul(R).mmul(K)).add(Q),
      closed.transpose().mmul(pull),
    ];
    laws[k] = { K, d, curvature };
  }
  const qp = new BoxQp(system.nu);
  // Within the bounds, the control that is nearest in cost. Clipping each rotor alone would lose the attitude.
  return (step, state) => {
    const [{ K, d, curvature }, planned] = [laws[step], path.actions[step]];
    const change = K.mmul(errorOf(system, Float64Array.from(state), path.states[step])).add(d);
    qp.hessian.set(curvature.to1DArray());
    qp.gradient.set(curvature.mmul(change).to1DArray());
    qp.lower.set(low.map((least, i) => least - planned[i]));
    qp.upper.set(high.map((most, i) => most - planned[i]));
    qp.solve();
    return Array.from(planned, (value, i) => value + qp.x[i]);
  };
}
