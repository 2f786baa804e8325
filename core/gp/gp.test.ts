import fc from 'fast-check';
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { expectClose, numericGradient } from '../../testing/numeric.ts';
import { Random } from '../math/random.ts';
import { quantile } from '../math/statistics.ts';
import { dot, range } from '../math/vectors.ts';
import { LANES } from '../simd/arena.ts';
import { exactPredictor, fastPredictor } from './batch-predictor.ts';
import { fitHyperparameters } from './fit.ts';
import { correlation, unpackHyper } from './hyperparameters.ts';
import { marginalLikelihood, penalisedLikelihood } from './likelihood.ts';
import { exactPosterior, predictAt } from './posterior.ts';
import { sparsePosterior } from './sparse-posterior.ts';

const smooth = (x) => Math.sin(x[0]) + 0.3 * x[0] * (x[1] ?? 1);

function samplesOf(seed, size, width, noise = 0.05, offset = 0) {
  const random = new Random(seed);
  const points = range(size).map(() => range(width).map(() => random.uniform(-2, 2)));
  return {
    inputs: points.map((x) => x.map((value) => value + offset)),
    targets: points.map((x) => random.normal(smooth(x), noise)),
  };
}

const problems = fc
  .tuple(fc.nat(), fc.integer({ min: 1, max: 37 }), fc.integer({ min: 1, max: 5 }))
  .map(([seed, size, width]) => {
    const random = new Random(seed + 1);
    return {
      samples: samplesOf(seed, size, width),
      logHyper: [...range(width + 1).map(() => random.uniform(-1, 1)), random.uniform(-3, -1)],
      query: range(width).map(() => random.uniform(-3, 3)),
    };
  });

describe('the exact model', () => {
  test('agrees with the textbook formulas, worked with ml-matrix', () => {
    fc.assert(
      fc.property(problems, ({ samples, logHyper, query }) => {
        const { lengthScales, signalVariance, noiseVariance } = unpackHyper(logHyper);
        const kernel = (a, b) => signalVariance * correlation(a, b, lengthScales);
        const { inputs, targets } = samples;
        const factor = new CholeskyDecomposition(
          inputs.map((a, i) => inputs.map((b, j) => kernel(a, b) + (i === j ? noiseVariance + 1e-8 : 0))),
        );
        const solve = (vector) => factor.solve(Matrix.columnVector(vector)).getColumn(0);
        const cross = inputs.map((input) => kernel(input, query));
        const logDeterminant = factor.lowerTriangularMatrix
          .diag()
          .reduce((total, value) => total + Math.log(value), 0);

        const { mean, variance } = predictAt(exactPosterior(samples, logHyper), query);
        expectClose(
          [mean, variance],
          [dot(cross, solve(targets)), signalVariance - dot(cross, solve(cross)) + noiseVariance],
          1e-9,
          1e-11,
        );
        const expected =
          -0.5 * dot(targets, solve(targets)) - logDeterminant - 0.5 * inputs.length * Math.log(2 * Math.PI);
        expectClose(marginalLikelihood(samples)(logHyper).value, expected, 1e-10, 1e-10);
      }),
    );
  });

  test('has gradients that match finite differences', () => {
    fc.assert(
      fc.property(problems, ({ samples, logHyper }) => {
        const objective = penalisedLikelihood(samples);
        expectClose(
          objective(logHyper).gradient,
          numericGradient((point) => objective(point).value, logHyper),
          1e-5,
          1e-5,
        );
      }),
    );
  });

  test('has the right gradient on the walls of the penalties', () => {
    const objective = penalisedLikelihood(samplesOf(1, 30, 2));
    const onWalls = [4.9, -4.6, 2, -4.5];
    expect(marginalLikelihood(samplesOf(1, 30, 2))(onWalls).value - objective(onWalls).value).toBeGreaterThan(
      3,
    );
    expectClose(
      objective(onWalls).gradient,
      numericGradient((point) => objective(point).value, onWalls),
      1e-5,
      1e-4,
    );
  });

  test('recovers from a factorisation that fails', () => {
    const samples = { inputs: range(40).map((i) => [i % 2]), targets: range(40).map((i) => i % 2) };
    const noNoise = [0, 20, -30];
    expect(marginalLikelihood(samples)(noNoise).value).toBe(-Infinity);
    for (const make of [exactPosterior, sparsePosterior])
      expect(predictAt(make(samples, noNoise), [1]).mean).toBeCloseTo(1, 2);
  });
});

