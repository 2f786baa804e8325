import { expect } from 'vitest';
import { norm, subtract, type Vector } from '../core/math/vectors.ts';

type Numbers = number | ArrayLike<number> | readonly Numbers[];

function flatten(numbers: Numbers): number[] {
  return typeof numbers === 'number' ? [numbers] : Array.from(numbers as ArrayLike<Numbers>).flatMap(flatten);
}

/** Each value must be within `absolute` + `relative`·|expected| of its counterpart. */
export function expectClose(actual: Numbers, expected: Numbers, relative: number, absolute = 0): void {
  const [found, wanted] = [flatten(actual), flatten(expected)];
  expect(found).toHaveLength(wanted.length);
  expect(wanted.length).toBeGreaterThan(0);
  const off = wanted.findIndex(
    (value, i) => !(Math.abs(found[i] - value) <= absolute + relative * Math.abs(value)),
  );
  expect(off, `entry ${off} is ${found[off]}, not ${wanted[off]}`).toBe(-1);
}

/** Central differences. */
export function numericGradient(evaluate: (point: Vector) => number, point: Vector, step = 1e-5): number[] {
  const moved = (index: number, by: number): number =>
    evaluate(point.map((value, i) => (i === index ? value + by : value)));
  return point.map((_, i) => (moved(i, step) - moved(i, -step)) / (2 * step));
}

/** Writes a function's values at a point and, if asked, its Jacobian, with a row per value. */
export type Differentiable = (point: Float64Array, values: Float64Array, jacobian?: Float64Array) => void;

/** Checks an analytic Jacobian against central differences, to `tolerance` of the largest entry of each row. */
export function expectJacobian(compute: Differentiable, rows: number, point: Vector, tolerance = 1e-5): void {
  const valuesAt = (at: Vector, jacobian?: Float64Array): Float64Array => {
    const values = new Float64Array(rows).fill(NaN);
    compute(Float64Array.from(at), values, jacobian);
    return values;
  };
  // Callers reuse their arrays, so every entry has to be written.
  const jacobian = new Float64Array(rows * point.length).fill(NaN);
  expectClose(valuesAt(point, jacobian), valuesAt(point), 1e-12, 1e-12);
  for (let row = 0; row < rows; row++) {
    const differences = numericGradient((at) => valuesAt(at)[row], point, 1e-4);
    const largest = Math.max(...differences.map(Math.abs));
    const analytic = jacobian.subarray(row * point.length, (row + 1) * point.length);
    expectClose(analytic, differences, 0, tolerance * largest + 1e-9);
  }
}

/** The size of the error, as a share of the size of what was expected. */
export function relativeError(actual: Numbers, expected: Numbers): number {
  const wanted = flatten(expected);
  return norm(subtract(flatten(actual), wanted)) / norm(wanted);
}
