// Integrates q̇ = v, v̇ = a(x, u) over a step by the classical Runge-Kutta method. The same stages carry the
// tangent S = ∂x/∂(x₀, u), by Ṡ = ∂f/∂x·S + ∂f/∂u, so the Jacobian is exactly that of the step as computed.
import { drivenStates, type Layout } from '../layout.ts';

/** The rates of the driven states, as a function of the state followed by the action. */
export interface Accelerations {
  /** `jacobian`, if given, gets a row per rate and a column per entry of `point`. */
  evaluate(point: Float64Array, rates: Float64Array, jacobian?: Float64Array): void;
}

const STAGE_TIMES = [0, 0.5, 0.5, 1];
const STAGE_WEIGHTS = [1 / 6, 1 / 3, 1 / 3, 1 / 6];

/** A quantity that is being integrated: its value at the current stage, its slope there, and their weighted sum. */
class Stages {
  readonly value: Float64Array;
  readonly slope: Float64Array;
  readonly total: Float64Array;

  constructor(
    private readonly size: number,
    capacity = size,
  ) {
    this.value = new Float64Array(capacity);
    this.slope = new Float64Array(size);
    this.total = new Float64Array(size);
  }

  /** Takes up the slope of a stage, and moves to the next stage or, after the last, moves `start` itself. */
  advance(start: Float64Array, stage: number, h: number): void {
    const { value, slope, total, size } = this;
    const weight = h * STAGE_WEIGHTS[stage];
    if (stage === 3) {
      for (let i = 0; i < size; i++) {
        start[i] += total[i] + weight * slope[i];
        value[i] = start[i];
        total[i] = 0;
      }
      return;
    }
    const reach = h * STAGE_TIMES[stage + 1];
    for (let i = 0; i < size; i++) {
      total[i] += weight * slope[i];
      value[i] = start[i] + reach * slope[i];
    }
  }
}

export class Flow {
  private readonly size: number;
  private readonly width: number;
  private readonly driven: Int32Array;
  private readonly positions: Int32Array;
  private readonly rates: Float64Array;
  private readonly rateJacobian: Float64Array;
  private readonly point: Float64Array;
  private readonly dt: number;
  private readonly state: Stages;
  private readonly tangent: Stages;

  constructor(layout: Layout) {
    this.size = layout.state.length;
    this.width = this.size + layout.actions.length;
    this.driven = Int32Array.from(drivenStates(layout));
    this.positions = Int32Array.from(layout.joints, ({ position }) => position);
    this.rates = new Float64Array(this.driven.length);
    this.rateJacobian = new Float64Array(this.driven.length * this.width);
    this.point = new Float64Array(this.width);
    this.dt = layout.dt;
    this.state = new Stages(this.size, this.width);
    this.tangent = new Stages(this.size * this.width);
  }

  /** Writes the change of state over one step, and if asked, its Jacobian by the query. */
  change(
    field: Accelerations,
    query: Float64Array,
    substeps: number,
    change: Float64Array,
    jacobian?: Float64Array,
  ): void {
    const { point, size, width } = this;
    for (let i = 0; i < width; i++) point[i] = query[i];
    this.advance(field, point, this.dt, substeps, jacobian);
    for (let i = 0; i < size; i++) change[i] = point[i] - query[i];
    if (jacobian) for (let i = 0; i < size; i++) jacobian[i * width + i] -= 1;
  }

  /** Moves the state at the head of `point` on by `time`. `jacobian` gets ∂(new state)/∂(old point). */
  advance(
    field: Accelerations,
    point: Float64Array,
    time: number,
    substeps: number,
    jacobian?: Float64Array,
  ): void {
    const { size, width, driven, positions, rates, state, tangent } = this;
    const { value, slope } = state;
    const h = time / substeps;
    for (let i = 0; i < width; i++) value[i] = point[i];
    if (jacobian) {
      jacobian.fill(0);
      for (let i = 0; i < size; i++) jacobian[i * width + i] = 1;
      tangent.value.set(jacobian);
    }
    for (let pass = 0; pass < 4 * substeps; pass++) {
      field.evaluate(value, rates, jacobian && this.rateJacobian);
      for (let i = 0; i < positions.length; i++) slope[positions[i]] = value[driven[i]];
      for (let i = 0; i < driven.length; i++) slope[driven[i]] = rates[i];
      state.advance(point, pass & 3, h);
      if (!jacobian) continue;
      this.differentiateTangent();
      tangent.advance(jacobian, pass & 3, h);
    }
  }

  private differentiateTangent(): void {
    const { size, width, driven, positions, rateJacobian } = this;
    const { value, slope } = this.tangent;
    for (let i = 0; i < positions.length; i++) {
      for (let c = 0; c < width; c++) slope[positions[i] * width + c] = value[driven[i] * width + c];
    }
    for (let i = 0; i < driven.length; i++) {
      const row = i * width;
      const out = driven[i] * width;
      for (let c = 0; c < width; c++) {
        let total = c < size ? 0 : rateJacobian[row + c];
        for (let k = 0; k < size; k++) total += rateJacobian[row + k] * value[k * width + c];
        slope[out + c] = total;
      }
    }
  }
}