describe('the fit', () => {
  test('finds the noise, and which inputs matter', () => {
    const { lengthScales, noiseVariance } = unpackHyper(fitHyperparameters(samplesOf(3, 300, 3)));
    expectClose(Math.sqrt(noiseVariance), 0.05, 0.15);
    expect(lengthScales[2]).toBeGreaterThan(10 * lengthScales[0]);
  });

  test('never ends below its warm start', () => {
    const samples = samplesOf(4, 200, 2);
    const [objective, first] = [penalisedLikelihood(samples), fitHyperparameters(samples)];
    expect(objective(fitHyperparameters(samples, first)).value).toBeGreaterThanOrEqual(
      objective(first).value,
    );
  });

  test.each([
    ['a constant input', (x) => [...x, 7], (y) => y],
    ['an input that varies only by rounding', (x) => [...x, 1e3 + 1e-13 * x[0]], (y) => y],
    ['inputs and targets of very different sizes', (x) => [1e5 * x[0], 1e-4 * x[1]], (y) => 1e4 * y],
    ['targets that are all zero', (x) => x, () => 0],
  ])('handles %s, with every point repeated', (_name, input, target) => {
    const { inputs, targets } = samplesOf(5, 50, 2, 0);
    const samples = {
      inputs: [...inputs, ...inputs].map(input),
      targets: [...targets, ...targets].map(target),
    };
    const logHyper = fitHyperparameters(samples);
    for (const make of [exactPosterior, sparsePosterior]) {
      expectClose(
        predictAt(make(samples, logHyper), input([0.5, 0.5])).mean,
        target(smooth([0.5, 0.5])),
        0.02,
        1e-9,
      );
    }
  });

  test('handles a single point', () => {
    const samples = { inputs: [[1, 2]], targets: [3] };
    expectClose(predictAt(sparsePosterior(samples, fitHyperparameters(samples)), [1, 2]).mean, 3, 0.05);
  });
});

describe('the fast path', () => {
  test('gives the exact predictions at any size, to float32 rounding', () => {
    fc.assert(
      fc.property(problems, ({ samples, logHyper, query }) => {
        const posteriors = [exactPosterior(samples, logHyper)];
        const [fast, exact] = [fastPredictor(posteriors), exactPredictor(posteriors)];
        for (const predictor of [fast, exact]) predictor.predict([query], 1, true);
        expectClose([fast.means[0], fast.deviations[0]], [exact.means[0], exact.deviations[0]], 1e-3, 1e-3);
      }),
    );
  });

  test.each([0, 1e6])('stays near the exact posterior with sparse points, for data around %d', (offset) => {
    const samples = samplesOf(6, 600, 3, 0.05, offset);
    const logHyper = fitHyperparameters(samples);
    const [fast, exact] = [
      fastPredictor([sparsePosterior(samples, logHyper)]),
      exactPredictor([exactPosterior(samples, logHyper)]),
    ];
    const queries = samplesOf(7, LANES, 3).inputs.map((x) => x.map((value) => 1.5 * value + offset));
    for (const predictor of [fast, exact]) predictor.predict(queries, LANES, true);
    expect(
      quantile(
        range(LANES).map((i) => Math.abs(fast.means[i] - exact.means[i]) / exact.deviations[i]),
        0.99,
      ),
    ).toBeLessThan(0.15);
    expect(
      quantile(
        range(LANES).map((i) => Math.abs(fast.deviations[i] / exact.deviations[i] - 1)),
        0.99,
      ),
    ).toBeLessThan(0.1);
  });

  test('is within 0.2% of the signal where the noise is too small for float32 to resolve', () => {
    const samples = samplesOf(6, 600, 3, 0.001);
    const logHyper = fitHyperparameters(samples);
    const [fast, exact] = [
      fastPredictor([sparsePosterior(samples, logHyper)]),
      exactPredictor([exactPosterior(samples, logHyper)]),
    ];
    for (const predictor of [fast, exact]) predictor.predict(samplesOf(7, LANES, 3).inputs, LANES, false);
    expectClose(fast.means, exact.means, 0, 0.002 * Math.exp(logHyper[3]));
  });

  test('keeps about as many points for ten times the data', () => {
    const kept = (size) => sparsePosterior(samplesOf(8, size, 2), [0, 0.5, 0, -3]).points.length;
    expect(kept(5_000)).toBeLessThan(1.3 * kept(500));
    expect(kept(500)).toBeLessThan(150);
  });

  test('gives a query the same bits in every lane', () => {
    const samples = samplesOf(9, 50, 3);
    const fast = fastPredictor([sparsePosterior(samples, [0, 0, 0, 0, -2])]);
    fast.predict(
      range(21).map((lane) => (lane % 5 === 0 ? [0.1, 0.2, 0.3] : samples.inputs[lane])),
      21,
      true,
    );
    expect(
      new Set([0, 5, 10, 15, 20].map((lane) => `${fast.means[lane]} ${fast.deviations[lane]}`)).size,
    ).toBe(1);
  });
});
