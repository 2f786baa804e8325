// Lower-triangular matrices L, row by row with `stride` values to a row. Each solve is in place.

/** x ← L⁻¹x */
export function solveLower(l: Float64Array, stride: number, x: Float64Array): void {
  for (let i = 0; i < x.length; i++) {
    const row = i * stride;
    let rest = x[i];
    for (let k = 0; k < i; k++) rest -= l[row + k] * x[k];
    x[i] = rest / l[row + i];
  }
}

/** x ← L⁻ᵀx */
export function solveLowerTransposed(l: Float64Array, stride: number, x: Float64Array): void {
  for (let i = x.length - 1; i >= 0; i--) {
    const row = i * stride;
    const value = (x[i] /= l[row + i]);
    for (let k = 0; k < i; k++) x[k] -= l[row + k] * value;
  }
}

/** x ← (L·Lᵀ)⁻¹x */
export function solveFactored(l: Float64Array, stride: number, x: Float64Array): void {
  solveLower(l, stride, x);
  solveLowerTransposed(l, stride, x);
}

export function setIdentity(matrix: Float64Array, side: number): void {
  matrix.fill(0);
  for (let i = 0; i < side; i++) matrix[i * side + i] = 1;
}

/** Replaces the lower triangle of a symmetric matrix by its Cholesky factor. False if it is not positive definite. */
export function factorInPlace(a: Float64Array, stride: number, size: number): boolean {
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = a[i * stride + j];
      for (let k = 0; k < j; k++) rest -= a[i * stride + k] * a[j * stride + k];
      if (i === j && !(rest > 0)) return false;
      a[i * stride + j] = i === j ? Math.sqrt(rest) : rest / a[j * stride + j];
    }
  }
  return true;
}
