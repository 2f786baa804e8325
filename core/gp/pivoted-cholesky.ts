import type { Vector } from '../math/vectors.ts';
import { allocate, roundUp, Shape } from '../simd/arena.ts';
import { scalePoints } from './training-matrix.ts';

/** The correlations between N inputs, approximated as VᵀV with a row of V per pivot. */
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

/** Takes the input that those taken so far explain least, while it is above the threshold for that many pivots. */
export function pivotedCholesky(
  inputs: readonly Vector[],
  lengthScales: Vector,
  threshold: (pivots: number) => number,
  maxPivots: number,
): LowRank {
  const columns = roundUp(inputs.length, 4);
  const capacity = Math.min(columns, maxPivots);
  const { kernels, points, rows, known, gram, free } = allocate(Float64Array, {
    points: lengthScales.length * columns,
    rows: capacity * columns,
    known: capacity,
    gram: capacity * capacity,
  });
  scalePoints(points, columns, inputs, lengthScales);
  const unexplained = new Float64Array(inputs.length).fill(1);
  const pivots: number[] = [];
  const residuals: number[] = [];
  let pivot = 0;
  while (pivots.length < capacity && unexplained[pivot] > threshold(pivots.length)) {
    const k = pivots.push(pivot) - 1;
    residuals.push(unexplained[pivot]);
    const row = rows.subarray(k * columns, (k + 1) * columns);
    for (let j = 0; j < k; j++) known[j] = rows[j * columns + pivot];
    kernels.correlationRow(row.byteOffset, points.byteOffset, columns, lengthScales.length, pivot, columns);
    kernels.subtractRows(row.byteOffset, known.byteOffset, rows.byteOffset, roundUp(k, 4), columns);
    row.fill(0, inputs.length);
    const scale = 1 / Math.sqrt(residuals[k]);
    pivot = 0;
    for (let i = 0; i < inputs.length; i++) {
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
