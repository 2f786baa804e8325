// The mean of a Gaussian process and its gradient, one query at a time, through the float64 SIMD kernel:
//   f(x, φ) = Σ_c φ_c·Σ_j weights[c][j]·exp(−½·Σ_d ((x_d − point_jd)/ℓ_d)²).
// A plain process has one row of weights and φ = 1.
import type { Vector } from '../math/vectors.ts';
import { allocate, roundUp, type Allocation } from '../simd/arena.ts';
import type { Posterior } from './posterior.ts';
import { scalePoints } from './training-matrix.ts';

type Arrays = 'points' | 'weights' | 'query' | 'factors' | 'sums' | 'slopes' | 'scratch';

export class KernelExpansion {
  /** ∂f/∂φ at the latest query. */
  readonly sums: Float64Array;
  private readonly memory: Allocation<Arrays, Float64Array>;
  private readonly origin: Float64Array;
  private readonly inverseLengths: Float64Array;
  private readonly side: number;
  /** The pointers of the kernel's arguments, since reading `byteOffset` is slow. */
  private readonly at: Record<Arrays, number>;

  /** Only the first entries of each point count, as many as there are length scales. */
  constructor(points: readonly Vector[], lengthScales: Vector, weights: readonly ArrayLike<number>[]) {
    const inputs = lengthScales.length;
    this.side = roundUp(points.length, 4);
    const lengths = {
      points: inputs * this.side,
      weights: weights.length * this.side,
      query: inputs,
      factors: weights.length,
      sums: weights.length,
      slopes: inputs,
      scratch: this.side,
    };
    const memory = (this.memory = allocate(Float64Array, lengths));
    const names = Object.keys(lengths) as Arrays[];
    this.at = Object.fromEntries(names.map((name) => [name, memory[name].byteOffset])) as Record<
      Arrays,
      number
    >;
    if (points.length > 0) scalePoints(memory.points, this.side, points, lengthScales);
    weights.forEach((row, c) => memory.weights.set(row, c * this.side));
    memory.factors.fill(1);
    this.origin = Float64Array.from(lengthScales, (_, d) => points.at(0)?.[d] ?? 0);
    this.inverseLengths = Float64Array.from(lengthScales, (length) => 1 / length);
    this.sums = memory.sums;
  }

  static ofPosterior({ points, hyper, weights }: Posterior): KernelExpansion {
    return new KernelExpansion(points, hyper.lengthScales, [weights]);
  }

  /** Returns f. If `gradient` is given, ∂f/∂x is added to it. */
  evaluate(x: ArrayLike<number>, gradient?: Float64Array, phi?: Float64Array): number {
    const { at, origin, inverseLengths } = this;
    const { kernels, query, factors, sums, slopes } = this.memory;
    const inputs = origin.length;
    const count = sums.length;
    for (let d = 0; d < inputs; d++) query[d] = (x[d] - origin[d]) * inverseLengths[d];
    if (phi) for (let c = 0; c < count; c++) factors[c] = phi[c];
    const factorsAt = gradient ? at.factors : 0;
    kernels.kernelSums(
      at.sums,
      at.slopes,
      at.query,
      at.points,
      this.side,
      inputs,
      at.weights,
      count,
      factorsAt,
      at.scratch,
    );
    if (gradient) for (let d = 0; d < inputs; d++) gradient[d] += slopes[d] * inverseLengths[d];
    let value = 0;
    for (let c = 0; c < count; c++) value += factors[c] * sums[c];
    return value;
  }

  free(): void {
    this.memory.free();
  }
}
