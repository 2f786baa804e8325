import { expect, test } from 'vitest';
import { expectClose } from '../../testing/numeric.ts';
import { Random } from '../math/random.ts';
import { range } from '../math/vectors.ts';
import { stateCandidates } from './candidates.ts';
import { fitFormula } from './fit.ts';
import { formulaAt, printFormula } from './formula.ts';

const offered = stateCandidates(range(5).map((index) => ({ index, isAngle: index === 0 })));
const pointsOf = (random, count, size = 3) =>
  range(count).map(() => range(5).map(() => random.uniform(-size, size)));

test.each(range(10))(
  'a random sum of offered terms is found, and holds far from the data (seed %i)',
  (seed) => {
    const random = new Random(seed);
    const terms = range(3).map(() => ({
      ...offered[random.integer(offered.length)],
      weight: random.uniform(0.3, 2),
    }));
    const truth = (point) => formulaAt({ constant: 1, terms }, point);
    const points = pointsOf(random, 150);
    const { formula, error } = fitFormula(points, points.map(truth), offered);
    expect(error).toBeLessThan(1e-6);
    const far = pointsOf(random, 20, 30);
    expectClose(
      far.map((point) => formulaAt(formula, point)),
      far.map(truth),
      1e-5,
      1e-5,
    );
  },
);

test('noise gets no terms, and an approximation only those that matter', () => {
  const random = new Random(1);
  const points = pointsOf(random, 400);
  expect(
    fitFormula(
      points,
      points.map(() => random.normal()),
      offered,
    ).formula.terms,
  ).toEqual([]);
  const { formula } = fitFormula(
    points,
    points.map(([, x, y]) => 2 * x + 0.3 * Math.sin(3 * x * y) + 0.05 * y ** 2),
    offered,
  );
  expect(printFormula({ ...formula, constant: 0 }, ['a', 'x', 'y', 'z', 'w'])).toMatch(
    /^(2|1\.9\d|2\.0\d)·x$/,
  );
});
