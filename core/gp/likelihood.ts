import { setIdentity, solveFactored } from '../math/triangular.ts';
import { dot, subtract, zeros, type Vector } from '../math/vectors.ts';
import type { Evaluation } from '../optim/lbfgs.ts';
import { roundUp, rowPointer, Shape, withArrays, type Arrays } from '../simd/arena.ts';
import { logSpreads, penalty, unpackHyper, type LogHyper, type Samples } from './hyperparameters.ts';
import { fillTrainingMatrix, scalePoints } from './training-matrix.ts';

export type Objective = (logHyper: LogHyper) => Evaluation;

type Workspace = Arrays<
  'points' | 'correlations' | 'factor' | 'inverseFactor' | 'beta' | 'lengthSlopes',
  Float64Array
>;

/**
 * The log marginal likelihood of the samples and its gradient, as a function of the hyperparameters.
 *
 * With the training matrix written σf²·C and β = C⁻¹y/σf:
 *   LML = −½ yᵀβ/σf − ½ ln|C| − N ln σf − (N/2) ln 2π,   ∂LML = ½ tr((ββᵀ − C⁻¹)·∂(σf²C)/σf²).
 */
export function marginalLikelihood(samples: Samples): Objective {
  const width = samples.inputs[0].length;
  const side = roundUp(samples.inputs.length, 4);
  const lengths = {
    points: width * side,
    correlations: side * side,
    factor: side * side,
    inverseFactor: side * side,
    beta: side,
    lengthSlopes: width,
  };
  return (logHyper) =>
    withArrays(Float64Array, lengths, (workspace) => evaluate(samples, logHyper, workspace));
}

function evaluate({ inputs, targets }: Samples, logHyper: LogHyper, workspace: Workspace): Evaluation {
  const { kernels, points, correlations, factor, inverseFactor, beta, lengthSlopes } = workspace;
  const size = inputs.length;
  const width = lengthSlopes.length;
  const side = beta.length;
  const { lengthScales, signalVariance, noiseVariance, ridge } = unpackHyper(logHyper);
  scalePoints(points, side, inputs, lengthScales);
  fillTrainingMatrix(kernels, correlations, points, side, size, ridge);
  factor.set(correlations);
  if (!kernels.cholesky(factor.byteOffset, side)) return { value: -Infinity, gradient: zeros(width + 2) };

  const signal = Math.sqrt(signalVariance);
  beta.set(targets.map((target) => target / signal));
  solveFactored(factor, side, beta);
  const misfit = dot(targets, beta) / signal;
  let value = -0.5 * misfit - size * Math.log(signal) - 0.5 * size * Math.log(2 * Math.PI);
  for (let i = 0; i < size; i++) value -= Math.log(factor[i * side + i]);

  setIdentity(inverseFactor, side);
  const upper = inverseFactor.byteOffset;
  kernels.solveRows(upper, side, factor.byteOffset, side, true);
  const inverse = factor;
  kernels.multiplyTransposed(
    inverse.byteOffset,
    0,
    upper,
    upper,
    side,
    side,
    side,
    Shape.lowerResult | Shape.upperA,
  );

  let trace = 0;
  lengthSlopes.fill(0);
  for (let i = 0; i < size; i++) {
    trace += beta[i] ** 2 - inverse[i * side + i];
    const rows = [rowPointer(inverse, side, i), rowPointer(correlations, side, i)] as const;
    kernels.addLengthGradient(
      lengthSlopes.byteOffset,
      ...rows,
      beta.byteOffset,
      points.byteOffset,
      side,
      width,
      i,
    );
  }
  const signalSlope = misfit - size - ridge * trace;
  return { value, gradient: [...lengthSlopes, signalSlope, (noiseVariance / signalVariance) * trace] };
}

/** What the fit maximises: the log marginal likelihood less the penalties of Black-DROPS. */
export function penalisedLikelihood(
  samples: Samples,
  logSpread: Vector = logSpreads(samples.inputs),
): Objective {
  const likelihood = marginalLikelihood(samples);
  return (logHyper) => {
    const evidence = likelihood(logHyper);
    const walls = penalty(logHyper, logSpread);
    return { value: evidence.value - walls.value, gradient: subtract(evidence.gradient, walls.gradient) };
  };
}
