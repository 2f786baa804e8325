import { Matrix, solve } from 'ml-matrix';
import { expect, test } from 'vitest';
import { expectClose } from '../../testing/numeric.ts';
import { Random } from '../math/random.ts';
import { minimum, sum } from '../math/statistics.ts';
import { addScaled, dot, norm, range } from '../math/vectors.ts';
import { bestSubset } from './best-subset.ts';

const SIZE = 8;
const PENALTY = 3;

function regression(columns, targets) {
  const units = columns.map((column) => column.map((entry) => entry / norm(column)));
  return {
    gram: new Matrix(units.map((a) => units.map((b) => dot(a, b)))),
    moments: units.map((unit) => dot(unit, targets)),
  };
}

/** Three of the columns make the targets, and all are correlated, so that adding the best one at a time can mislead. */
function randomRegression(seed) {
  const random = new Random(seed);
  const draw = () => range(30).map(() => random.normal());
  const shared = draw();
  const columns = range(SIZE).map(() => addScaled(draw(), 2, shared));
  const targets = [1, 4, 6].reduce((total, i) => addScaled(total, random.normal(), columns[i]), draw());
  return regression(columns, targets);
}

function select({ gram, moments }, options = {}) {
  return bestSubset({
    gram: Float64Array.from(gram.to1DArray()),
    moments: Float64Array.from(moments),
    penalties: moments.map(() => PENALTY),
    start: [],
    fixed: 0,
    maxSize: moments.length,
    ...options,
  });
}

function leastSquares({ gram, moments }, subset) {
  if (subset.length === 0) return [];
  return solve(
    gram.selection(subset, subset),
    Matrix.columnVector(subset.map((i) => moments[i])),
  ).to1DArray();
}

function objective(problem, subset) {
  const weights = leastSquares(problem, subset);
  return sum(subset.map((variable, i) => PENALTY - 0.5 * weights[i] * problem.moments[variable]));
}

const SUBSETS = range(2 ** SIZE).map((bits) => range(SIZE).filter((i) => bits & (1 << i)));

test('the local search nearly always finds the subset that an exhaustive one does', () => {
  const gaps = range(40).map((seed) => {
    const problem = randomRegression(seed);
    return (
      objective(problem, select(problem).chosen) - minimum(SUBSETS.map((each) => objective(problem, each)))
    );
  });
  expect(gaps.filter((gap) => gap < 0.01).length).toBeGreaterThanOrEqual(37);
});

test('the weights are the least-squares ones of the subset, also after variables have left it', () => {
  const problem = randomRegression(1);
  const { chosen, weights } = select(problem, { start: range(SIZE) });
  expect(chosen.length).toBeLessThan(SIZE);
  expectClose(weights, leastSquares(problem, chosen), 1e-8);
});

test('a fixed variable stays, whatever it costs', () => {
  const penalties = range(SIZE).map((i) => (i === 0 ? 1e6 : PENALTY));
  expect(select(randomRegression(1), { penalties, start: [0], fixed: 1 }).chosen).toContain(0);
});

test.each([1, 2, 3])('no more than %d variables are chosen if that is the limit', (maxSize) => {
  const penalties = range(SIZE).map(() => 0);
  expect(select(randomRegression(1), { penalties, maxSize }).chosen).toHaveLength(maxSize);
});

test('two variables that help only together are found', () => {
  const columns = [
    [1, 0.01, 0],
    [1, -0.01, 0],
    [0, 0, 1],
  ];
  expect(select(regression(columns, [0, 10, 0])).chosen).toEqual([0, 1]);
});

test('one variable takes the place of two that it is the sum of', () => {
  const columns = [
    [1, 0, 0],
    [0, 1, 0],
    [1, 1, 0.001],
  ];
  expect(select(regression(columns, [20, 20, 0]), { start: [0, 1] }).chosen).toEqual([2]);
});

test('of two equal variables only one is used', () => {
  const columns = [
    [1, 2, 3],
    [1, 2, 3],
  ];
  expect(select(regression(columns, [10, 20, 30]), { start: [0, 1] }).chosen).toHaveLength(1);
});
