import { orderDescending, type Vector } from '../math/vectors.ts';
import { allocate, roundUp, Shape, withArrays } from '../simd/arena.ts';
import { scalePoints } from './training-matrix.ts';

/** The covariances between N inputs, approximated as VᵀV with a row of V per pivot. */
export interface LowRank {
  pivots: number[];
  /** The most unexplained variance that any input had when each pivot was taken; it only falls. */
  residuals: number[];
  /** V, with `columns` values to a row. */
  rows: Float64Array;
  columns: number;
  /** The lower triangle of VVᵀ, with `side` values to a row. */
  gram: Float64Array;
  side: number;
  /** Gives back the memory of `rows` and `gram`. */
  free(): void;
}

/** `lowRankFactor` for the squared-exponential correlation. */
export function pivotedCholesky(
  inputs: readonly Vector[],
  lengthScales: Vector,
  threshold: (pivots: number) => number,
  maxPivots: number,
): LowRank {
  const columns = roundUp(inputs.length, 4);
  return withArrays(Float64Array, { points: lengthScales.length * columns }, ({ kernels, points }) => {
    scalePoints(points, columns, inputs, lengthScales);
    const fillRow = (pivot: number, row: Float64Array): void =>
      kernels.correlationRow(row.byteOffset, points.byteOffset, columns, lengthScales.length, pivot, columns);
    return lowRankFactor(
      inputs.map(() => 1),
      fillRow,
      threshold,
      maxPivots,
    );
  });
}

/**
 * Takes the input that those taken so far explain least, while it is above the threshold for that many pivots.
 * `fillRow` writes an input's covariance with every input.
 */
export function lowRankFactor(
  variances: Vector,
  fillRow: (pivot: number, row: Float64Array) => void,
  threshold: (pivots: number) => number,
  maxPivots: number,
): LowRank {
  const columns = roundUp(variances.length, 4);
  const capacity = Math.min(columns, maxPivots);
  const { kernels, rows, known, gram, free } = allocate(Float64Array, {
    rows: capacity * columns,
    known: capacity,
    gram: capacity * capacity,
  });
  const unexplained = Float64Array.from(variances);
  const pivots: number[] = [];
  const residuals: number[] = [];
  let [pivot] = orderDescending(variances);
  while (pivots.length < capacity && unexplained[pivot] > threshold(pivots.length)) {
    const k = pivots.push(pivot) - 1;
    residuals.push(unexplained[pivot]);
    const row = rows.subarray(k * columns, (k + 1) * columns);
    for (let j = 0; j < k; j++) known[j] = rows[j * columns + pivot];
    fillRow(pivot, row);
    kernels.subtractRows(row.byteOffset, known.byteOffset, rows.byteOffset, roundUp(k, 4), columns);
    row.fill(0, variances.length);
    const scale = 1 / Math.sqrt(residuals[k]);
    pivot = 0;
    for (let i = 0; i < variances.length; i++) {
      row[i] *= scale;
      unexplained[i] -= row[i] * row[i];
      if (unexplained[i] > unexplained[pivot]) pivot = i;
    }
  }
  const side = roundUp(pivots.length, 4);
  kernels.multiplyTransposed(
    gram.byteOffset,
    0,
    rows.byteOffset,
    rows.byteOffset,
    side,
    side,
    columns,
    Shape.lowerResult,
  );
  return { pivots, residuals, rows, columns, gram, side, free };
}
