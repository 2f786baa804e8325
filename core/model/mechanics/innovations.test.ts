import { CholeskyDecomposition, Matrix, solve } from 'ml-matrix';
import { expect, test } from 'vitest';
import { expectClose } from '../../../testing/numeric.ts';
import { Random } from '../../math/random.ts';
import { sum } from '../../math/statistics.ts';
import { dot, range } from '../../math/vectors.ts';
import { filterErrors, improveNoise } from './innovations.ts';

const NOISE = { measurement: [0.01, 0.09], process: [0.02, 0.04] };

/** Errors e = ε′ − A·ε + η, in segments of the given lengths. */
function drawErrors(lengths, { measurement, process }) {
  const random = new Random(1);
  const draw = (variances) => variances.map((variance) => random.normal(0, Math.sqrt(variance)));
  return lengths.flatMap((length) => {
    const measured = range(length + 1).map(() => draw(measurement));
    return range(length).map((k) => {
      const transition = Float64Array.from([1, 0.1, -0.5, 0.9], (entry) => random.normal(entry, 0.1));
      const error = Float64Array.from(
        draw(process),
        (push, i) => measured[k + 1][i] - dot(measured[k], transition.subarray(2 * i)) + push,
      );
      return { error, transition, isFirst: k === 0 };
    });
  });
}

/** The covariance of all the errors at once, which is block tridiagonal. */
function denseCovariance(errors, { measurement, process }) {
  const covariance = Matrix.zeros(2 * errors.length, 2 * errors.length);
  const R = Matrix.diag(measurement);
  errors.forEach(({ transition, isFirst }, k) => {
    const A = Matrix.from1DArray(2, 2, transition);
    covariance.setSubMatrix(A.mmul(R).mmul(A.transpose()).add(R).add(Matrix.diag(process)), 2 * k, 2 * k);
    if (isFirst) return;
    const shared = A.mmul(R).neg();
    covariance.setSubMatrix(shared, 2 * k, 2 * k - 2);
    covariance.setSubMatrix(shared.transpose(), 2 * k - 2, 2 * k);
  });
  return covariance.add(covariance.transpose()).div(2);
}

function estimateNoise(errors, floor = { measurement: [1e-9, 1e-9], process: [1e-9, 1e-9] }) {
  let noise = { measurement: [1, 1], process: [1, 1] };
  for (let round = 0; round < 30; round++)
    noise = improveNoise(errors, filterErrors(errors, noise), noise, floor);
  return noise;
}

test('the innovations give the Gaussian likelihood of all the errors at once', () => {
  const errors = drawErrors([6, 1, 4], NOISE);
  const { innovations } = filterErrors(errors, NOISE);
  const factor = new CholeskyDecomposition(denseCovariance(errors, NOISE)).lowerTriangularMatrix;
  const whitened = solve(factor, Matrix.columnVector(errors.flatMap(({ error }) => [...error])));
  expectClose(
    innovations.map(({ value }) => value),
    whitened.to1DArray(),
    1e-9,
  );
  expectClose(
    -sum(innovations.map(({ whitening }) => Math.log(whitening[0] * whitening[3]))),
    sum(factor.diag().map(Math.log)),
    1e-9,
  );
});

test('the noise of the sensors and that of the process are both recovered', () => {
  const { measurement, process } = estimateNoise(drawErrors([700, 700, 700], NOISE));
  expectClose([measurement, process], [NOISE.measurement, NOISE.process], 0.35);
});

test.each([
  ['measurement', 'process'],
  ['process', 'measurement'],
])('pure %s noise is not taken for %s noise', (present, absent) => {
  const noise = estimateNoise(drawErrors([500], { [present]: [0.01, 0.01], [absent]: [0, 0] }));
  expect(sum(noise[absent])).toBeLessThan(0.15 * sum(noise[present]));
});

test('errors of zero leave the noise at its floor', () => {
  const floor = { measurement: [1e-6, 2e-6], process: [3e-6, 4e-6] };
  expect(estimateNoise(drawErrors([10], { measurement: [0, 0], process: [0, 0] }), floor)).toEqual(floor);
});

test('a glitch gets almost no weight', () => {
  const errors = drawErrors([20], NOISE);
  errors[10].error[0] += 30;
  const { innovations } = filterErrors(errors, NOISE);
  expect(innovations[10].weight).toBeLessThan(0.01 * innovations[9].weight);
});

test.each(['error', 'transition'])('there is no result if one %s is not finite', (key) => {
  const errors = drawErrors([5], NOISE);
  errors[2][key][0] = NaN;
  expect(filterErrors(errors, NOISE)).toBeUndefined();
});
