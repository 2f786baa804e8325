import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { expectClose, numericGradient } from '../../testing/numeric.ts';
import { Random } from '../math/random.ts';
import { median, standardDeviation, sum } from '../math/statistics.ts';
import { dot, orderDescending, range } from '../math/vectors.ts';
import { fromBounds, intoBounds } from './bounds.ts';
import { defaultPopulation } from './cmaes-rates.ts';
import { Cmaes } from './cmaes.ts';
import { maximiseIpop } from './ipop.ts';
import { maximiseLbfgs } from './lbfgs.ts';
import { rankUnderNoise } from './uncertainty.ts';

const sphere = (x) => dot(x, x);
const rosenbrock = (x) =>
  sum(range(x.length - 1).map((i) => 100 * (x[i + 1] - x[i] ** 2) ** 2 + (1 - x[i]) ** 2));
const rastrigin = (x) => sum(x.map((value) => value ** 2 + 10 - 10 * Math.cos(2 * Math.PI * value)));
/** Condition 1e6, reflected in the diagonal plane so that its axes are not the coordinates. */
function ellipsoid(x) {
  const shift = (2 * sum(x)) / x.length;
  return sum(x.map((value, i) => 1e6 ** (i / (x.length - 1)) * (value - shift) ** 2));
}

const scoresOf = (cost, candidates, n) =>
  range(candidates.length / n).map((k) => -cost(Array.from(candidates.subarray(k * n, (k + 1) * n))));

function evaluationsToSolve(cost, start, seed) {
  const population = defaultPopulation(start.length);
  const strategy = new Cmaes({ start, sigma: 0.5, population, bound: 0, random: new Random(seed) });
  while (strategy.generation < 3_000) {
    const scores = scoresOf(cost, strategy.ask(), start.length);
    strategy.tell(orderDescending(scores));
    if (Math.max(...scores) > -1e-10) return strategy.generation * population;
  }
  return Infinity;
}

function ipop(cost, n, options) {
  const defaults = {
    start: range(n).map(() => 3),
    sigma: 2,
    population: defaultPopulation(n),
    bound: 0,
    runs: 1,
    maxEvaluations: 2e5,
    tolerance: 1e-9,
    elitism: 0,
    handleNoise: false,
  };
  return maximiseIpop(async (candidates) => scoresOf(cost, candidates, n), {
    ...defaults,
    random: new Random(1),
    ...options,
  });
}

