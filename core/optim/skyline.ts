/** A symmetric matrix whose row i is zero before column first[i]. Its Cholesky factor has the same outline. */
export class Skyline {
  readonly values: Float64Array;
  /** Entry (i, j), for first[i] ≤ j ≤ i, is at values[origins[i] + j]. */
  readonly origins: Int32Array;
  private readonly factor: Float64Array;

  constructor(private readonly first: Int32Array) {
    let length = 0;
    this.origins = first.map((column, row) => (length += row - column + 1) - row - 1);
    this.values = new Float64Array(length);
    this.factor = new Float64Array(length);
  }

  /** x ← (A + diag(extra))⁻¹·x. False if that is not positive definite. */
  solve(extra: Float64Array, x: Float64Array): boolean {
    const { first, origins, values, factor } = this;
    // The diagonal of the factor is kept as its inverse.
    for (let i = 0; i < first.length; i++) {
      const row = origins[i];
      const begin = first[i];
      let diagonal = values[row + i] + extra[i];
      let rest = x[i];
      for (let j = begin; j < i; j++) {
        const other = origins[j];
        let entry = values[row + j];
        for (let k = begin > first[j] ? begin : first[j]; k < j; k++)
          entry -= factor[row + k] * factor[other + k];
        entry *= factor[other + j];
        factor[row + j] = entry;
        diagonal -= entry * entry;
        rest -= entry * x[j];
      }
      if (!(diagonal > 0)) return false;
      factor[row + i] = 1 / Math.sqrt(diagonal);
      x[i] = rest * factor[row + i];
    }
    for (let i = first.length - 1; i >= 0; i--) {
      const row = origins[i];
      const value = (x[i] *= factor[row + i]);
      for (let j = first[i]; j < i; j++) x[j] -= factor[row + j] * value;
    }
    return true;
  }
}
