// One Gaussian process with the mechanical kernel, projected on a few of its points as ../../gp/sparse-posterior.ts is.
// With K ≈ VᵀV, M the transposed block of V at the pivots, s the noise's variance, F·Fᵀ = V·Vᵀ + s·I and a = M⁻¹k:
//   mean = kᵀ·M⁻ᵀ(F·Fᵀ)⁻¹Vy,   variance = k(x, x) − |a|² + s·|F⁻¹a|² + s.
import { KernelExpansion } from '../../gp/expansion.ts';
import { lowRankFactor } from '../../gp/pivoted-cholesky.ts';
import { withGrowingRidge } from '../../gp/training-matrix.ts';
import { factorInPlace, solveFactored, solveLower, solveLowerTransposed } from '../../math/triangular.ts';
import { dot, type Vector } from '../../math/vectors.ts';
import type { MechanicalInputs } from './inputs.ts';
import { covariance, type MechanicalHyper, type MechanicalSamples } from './kernel.ts';

/** Points are taken until none has more unexplained variance than this share of the noise's. */
const UNEXPLAINED_SHARE = 0.02;
const MAX_POINTS = 256;
/** The variance uses only the first pivots, since its cost grows with their square. That errs on the side of doubt. */
const MAX_VARIANCE_POINTS = 96;

export interface MechanicalPosterior {
  hyper: MechanicalHyper;
  points: readonly { values: Vector; factors: Vector }[];
  weights: Float64Array;
  /** M and F, each with a row and a column per point. */
  pivotBlock: Float64Array;
  factor: Float64Array;
}

export function mechanicalPosterior(
  { points, targets, positionCount }: MechanicalSamples,
  hyper: MechanicalHyper,
): MechanicalPosterior {
  const [{ values, factors }] = points;
  const sizes = [hyper.positionLengths, hyper.lengths, hyper.amplitudes].map(({ length }) => length);
  if (sizes.join() !== [positionCount, values.length, factors.length].join())
    throw new RangeError('the hyperparameters are those of another mechanism');
  const noise = hyper.noise ** 2;
  const lowRank = lowRankFactor(
    points.map((point) => covariance(hyper, point, point)),
    (pivot, row) => points.forEach((point, i) => (row[i] = covariance(hyper, points[pivot], point))),
    () => UNEXPLAINED_SHARE * noise,
    MAX_POINTS,
  );
  try {
    const { pivots, rows, columns, gram, side } = lowRank;
    const size = pivots.length;
    const square = (entry: (i: number, k: number) => number): Float64Array =>
      new Float64Array(size * size).map((_, at) =>
        at % size <= Math.floor(at / size) ? entry(Math.floor(at / size), at % size) : 0,
      );
    const pivotBlock = square((i, k) => rows[k * columns + pivots[i]]);
    const factor = withGrowingRidge(noise, (ridge) => {
      const matrix = square((i, k) => gram[i * side + k] + (i === k ? ridge : 0));
      return factorInPlace(matrix, size, size) ? matrix : undefined;
    });
    const weights = Float64Array.from(pivots, (_, k) => dot(targets, rows.subarray(k * columns)));
    solveFactored(factor, size, weights);
    solveLowerTransposed(pivotBlock, size, weights);
    return { hyper, points: pivots.map((i) => points[i]), weights, pivotBlock, factor };
  } finally {
    lowRank.free();
  }
}

/** Evaluates a posterior at whatever its `inputs` have last read. */
export class MechanicalProcess {
  readonly cost: { mean: number; stochastic: number };
  readonly noise: number;
  private readonly linear: KernelExpansion;
  private readonly rest: KernelExpansion;
  private readonly byValues: Float64Array;
  private readonly projection: Float64Array;

  constructor(
    private readonly posterior: MechanicalPosterior,
    private readonly inputs: MechanicalInputs,
  ) {
    const { hyper, points, weights } = posterior;
    const values = points.map((point) => point.values);
    const rows = hyper.amplitudes.map((amplitude, f) =>
      weights.map((weight, i) => weight * amplitude ** 2 * points[i].factors[f]),
    );
    this.linear = new KernelExpansion(values, hyper.positionLengths, rows);
    this.rest = new KernelExpansion(values, hyper.lengths, [
      weights.map((weight) => weight * hyper.signal ** 2),
    ]);
    this.byValues = new Float64Array(inputs.values.length);
    this.projection = new Float64Array(Math.min(points.length, MAX_VARIANCE_POINTS));
    this.noise = hyper.noise;
    // Operations in float64 count four times those of the float32 kernels, and those outside a kernel twenty times.
    const perPoint = 3 * (hyper.positionLengths.length + hyper.lengths.length) + 2 * rows.length + 40;
    const mean = 4 * points.length * perPoint;
    this.cost = { mean, stochastic: 20 * this.projection.length * (perPoint + 2 * this.projection.length) };
  }

  /** If `jacobian` is given, the derivatives by the point are written to it at `offset`. */
  mean(jacobian?: Float64Array, offset = 0): number {
    const { inputs, linear, rest } = this;
    const byValues = jacobian && this.byValues.fill(0);
    const mean =
      linear.evaluate(inputs.values, byValues, inputs.factors) + rest.evaluate(inputs.values, byValues);
    if (jacobian) inputs.differentiate(this.byValues, linear.sums, jacobian, offset);
    return mean;
  }

  /** Without the noise. */
  variance(): number {
    const { inputs, projection } = this;
    const { hyper, points, pivotBlock, factor } = this.posterior;
    for (let i = 0; i < projection.length; i++) projection[i] = covariance(hyper, inputs, points[i]);
    solveLower(pivotBlock, points.length, projection);
    const unexplained = Math.max(0, covariance(hyper, inputs, inputs) - dot(projection, projection));
    solveLower(factor, points.length, projection);
    return unexplained + hyper.noise ** 2 * dot(projection, projection);
  }

  free(): void {
    this.linear.free();
    this.rest.free();
  }
}
