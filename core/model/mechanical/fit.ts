// Fits the mechanical kernel by its log marginal likelihood, whose gradient is ½·tr((ααᵀ − K⁻¹)·∂K) with α = K⁻¹y.
// It has dozens of hyperparameters and may have few points, so log-normal priors hold them near the data's own scales.
import { logSpreads } from '../../gp/hyperparameters.ts';
import { fillTrainingMatrix, scalePoints } from '../../gp/training-matrix.ts';
import { logDiagonal } from '../../math/dense.ts';
import { Random, shuffled } from '../../math/random.ts';
import { setIdentity, solveFactored } from '../../math/triangular.ts';
import { column, dot, norm, range, zeros, type Vector } from '../../math/vectors.ts';
import { maximiseLbfgs, type Evaluation } from '../../optim/lbfgs.ts';
import { roundUp, rowPointer, Shape, withArrays } from '../../simd/arena.ts';
import type { MechanicalHyper, MechanicalSamples } from './kernel.ts';

/** Hyperparameters are fitted on at most this many points; the posterior still uses them all. */
const MAX_FIT_POINTS = 160;
/** The standard deviation of each logarithm's prior. */
const PRIOR_WIDTH = 2;
/** The priors' medians: length scales in spreads of their inputs, and the rest as shares of the targets' size. */
const MEDIANS = { length: 2, amplitude: 0.2, signal: 0.05, noise: 0.05 };
/** As a share of the targets' size. It keeps K well conditioned when the data is exact. */
const MIN_NOISE = 1e-3;

export function fitMechanical(all: MechanicalSamples, previous?: MechanicalHyper): MechanicalHyper {
  const samples = subset(all);
  const size = rootMeanSquare(samples.targets) || 1e-9;
  const centre = pack(priorMedians(samples, size));
  const floor = MIN_NOISE * size;
  const best = withLikelihood(samples, floor, (likelihood) => {
    const objective = (point: Vector): Evaluation => {
      const { value, gradient } = likelihood(point);
      const scores = point.map((entry, i) => (entry - centre[i]) / PRIOR_WIDTH);
      return {
        value: value - 0.5 * dot(scores, scores),
        gradient: gradient.map((slope, i) => slope - scores[i] / PRIOR_WIDTH),
      };
    };
    const warm = previous && pack(previous);
    const start =
      warm?.length === centre.length && objective(warm).value > objective(centre).value ? warm : centre;
    return maximiseLbfgs(objective, start, { maxIterations: 80, tolerance: 0.05, maxStep: 1.5 }).point;
  });
  const hyper = unpack(best, samples);
  return { ...hyper, noise: Math.hypot(hyper.noise, floor) };
}

function rootMeanSquare(values: Vector): number {
  return norm(values) / Math.sqrt(values.length);
}

function subset(samples: MechanicalSamples): MechanicalSamples {
  const { points, targets } = samples;
  if (points.length <= MAX_FIT_POINTS) return samples;
  const chosen = shuffled(range(points.length), new Random(MAX_FIT_POINTS)).slice(0, MAX_FIT_POINTS);
  return { ...samples, points: chosen.map((i) => points[i]), targets: chosen.map((i) => targets[i]) };
}

function priorMedians({ points, positionCount, isWave }: MechanicalSamples, size: number): MechanicalHyper {
  // A cosine changes on the same scale however little of the circle has been seen.
  const spreads = logSpreads(points.map(({ values }) => values)).map((log, d) =>
    isWave[d] ? 1 : Math.exp(log),
  );
  const lengths = spreads.map((spread) => MEDIANS.length * spread);
  const factors = points.map((point) => point.factors);
  return {
    positionLengths: lengths.slice(0, positionCount),
    amplitudes: factors[0].map(
      (_, f) => (MEDIANS.amplitude * size) / (rootMeanSquare(column(factors, f)) || 1),
    ),
    lengths,
    signal: MEDIANS.signal * size,
    noise: MEDIANS.noise * size,
  };
}

function pack({ positionLengths, amplitudes, lengths, signal, noise }: MechanicalHyper): number[] {
  return [...positionLengths, ...amplitudes, ...lengths, signal, noise].map(Math.log);
}

function unpack(
  point: Vector,
  { points: [{ values, factors }], positionCount }: MechanicalSamples,
): MechanicalHyper {
  const rest = point.map(Math.exp);
  return {
    positionLengths: rest.splice(0, positionCount),
    amplitudes: rest.splice(0, factors.length),
    lengths: rest.splice(0, values.length),
    signal: rest[0],
    noise: rest[1],
  };
}

