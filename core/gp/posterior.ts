import { solveFactored, solveLower } from '../math/triangular.ts';
import { dot, type Vector } from '../math/vectors.ts';
import { roundUp, withArrays } from '../simd/arena.ts';
import {
  correlation,
  unpackHyper,
  type Hyperparameters,
  type LogHyper,
  type Samples,
} from './hyperparameters.ts';
import { fillTrainingMatrix, scalePoints, withGrowingRidge } from './training-matrix.ts';

/**
 * A trained Gaussian process, exact or sparse. With c the correlations between a query and the `points`:
 *   mean = cᵀ·weights,   variance = σf²·(1 − |L⁻¹c|²) + σn².
 */
export interface Posterior {
  hyper: Hyperparameters;
  points: readonly Vector[];
  weights: Float64Array;
  /** L, lower triangular, with `side` rows. It covers the first points only, or is padded with the identity. */
  factor: Float64Array;
  side: number;
}

export interface Prediction {
  mean: number;
  /** Includes the noise. */
  variance: number;
}

export function exactPosterior({ inputs, targets }: Samples, logHyper: LogHyper): Posterior {
  const hyper = unpackHyper(logHyper);
  const side = roundUp(inputs.length, 4);
  const lengths = { points: hyper.lengthScales.length * side, factor: side * side };
  return withArrays(Float64Array, lengths, ({ kernels, points, factor }) => {
    scalePoints(points, side, inputs, hyper.lengthScales);
    return withGrowingRidge(hyper.ridge, (ridge) => {
      fillTrainingMatrix(kernels, factor, points, side, inputs.length, ridge);
      if (!kernels.cholesky(factor.byteOffset, side)) return undefined;
      const weights = Float64Array.from(targets);
      solveFactored(factor, side, weights);
      return { hyper, points: inputs, weights, factor: factor.slice(), side };
    });
  });
}

function correlations({ points, hyper }: Posterior, query: Vector): Float64Array {
  const values = new Float64Array(points.length);
  for (let i = 0; i < points.length; i++) values[i] = correlation(query, points[i], hyper.lengthScales);
  return values;
}

export function predictMean(posterior: Posterior, query: Vector): number {
  return dot(correlations(posterior, query), posterior.weights);
}

export function predictAt(posterior: Posterior, query: Vector): Prediction {
  const values = correlations(posterior, query);
  const mean = dot(values, posterior.weights);
  const leading = values.subarray(0, posterior.side);
  solveLower(posterior.factor, posterior.side, leading);
  const { signalVariance, noiseVariance } = posterior.hyper;
  return { mean, variance: signalVariance * Math.max(0, 1 - dot(leading, leading)) + noiseVariance };
}

/** Roughly the arithmetic operations of a prediction with its variance, and of the mean alone. */
export function posteriorCost({ points, side }: Posterior): { stochastic: number; mean: number } {
  const mean = points.length * (3 * points[0].length + 20);
  return { stochastic: mean + side ** 2, mean };
}
