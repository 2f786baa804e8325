import { factorInPlace, solveFactored } from '../math/triangular.ts';
import { clamp, range } from '../math/vectors.ts';

/**
 * Minimises ½·xᵀHx + gᵀx within lower ≤ x ≤ upper, by active sets. Fill in the fields, or add the rows of a
 * least-squares problem, and call `solve`. It starts from the `x` that it has, and allocates nothing.
 */
export class BoxQp {
  /** Only its lower triangle is used. */
  readonly hessian: Float64Array;
  readonly gradient: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly x: Float64Array;
  private readonly factor: Float64Array;
  private readonly slope: Float64Array;
  private readonly isHeld: Uint8Array;
  private readonly free: Int32Array;
  /** One buffer, seen at each length. */
  private readonly steps: Float64Array[];
  private freeCount = 0;

  constructor(readonly size: number) {
    [this.hessian, this.factor] = range(2).map(() => new Float64Array(size * size));
    [this.gradient, this.lower, this.upper, this.x, this.slope] = range(5).map(() => new Float64Array(size));
    this.isHeld = new Uint8Array(size);
    this.free = new Int32Array(size);
    const step = new Float64Array(size);
    this.steps = range(size + 1).map((length) => step.subarray(0, length));
  }

  clear(): void {
    this.hessian.fill(0);
    this.gradient.fill(0);
  }

  /** Adds ½·weight·(row·x + residual)², for the row that begins at `offset`. */
  addRow(rows: Float64Array, offset: number, residual: number, weight: number): void {
    const { hessian, gradient, size } = this;
    for (let i = 0; i < size; i++) {
      const scaled = weight * rows[offset + i];
      if (scaled === 0) continue;
      gradient[i] += scaled * residual;
      for (let j = 0; j <= i; j++) hessian[i * size + j] += scaled * rows[offset + j];
    }
  }

  addDamping(damping: number): void {
    for (let i = 0; i < this.size; i++) this.hessian[i * (this.size + 1)] += damping;
  }

  /** out += scale·H·x */
  addProduct(out: Float64Array, scale: number, x: Float64Array): void {
    const { hessian, size } = this;
    for (let i = 0; i < size; i++) {
      let total = hessian[i * size + i] * x[i];
      for (let j = 0; j < i; j++) {
        total += hessian[i * size + j] * x[j];
        out[j] += scale * hessian[i * size + j] * x[i];
      }
      out[i] += scale * total;
    }
  }

  /** False if H is not positive definite. Either way, x is within its bounds. */
  solve(): boolean {
    const { x, lower, upper, slope, isHeld, size } = this;
    for (let i = 0; i < size; i++) x[i] = clamp(x[i], lower[i], upper[i]);
    this.measureSlope();
    for (let i = 0; i < size; i++)
      isHeld[i] = this.pullInwards(i) <= 0 && (x[i] === lower[i] || x[i] === upper[i]) ? 1 : 0;
    // Rounding could make it circle among equally good sets.
    for (let round = 0; round < 4 * size + 4; round++) {
      if (!this.factorFree()) return false;
      const isWhole = this.advance();
      if (isWhole && this.freeCount === size) break;
      this.measureSlope();
      if (!isWhole) continue;
      let [released, strongest] = [-1, 0];
      for (let i = 0; i < size; i++) {
        const pull = isHeld[i] ? this.pullInwards(i) - 1e-12 * Math.abs(slope[i] - this.gradient[i]) : 0;
        if (pull > strongest) [released, strongest] = [i, pull];
      }
      if (released < 0) break;
      isHeld[released] = 0;
    }
    return true;
  }

  /** After `solve` and `factorFree`: replaces a small change of the gradient by the change of the solution. */
  respond(change: Float64Array): void {
    const { free, freeCount } = this;
    const step = this.steps[freeCount];
    for (let k = 0; k < freeCount; k++) step[k] = -change[free[k]];
    solveFactored(this.factor, this.size, step);
    for (let i = 0; i < this.size; i++) change[i] = 0;
    for (let k = 0; k < freeCount; k++) change[free[k]] = step[k];
  }

  private measureSlope(): void {
    this.slope.set(this.gradient);
    this.addProduct(this.slope, 1, this.x);
  }

  private pullInwards(i: number): number {
    const { x, lower, upper, slope } = this;
    return lower[i] === upper[i] ? 0 : x[i] === lower[i] ? -slope[i] : slope[i];
  }

  /** Factors H in the variables that no bound holds. False if it is not positive definite there. */
  factorFree(): boolean {
    const { hessian, factor, free, size } = this;
    let count = 0;
    for (let i = 0; i < size; i++) {
      if (this.isHeld[i]) continue;
      free[count] = i;
      for (let k = 0; k <= count; k++) factor[count * size + k] = hessian[i * size + free[k]];
      count++;
    }
    this.freeCount = count;
    return factorInPlace(factor, size, count);
  }

  /** Newton's step in the free variables, as far as the first bound, which then holds. Returns whether none was met. */
  private advance(): boolean {
    const { x, lower, upper, free, freeCount } = this;
    const step = this.steps[freeCount];
    for (let k = 0; k < freeCount; k++) step[k] = -this.slope[free[k]];
    solveFactored(this.factor, this.size, step);
    let share = 1;
    let blocking = -1;
    for (let k = 0; k < freeCount; k++) {
      const room = ((step[k] > 0 ? upper : lower)[free[k]] - x[free[k]]) / step[k];
      if (step[k] === 0 || !(room < share)) continue;
      share = room;
      blocking = k;
    }
    for (let k = 0; k < freeCount; k++)
      x[free[k]] = clamp(x[free[k]] + share * step[k], lower[free[k]], upper[free[k]]);
    if (blocking < 0) return true;
    x[free[blocking]] = (step[blocking] > 0 ? upper : lower)[free[blocking]];
    this.isHeld[free[blocking]] = 1;
    return false;
  }
}