/** Lends `work` the log marginal likelihood, but for a constant, as a function of the packed hyperparameters. */
export function withLikelihood<Result>(
  samples: MechanicalSamples,
  noiseFloor: number,
  work: (likelihood: (point: Vector) => Evaluation) => Result,
): Result {
  const { points, targets, positionCount } = samples;
  const values = points.map((point) => point.values);
  const size = points.length;
  const width = values[0].length;
  const side = roundUp(size, 4);
  const depth = roundUp(points[0].factors.length, 4);
  const area = side * side;
  const lengths = {
    ...{
      positions: positionCount * side,
      everything: width * side,
      positionSlopes: positionCount,
      slopes: width,
    },
    ...{ factors: side * depth, transposed: depth * side, weighted: depth * side, alpha: side, row: side },
    ...{ near: area, linear: area, rest: area, matrix: area, upper: area },
  };
  return withArrays(Float64Array, lengths, (arrays) => {
    const { kernels, positions, everything, positionSlopes, slopes, factors, transposed, weighted } = arrays;
    const { alpha, row, near, linear, rest, matrix, upper } = arrays;

    /** Leaves SE(positions) in `near`, the kernel's two parts in `linear` and `rest`, and K in `matrix`. */
    function fillKernel(hyper: MechanicalHyper): void {
      scalePoints(positions, side, values, hyper.positionLengths);
      scalePoints(everything, side, values, hyper.lengths);
      fillTrainingMatrix(kernels, near, positions, side, size, 0);
      fillTrainingMatrix(kernels, rest, everything, side, size, 0);
      hyper.amplitudes.forEach((amplitude, f) => {
        for (let i = 0; i < size; i++)
          transposed[f * side + i] = factors[i * depth + f] = amplitude * points[i].factors[f];
      });
      kernels.multiplyTransposed(
        linear.byteOffset,
        0,
        factors.byteOffset,
        factors.byteOffset,
        side,
        side,
        depth,
        Shape.lowerResult,
      );
      const signalVariance = hyper.signal ** 2;
      setIdentity(matrix, side);
      for (let i = 0; i < size; i++) {
        for (let at = i * side; at <= i * side + i; at++)
          matrix[at] = (linear[at] *= near[at]) + (rest[at] *= signalVariance);
        matrix[i * side + i] += hyper.noise ** 2 + noiseFloor ** 2;
      }
    }

    /** With K⁻¹ in `matrix`. The sums run over the lower triangle, with the diagonal counted half. */
    function gradient(hyper: MechanicalHyper): number[] {
      let signalSlope = 0;
      let trace = 0;
      positionSlopes.fill(0);
      slopes.fill(0);
      upper.fill(0);
      const addLengthSlopes = (
        out: Float64Array,
        part: Float64Array,
        scaled: Float64Array,
        i: number,
      ): void => {
        row.set(matrix.subarray(i * side, i * side + i + 1));
        const [alphaAt, partAt] = [alpha.byteOffset, rowPointer(part, side, i)];
        kernels.addLengthGradient(
          out.byteOffset,
          row.byteOffset,
          partAt,
          alphaAt,
          scaled.byteOffset,
          side,
          out.length,
          i,
        );
      };
      for (let i = 0; i < size; i++) {
        addLengthSlopes(positionSlopes, linear, positions, i);
        addLengthSlopes(slopes, rest, everything, i);
        for (let j = 0, at = i * side; j <= i; j++, at++) {
          const weight = (j === i ? 1 : 2) * (alpha[i] * alpha[j] - matrix[at]);
          signalSlope += weight * rest[at];
          upper[at] = weight * near[at];
        }
        trace += alpha[i] ** 2 - matrix[i * side + i];
      }
      kernels.multiplyTransposed(
        weighted.byteOffset,
        0,
        transposed.byteOffset,
        upper.byteOffset,
        depth,
        side,
        side,
        Shape.lowerB,
      );
      const amplitudeSlopes = hyper.amplitudes.map((_, f) =>
        dot(weighted.subarray(f * side, (f + 1) * side), transposed.subarray(f * side)),
      );
      return [...positionSlopes, ...amplitudeSlopes, ...slopes, signalSlope, hyper.noise ** 2 * trace];
    }

    return work((point) => {
      const hyper = unpack(point, samples);
      fillKernel(hyper);
      if (!kernels.cholesky(matrix.byteOffset, side))
        return { value: -Infinity, gradient: zeros(point.length) };
      alpha.set(targets);
      solveFactored(matrix, side, alpha);
      const value = -0.5 * dot(targets, alpha) - logDiagonal(matrix, side);
      setIdentity(upper, side);
      kernels.solveRows(upper.byteOffset, side, matrix.byteOffset, side, true);
      const at = upper.byteOffset;
      kernels.multiplyTransposed(
        matrix.byteOffset,
        0,
        at,
        at,
        side,
        side,
        side,
        Shape.lowerResult | Shape.upperA,
      );
      return { value, gradient: gradient(hyper) };
    });
  });
}
