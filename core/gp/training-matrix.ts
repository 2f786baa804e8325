import { failure } from '../errors.ts';
import type { Vector } from '../math/vectors.ts';
import { rowPointer, type Kernels } from '../simd/arena.ts';

/** Writes a row of `side` values per input, in units of its length scale, as the covariance kernels read them. */
export function scalePoints(
  points: Float64Array,
  side: number,
  inputs: readonly Vector[],
  lengthScales: Vector,
): void {
  lengthScales.forEach((length, d) => {
    // Measuring from the first point keeps the digits of inputs that lie far from zero.
    const origin = inputs[0][d];
    for (let i = 0; i < inputs.length; i++) points[d * side + i] = (inputs[i][d] - origin) / length;
  });
}

/**
 * Fills the lower triangle of `matrix` with the correlations of `size` points, plus `ridge` on the diagonal.
 * Rows past `size` are those of the identity, which changes neither solutions nor the determinant.
 */
export function fillTrainingMatrix(
  kernels: Kernels,
  matrix: Float64Array,
  points: Float64Array,
  side: number,
  size: number,
  ridge: number,
): void {
  for (let i = 0; i < side; i++) {
    if (i < size)
      kernels.correlationRow(
        rowPointer(matrix, side, i),
        points.byteOffset,
        side,
        points.length / side,
        i,
        i,
      );
    else matrix.fill(0, i * side, i * side + i);
    matrix[i * side + i] = i < size ? 1 + ridge : 1;
  }
}

/**
 * Calls `factor` with ten times the ridge until it succeeds. Repeated points with next to no noise leave a
 * matrix that rounding makes indefinite; a larger ridge is the nearest problem that can be solved.
 */
export function withGrowingRidge<Result>(
  ridge: number,
  factor: (ridge: number) => Result | undefined,
): Result {
  for (let tried = ridge; Number.isFinite(tried); tried = Math.max(10 * tried, 1e-14)) {
    const result = factor(tried);
    if (result) return result;
    if (tried > 1) break;
  }
  throw failure(
    'the model',
    'its training matrix cannot be factorised',
    'Check that the data and the hyperparameters are finite and of ordinary size.',
  );
}