describe('CMA-ES', () => {
  // Active CMA-ES is known to take about 1,700, 4,500 and 5,500 evaluations in ten dimensions.
  test.each([
    ['the sphere', sphere, 1, 2_100],
    ['an ill-conditioned ellipsoid', ellipsoid, 1, 5_500],
    ['Rosenbrock', rosenbrock, 0, 6_800],
  ])('solves %s in the usual number of evaluations', (_name, cost, start, usual) => {
    expect(
      median(
        range(9).map((seed) =>
          evaluationsToSolve(
            cost,
            range(10).map(() => start),
            seed,
          ),
        ),
      ),
    ).toBeLessThan(usual);
  });

  test('goes on from its state as if it had not paused', () => {
    const options = (random) => ({
      start: range(70).map(() => 1),
      sigma: 1,
      population: 9,
      bound: 5,
      random,
    });
    const advance = (strategy) =>
      range(7).forEach(() => strategy.tell(orderDescending(scoresOf(sphere, strategy.ask(), 70))));
    const random = new Random(3);
    const unpaused = new Cmaes(options(random));
    advance(unpaused);
    const resumed = new Cmaes(options(new Random(random.state)), structuredClone(unpaused.state));
    [unpaused, resumed].forEach(advance);
    expect(resumed.mean).toEqual(unpaused.mean);
  });

  // Handling the noise widens the steps, which makes the last digits slow to come.
  test.each([
    [false, 1e-8],
    [true, 1e-2],
  ])(
    'solves a sphere with 30% noise in twice the evaluations (handling it: %s)',
    async (handleNoise, reached) => {
      const results = range(9).map((seed) => {
        const noise = new Random(100 + seed);
        return ipop((x) => sphere(x) * Math.exp(noise.normal(0, 0.3)), 10, {
          handleNoise,
          maxEvaluations: 4_200,
          tolerance: 0,
          random: new Random(seed),
        });
      });
      expect(median((await Promise.all(results)).map(({ point }) => sphere(point)))).toBeLessThan(reached);
    },
  );

  test('keeps its steps wide in pure noise only if it handles the noise', async () => {
    const finalSpread = async (handleNoise) => {
      const [noise, seen] = [new Random(7), []];
      await ipop((x) => (seen.push(x[0]), noise.normal(sphere(x), 1)), 10, {
        handleNoise,
        maxEvaluations: 3_000,
      });
      return standardDeviation(seen.slice(-12));
    };
    expect(await finalSpread(true)).toBeGreaterThan(2 * (await finalSpread(false)));
  });

  test('escapes local optima by IPOP restarts', async () => {
    expect((await ipop(rastrigin, 5, { runs: 1 })).score).toBeLessThan(-0.9);
    expect((await ipop(rastrigin, 5, { runs: 7 })).score).toBeGreaterThan(-1e-6);
  });

  test('never leaves its bounds, and finds an optimum on them', async () => {
    const cost = (x) => {
      expect(Math.max(...x.map(Math.abs))).toBeLessThanOrEqual(1);
      return sphere([x[0] - 3, x[1] + 3, x[2] - 0.5]);
    };
    expectClose(
      (await ipop(cost, 3, { start: [0, 0, 0], bound: 1, handleNoise: true })).point,
      [1, -1, 0.5],
      0,
      1e-3,
    );
  });

  test.each([1, 2, 3])(
    'with elitism %d, climbs a narrow peak at its start that it would otherwise lose',
    async (elitism) => {
      const cost = (x) =>
        Math.min(
          1 + 0.001 * sphere(x.map((value) => value + 3)),
          0.5 * Math.sqrt(sphere(x.map((value) => value - 3.1))),
        );
      const options = { sigma: 3, maxEvaluations: 2e4, tolerance: 1e-6 };
      const seen = [];
      await ipop((x) => (seen.push(x), cost(x)), 8, { ...options, elitism });
      expect(seen.filter((x) => x.every((value) => value === 3)).length).toBeGreaterThan(5);
      expect((await ipop(cost, 8, { ...options, elitism })).score).toBeGreaterThan(
        (await ipop(cost, 8, options)).score,
      );
    },
  );

  test('keeps to its budget, and lets failed candidates lose', async () => {
    const { evaluations, score } = await ipop((x) => (x[0] > 4 ? Infinity : sphere(x)), 4, {
      maxEvaluations: 500,
      runs: 3,
    });
    expect(evaluations).toBeLessThanOrEqual(500);
    expect(score).toBeGreaterThan(-0.01);
  });
});

test('noise is noticed only when second scores change the ranks', () => {
  const scores = range(20).map((i) => 20 - i);
  expect(rankUnderNoise(scores, [20, 19])).toEqual({ ranking: range(20), tooNoisy: false });
  expect(rankUnderNoise(scores, [2.5, 4.5]).tooNoisy).toBe(true);
});

test('the bound map stays inside its box, and has an inverse', () => {
  fc.assert(
    fc.property(
      fc.double({ min: -1e4, max: 1e4, noNaN: true }),
      fc.double({ min: 0.01, max: 50, noNaN: true }),
      (x, bound) => {
        const inside = intoBounds(x, bound);
        expect(Math.abs(inside)).toBeLessThanOrEqual(bound);
        expectClose(intoBounds(fromBounds(inside, bound), bound), inside, 1e-9, 1e-12);
      },
    ),
  );
});

test('L-BFGS solves Rosenbrock, backing away from where it is undefined', () => {
  const evaluate = (x) => ({
    value: x[0] > 1.2 ? -Infinity : -rosenbrock(x),
    gradient: numericGradient((point) => -rosenbrock(point), x, 1e-6),
  });
  expectClose(
    maximiseLbfgs(evaluate, [-1.2, 1, 0, 0.5], { maxIterations: 100, tolerance: 1e-13, maxStep: 2 }).point,
    [1, 1, 1, 1],
    1e-4,
  );
});
