// Small dense matrices, row by row in a Float64Array. Nothing here allocates, and `out` must not be an input.

/** out = a·b, for a (rows×depth) and b (depth×columns). */
export function multiply(
  out: Float64Array,
  a: Float64Array,
  b: Float64Array,
  rows: number,
  depth: number,
  columns: number,
): void {
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      let total = 0;
      for (let k = 0; k < depth; k++) total += a[i * depth + k] * b[k * columns + j];
      out[i * columns + j] = total;
    }
  }
}

/** out = aᵀ·b, for a (depth×rows) and b (depth×columns). */
export function multiplyTransposedLeft(
  out: Float64Array,
  a: Float64Array,
  b: Float64Array,
  rows: number,
  depth: number,
  columns: number,
): void {
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      let total = 0;
      for (let k = 0; k < depth; k++) total += a[k * rows + i] * b[k * columns + j];
      out[i * columns + j] = total;
    }
  }
}

/** out = a·bᵀ, for a (rows×depth) and b (columns×depth). */
export function multiplyTransposedRight(
  out: Float64Array,
  a: Float64Array,
  b: Float64Array,
  rows: number,
  depth: number,
  columns: number,
): void {
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      let total = 0;
      for (let k = 0; k < depth; k++) total += a[i * depth + k] * b[j * depth + k];
      out[i * columns + j] = total;
    }
  }
}

/** out = L⁻¹, for a lower-triangular L of which only that triangle is read. */
export function invertLower(out: Float64Array, l: Float64Array, size: number): void {
  for (let j = 0; j < size; j++) {
    for (let i = 0; i < j; i++) out[i * size + j] = 0;
    for (let i = j; i < size; i++) {
      let rest = i === j ? 1 : 0;
      for (let k = j; k < i; k++) rest -= l[i * size + k] * out[k * size + j];
      out[i * size + j] = rest / l[i * size + i];
    }
  }
}

/** ln|L|, which is half the log-determinant of L·Lᵀ. */
export function logDiagonal(l: Float64Array, size: number): number {
  let total = 0;
  for (let i = 0; i < size; i++) total += Math.log(l[i * size + i]);
  return total;
}

const MAX_JACOBI_SWEEPS = 8;

/**
 * Replaces each eigenvalue of a symmetric matrix by its magnitude, by Jacobi's rotations, to about six digits.
 * `vectors` and `values` are scratch space for size² and size numbers.
 */
export function takeAbsoluteEigenvalues(
  a: Float64Array,
  size: number,
  vectors: Float64Array,
  values: Float64Array,
): void {
  for (let at = 0; at < size * size; at++) vectors[at] = at % (size + 1) === 0 ? 1 : 0;
  for (let sweep = 0, turned = true; turned && sweep < MAX_JACOBI_SWEEPS; sweep++) {
    turned = false;
    for (let p = 1; p < size; p++) {
      for (let q = 0; q < p; q++) {
        const off = a[p * size + q];
        const gap = a[q * size + q] - a[p * size + p];
        if (Math.abs(off) <= 1e-6 * (Math.abs(a[p * size + p]) + Math.abs(a[q * size + q]))) continue;
        const tangent = (2 * off) / (gap + (gap < 0 ? -1 : 1) * Math.sqrt(gap * gap + 4 * off * off));
        const cos = 1 / Math.sqrt(1 + tangent * tangent);
        rotate(a, size, p, q, size, cos, tangent * cos);
        rotate(a, size, p * size, q * size, 1, cos, tangent * cos);
        rotate(vectors, size, p * size, q * size, 1, cos, tangent * cos);
        turned = true;
      }
    }
  }
  for (let k = 0; k < size; k++) values[k] = Math.abs(a[k * size + k]);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) {
      let total = 0;
      for (let k = 0; k < size; k++) total += values[k] * vectors[k * size + i] * vectors[k * size + j];
      a[i * size + j] = total;
    }
  }
}

/** Turns two rows or two columns, which begin at `first` and `second`, in their plane. */
function rotate(
  a: Float64Array,
  size: number,
  first: number,
  second: number,
  stride: number,
  cos: number,
  sin: number,
): void {
  for (let offset = 0; offset < size * stride; offset += stride) {
    const x = a[first + offset];
    const y = a[second + offset];
    a[first + offset] = cos * x - sin * y;
    a[second + offset] = sin * x + cos * y;
  }
}
