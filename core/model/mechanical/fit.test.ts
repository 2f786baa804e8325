import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { test } from 'vitest';
import { motorCart, randomData } from '../../../testing/mechanisms.ts';
import { expectClose, expectJacobian } from '../../../testing/numeric.ts';
import { Random } from '../../math/random.ts';
import { sum } from '../../math/statistics.ts';
import { dot, range } from '../../math/vectors.ts';
import { stepsOf } from '../segments.ts';
import { withLikelihood } from './fit.ts';
import { covariance, mechanicalSamples } from './kernel.ts';

const NOISE_FLOOR = 0.01;

/** Random hyperparameters, and their logarithms in the order that the likelihood takes. */
async function randomCase(size) {
  const { layout, segments } = await randomData(motorCart());
  const steps = stepsOf(segments).slice(0, size);
  const samples = mechanicalSamples(
    layout,
    steps.map(({ from, action }) => [...from, ...action]),
    steps.map(({ from, to }) => to[0] - from[0]),
  );
  const random = new Random(size);
  const draw = (length) => range(length).map(() => random.uniform(0.3, 2));
  const [{ values, factors }] = samples.points;
  const hyper = {
    positionLengths: draw(samples.positionCount),
    amplitudes: draw(factors.length),
    lengths: draw(values.length),
    signal: 0.7,
    noise: 0.2,
  };
  return { samples, hyper, packed: Object.values(hyper).flat().map(Math.log) };
}

// The kernels work on rows of four, so some sizes leave padding and some do not.
const SIZES = [1, 6, 16, 31];

test.each(SIZES)('the likelihood of %d points is that of a dense Gaussian', async (size) => {
  const { samples, hyper, packed } = await randomCase(size);
  const { points, targets } = samples;
  const kernel = new Matrix(points.map((a) => points.map((b) => covariance(hyper, a, b))));
  const noise = Matrix.eye(size, size, hyper.noise ** 2 + NOISE_FLOOR ** 2);
  const cholesky = new CholeskyDecomposition(kernel.add(kernel.transpose()).div(2).add(noise));
  const misfit = dot(targets, cholesky.solve(Matrix.columnVector(targets)).to1DArray());
  expectClose(
    withLikelihood(samples, NOISE_FLOOR, (likelihood) => likelihood(packed).value),
    -0.5 * misfit - sum(cholesky.lowerTriangularMatrix.diag().map(Math.log)),
    1e-7,
  );
});

test.each(SIZES)('its gradient at %d points agrees with finite differences', async (size) => {
  const { samples, packed } = await randomCase(size);
  withLikelihood(samples, NOISE_FLOOR, (likelihood) => {
    const evaluate = (point, values, jacobian) => {
      const { value, gradient } = likelihood([...point]);
      values[0] = value;
      jacobian?.set(gradient);
    };
    expectJacobian(evaluate, 1, packed);
  });
});
