import { array, assert, integer, property } from 'fast-check';
import { expect, test } from 'vitest';
import { bootstrapMedian, normalTail, rankTest } from './inference.ts';
import { median, quantile } from './statistics.ts';
import { range } from './vectors.ts';

// The expected values are from SciPy 1.10.1: mannwhitneyu, norm.sf, and bootstrap with 200,000 resamples.

test.each([
  [[19, 22, 16, 29, 24], [20, 11, 17, 12], 17, 0.1111111111111111],
  [[1.1, 2.2, 3.3], [0.5, 4.4, 5.5, 6.6, 7.7, 8.8, 9.9, 10.1, 11.5, 12.5], 3, 0.04895104895104895],
  [[4, 5, 5, 6, 4, 5, 7, 5, 4, 6], [6, 7, 7, 5, 8, 9, 6, 7, 8, 8, 6], 12.5, 0.0025709001834823553],
  [
    [0.8, 0.83, 1.89, 1.04, 1.45, 1.38, 1.91, 1.64, 0.73, 1.46],
    [1.15, 0.88, 0.9, 0.74, 1.21, 0.5, 0.61, 0.95, 1],
    69,
    0.055013832353979004,
  ],
  [[3, 4, Infinity, 5, Infinity], [Infinity, Infinity, Infinity, 7, Infinity, 6], 8, 0.19562021138624175],
  [range(30), range(30).map((i) => i + 25.5), 10, 8.152744512218774e-11],
])('the rank test of %j against %j matches SciPy', (a, b, u, p) => {
  expect(rankTest(a, b).u).toBe(u);
  expect(rankTest(a, b).p / p).toBeCloseTo(1, 10);
});

test.each([
  [-1, 0.8413447460685429],
  [0, 0.5],
  [1.96, 0.024997895148220435],
  [2.49, 0.006387154764943171],
  [2.51, 0.006036558080412666],
  [12, 1.776482112077653e-33],
])('the normal tail beyond %d matches SciPy', (z, tail) => expect(normalTail(z) / tail).toBeCloseTo(1, 11));

test('quartiles and the interval of a median match SciPy', () => {
  const returns = [23.1, 28.4, 29.9, 12.5, 30.2, 27.7, 25, 31.3, 18.9, 29.1, 26.4];
  expect([0.25, 0.5, 0.75].map((share) => quantile(returns, share))).toEqual([
    expect.closeTo(24.05, 12),
    27.7,
    29.5,
  ]);
  expect(bootstrapMedian(returns)).toEqual([23.1, 29.9]);
  expect(bootstrapMedian([4, 5, 5, 6, 4, 5, 7, 5, 4, 6, 8, 5, 9, 4, 6, 5, 7, 6, 5, 4])).toEqual([5, 6]);
});

test('the test is symmetric, and the interval holds the median', () => {
  const sample = array(
    integer({ min: 0, max: 30 }).map((value) => (value > 27 ? Infinity : value)),
    { minLength: 1, maxLength: 12 },
  );
  assert(
    property(sample, sample, (a, b) => {
      const [there, back, [low, high]] = [rankTest(a, b), rankTest(b, a), bootstrapMedian(a)];
      expect([there.u + back.u, there.p]).toEqual([a.length * b.length, back.p]);
      expect(there.p > 0 && there.p <= 1 && low <= median(a) && median(a) <= high).toBe(true);
    }),
    { numRuns: 40 },
  );
});
