import { mean } from './statistics.ts';
import { factorInPlace, solveFactored, solveLower } from './triangular.ts';
import { dot, norm, type Vector } from './vectors.ts';

export interface Regression {
  /** One per column. */
  weights: number[];
  /** Root mean squares: of the residuals, and of the errors when each sample is predicted from the others. */
  error: number;
  heldOutError: number;
}

/** Of the columns' squared norms. It only keeps columns that repeat each other from making the system singular. */
const RIDGE = 1e-9;

/** Least squares of the targets on the columns. A constant has to be given as a column of its own. */
export function regress(columns: readonly Vector[], targets: Vector): Regression {
  const size = columns.length;
  const norms = columns.map((column) => norm(column) || 1);
  const factor = new Float64Array(size * size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < i; j++) factor[i * size + j] = dot(columns[i], columns[j]) / (norms[i] * norms[j]);
    factor[i * size + i] = 1 + RIDGE;
  }
  factorInPlace(factor, size, size);
  const scaled = Float64Array.from(columns, (column, i) => dot(column, targets) / norms[i]);
  solveFactored(factor, size, scaled);

  const row = new Float64Array(size);
  const squares = targets.map((target, k) => {
    for (let i = 0; i < size; i++) row[i] = columns[i][k] / norms[i];
    const residual = target - dot(row, scaled);
    // Leaving a sample out divides its residual by 1 less its leverage.
    solveLower(factor, size, row);
    return [residual ** 2, (residual / Math.max(1 - dot(row, row), 1e-6)) ** 2];
  });
  return {
    weights: Array.from(scaled, (weight, i) => weight / norms[i]),
    error: Math.sqrt(mean(squares.map(([fitted]) => fitted))),
    heldOutError: Math.sqrt(mean(squares.map(([, heldOut]) => heldOut))),
  };
}

export function rootMeanSquare(values: Vector): number {
  return norm(values) / Math.sqrt(values.length);
}
