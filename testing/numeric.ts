import { expect } from 'vitest';
import type { Vector } from '../core/math/vectors.ts';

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
