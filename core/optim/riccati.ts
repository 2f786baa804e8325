// The Riccati recursion of a linear-quadratic problem. With z = (x, u), a stage costs ½·zᵀHz + gᵀz and leads to
// x′ = G·z + c. The cost to go is ½·xᵀPx + pᵀx, and the best action is u = offset + gain·x. Bounds on the offset are
// kept by a small quadratic program, and an action that one holds gets no feedback (Tassa, Mansard and Todorov, 2014).
import { multiply, multiplyTransposedLeft } from '../math/dense.ts';
import { BoxQp } from './box-qp.ts';

/** Matrices are row by row. */
export class Stage {
  /** G, c, H and g. */
  readonly dynamics: Float64Array;
  readonly drift: Float64Array;
  readonly hessian: Float64Array;
  readonly gradient: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** What the recursion finds. `curvature` is that of the cost to go by the action. */
  readonly offset: Float64Array;
  readonly gain: Float64Array;
  readonly curvature: Float64Array;

  constructor(states: number, actions: number) {
    const width = states + actions;
    const sizes = [
      states * width,
      states,
      width * width,
      width,
      actions,
      actions,
      actions,
      actions * states,
      actions * actions,
    ];
    const storage = new Float64Array(sizes.reduce((total, size) => total + size));
    let used = 0;
    const take = (): Float64Array => storage.subarray(used, (used += sizes.shift() ?? 0));
    this.dynamics = take();
    this.drift = take();
    this.hessian = take();
    this.gradient = take();
    this.lower = take().fill(-Infinity);
    this.upper = take().fill(Infinity);
    this.offset = take();
    this.gain = take();
    this.curvature = take();
  }
}

export class Riccati {
  /** P and p. Set them to the final cost, and then call `stepBack` on each stage from the last. */
  readonly valueHessian: Float64Array;
  readonly valueGradient: Float64Array;
  /** The offsets of the stages so far, taken α of the way, change the cost by α·slope + α²·bend. */
  slope = 0;
  bend = 0;
  private readonly qp: BoxQp;
  private readonly product: Float64Array;
  private readonly hessian: Float64Array;
  private readonly gradient: Float64Array;
  private readonly pull: Float64Array;
  private readonly response: Float64Array;

  constructor(
    private readonly states: number,
    private readonly actions: number,
  ) {
    const width = states + actions;
    this.valueHessian = new Float64Array(states * states);
    this.valueGradient = new Float64Array(states);
    this.qp = new BoxQp(actions);
    this.product = new Float64Array(states * width);
    this.hessian = new Float64Array(width * width);
    this.gradient = new Float64Array(width);
    this.pull = new Float64Array(width);
    this.response = new Float64Array(actions);
  }

  /** Begins with no final cost. */
  reset(): void {
    this.valueHessian.fill(0);
    this.valueGradient.fill(0);
    this.slope = 0;
    this.bend = 0;
  }

  /** `damping` is added to each action's curvature, to shorten the step. False if that is not positive definite. */
  stepBack(stage: Stage, damping?: ArrayLike<number>): boolean {
    const { states, actions, qp, product, hessian, gradient, pull, response } = this;
    const width = states + actions;
    multiply(product, this.valueHessian, stage.dynamics, states, states, width);
    multiplyTransposedLeft(hessian, stage.dynamics, product, width, states, width);
    multiply(pull, this.valueHessian, stage.drift, states, states, 1);
    for (let i = 0; i < states; i++) pull[i] += this.valueGradient[i];
    multiplyTransposedLeft(gradient, stage.dynamics, pull, width, states, 1);
    for (let at = 0; at < width * width; at++) hessian[at] += stage.hessian[at];
    for (let i = 0; i < width; i++) gradient[i] += stage.gradient[i];

    for (let a = 0; a < actions; a++) {
      for (let b = 0; b < actions; b++)
        qp.hessian[a * actions + b] = stage.curvature[a * actions + b] =
          hessian[(states + a) * width + states + b];
      if (damping) qp.hessian[a * actions + a] += damping[a];
      qp.gradient[a] = gradient[states + a];
      qp.lower[a] = stage.lower[a];
      qp.upper[a] = stage.upper[a];
      qp.x[a] = 0;
    }
    if (!qp.solve() || !qp.factorFree()) return false;
    for (let a = 0; a < actions; a++) stage.offset[a] = qp.x[a];
    for (let i = 0; i < states; i++) {
      for (let a = 0; a < actions; a++) response[a] = hessian[(states + a) * width + i];
      qp.respond(response);
      for (let a = 0; a < actions; a++) stage.gain[a * states + i] = response[a];
    }
    this.updateValue(stage);
    return Number.isFinite(this.slope + this.bend);
  }

  /** Puts the policy into the stage's quadratic. That form keeps P positive whatever the damping and the bounds did to the gain. */
  private updateValue({ offset, gain }: Stage): void {
    const { states, actions, hessian, gradient, product, pull, valueHessian, valueGradient } = this;
    const width = states + actions;
    for (let r = 0; r < width; r++) {
      let total = gradient[r];
      for (let a = 0; a < actions; a++) total += hessian[r * width + states + a] * offset[a];
      pull[r] = total;
      for (let j = 0; j < states; j++) {
        let entry = hessian[r * width + j];
        for (let a = 0; a < actions; a++) entry += hessian[r * width + states + a] * gain[a * states + j];
        product[r * states + j] = entry;
      }
    }
    for (let a = 0; a < actions; a++) {
      this.slope += offset[a] * gradient[states + a];
      this.bend += 0.5 * offset[a] * (pull[states + a] - gradient[states + a]);
    }
    for (let i = 0; i < states; i++) {
      let total = pull[i];
      for (let a = 0; a < actions; a++) total += gain[a * states + i] * pull[states + a];
      valueGradient[i] = total;
      for (let j = 0; j <= i; j++) {
        let entry = product[i * states + j];
        for (let a = 0; a < actions; a++) entry += gain[a * states + i] * product[(states + a) * states + j];
        valueHessian[i * states + j] = valueHessian[j * states + i] = entry;
      }
    }
  }
}
