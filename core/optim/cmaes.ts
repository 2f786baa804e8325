import type { Random } from '../math/random.ts';
import { sum } from '../math/statistics.ts';
import { setIdentity, solveLower } from '../math/triangular.ts';
import { dot, norm, type Vector } from '../math/vectors.ts';
import { allocate, roundUp, Shape, type Allocation } from '../simd/arena.ts';
import { fromBounds, intoBounds } from './bounds.ts';
import { ratesFor, type Rates } from './cmaes-rates.ts';

export interface CmaesOptions {
  start: Vector;
  sigma: number;
  /** Multiplies sigma for each coordinate at the start. */
  scales?: Vector | undefined;
  population: number;
  /** Keeps every coordinate within ± this; 0 or less is unbounded. */
  bound: number;
  random: Random;
}

/** All that a search has learned, as plain data. */
export interface CmaesState {
  sigma: number;
  generation: number;
  indefinite: boolean;
  arrays: Float64Array[];
}

type Matrix = 'covariance' | 'factor' | 'normals' | 'steps' | 'columns' | 'weightedColumns';

/**
 * Active CMA-ES in ask-and-tell form. Candidates are m + σ·A·z with A the Cholesky factor of the covariance,
 * which costs a small fraction of an eigendecomposition and adapts as well (Krause, Arbonès and Igel, 2016).
 */
export class Cmaes {
  readonly size: number;
  readonly population: number;
  sigma: number;
  generation = 0;

  private readonly rates: Rates;
  private readonly centre: Float64Array;
  private readonly sigmaPath: Float64Array;
  private readonly covariancePath: Float64Array;
  /** Padded sizes: of a candidate, and of the population with one more column for the rank-one update. */
  private readonly side: number;
  private readonly depth: number;
  private readonly memory: Allocation<Matrix, Float64Array>;
  private injected = -1;
  private indefinite = false;

  /** Starts a search, or takes up one with the same options from its `state`. */
  constructor(
    private readonly options: CmaesOptions,
    state?: CmaesState,
  ) {
    this.size = options.start.length;
    this.population = options.population;
    this.sigma = options.sigma;
    this.rates = ratesFor(this.size, this.population);
    this.centre = Float64Array.from(options.start, (value) => fromBounds(value, options.bound));
    this.sigmaPath = new Float64Array(this.size);
    this.covariancePath = new Float64Array(this.size);
    this.side = roundUp(this.size, 4);
    this.depth = roundUp(this.population + 1, 4);
    const [square, block] = [this.side * this.side, this.side * this.depth];
    this.memory = allocate(Float64Array, {
      covariance: square,
      factor: square,
      normals: block,
      steps: block,
      columns: block,
      weightedColumns: block,
    });
    for (let i = 0; i < this.side; i++) {
      const scale = options.scales?.[i] ?? 1;
      this.memory.factor[i * (this.side + 1)] = scale;
      this.memory.covariance[i * (this.side + 1)] = scale * scale;
    }
    if (!state) return;
    ({ sigma: this.sigma, generation: this.generation, indefinite: this.indefinite } = state);
    this.learnedArrays().forEach((array, i) => array.set(state.arrays[i]));
  }

  get state(): CmaesState {
    const { sigma, generation, indefinite } = this;
    return { sigma, generation, indefinite, arrays: this.learnedArrays().map((array) => array.slice()) };
  }

  /** The middle of the distribution, within the bounds. */
  get mean(): number[] {
    return Array.from(this.centre, (value) => intoBounds(value, this.options.bound));
  }

  /** True once going on is pointless: the covariance is past 1e14 in condition, or steps are lost in rounding. */
  get degenerate(): boolean {
    let [widest, narrowest, farthest] = [0, Infinity, 1e-3];
    for (let i = 0; i < this.size; i++) {
      const width = this.memory.factor[i * (this.side + 1)];
      widest = Math.max(widest, width);
      narrowest = Math.min(narrowest, width);
      farthest = Math.max(farthest, Math.abs(this.centre[i]));
    }
    const reach = this.sigma * widest;
    return this.indefinite || reach < 1e-14 * farthest || reach > 1e14 || widest > 1e7 * narrowest;
  }

  /** A generation of candidates, one after another. An `elite` takes the place of the last. */
  ask(elite?: Vector): Float64Array {
    const { size, side, population, centre, sigma } = this;
    const { kernels, normals, steps, factor } = this.memory;
    const { random, bound } = this.options;
    for (let k = 0; k < population; k++) random.fillNormal(normals, k * side, size);
    this.injected = elite ? population - 1 : -1;
    if (elite) normals.set(this.normalsOf(elite), this.injected * side);
    kernels.multiplyTransposed(
      steps.byteOffset,
      0,
      normals.byteOffset,
      factor.byteOffset,
      roundUp(population, 4),
      side,
      side,
      Shape.lowerB,
    );
    const candidates = new Float64Array(population * size);
    for (let k = 0; k < population; k++) {
      for (let i = 0; i < size; i++)
        candidates[k * size + i] = intoBounds(centre[i] + sigma * steps[k * side + i], bound);
    }
    if (elite) candidates.set(elite, this.injected * size);
    return candidates;
  }

  /** Moves the distribution, given the indices of the last generation's candidates from best to worst. */
  tell(ranking: readonly number[]): void {
    const { size, rates } = this;
    const meanStep = this.recombine(this.memory.steps, ranking);
    for (let i = 0; i < size; i++) this.centre[i] += this.sigma * meanStep[i];
    this.generation++;

    this.extendPath(this.sigmaPath, rates.sigmaPath, this.recombine(this.memory.normals, ranking), 1);
    const pathRatio = norm(this.sigmaPath) / rates.expectedNorm;
    const warmUp = Math.sqrt(1 - (1 - rates.sigmaPath) ** (2 * this.generation));
    // While σ is catching up with a slope, the covariance must not stretch along it too.
    const steady = pathRatio / warmUp < 1.4 + 2 / (size + 1);
    this.extendPath(this.covariancePath, rates.covariancePath, meanStep, steady ? 1 : 0);
    this.adaptCovariance(ranking, steady);
    this.sigma *= Math.exp(Math.min(1, (rates.sigmaPath / rates.sigmaDamping) * (pathRatio - 1)));
  }

  /** Gives back its memory. It may not be used afterwards. */
  free(): void {
    this.memory.free();
  }

  private learnedArrays(): Float64Array[] {
    return [this.centre, this.sigmaPath, this.covariancePath, this.memory.covariance, this.memory.factor];
  }

  /** The z that gives this point, cut to a usual length (Hansen, 2011: injecting external solutions). */
  private normalsOf(point: Vector): Float64Array {
    const z = this.centre.map(
      (middle, i) => (fromBounds(point[i], this.options.bound) - middle) / this.sigma,
    );
    solveLower(this.memory.factor, this.side, z);
    const shrink = Math.min(1, (Math.sqrt(this.size) + (2 * this.size) / (this.size + 2)) / norm(z));
    return z.map((value) => shrink * value);
  }

  private recombine(rows: Float64Array, ranking: readonly number[]): Float64Array {
    const { size, side } = this;
    const { weights } = this.rates;
    const result = new Float64Array(size);
    for (let rank = 0; weights[rank] > 0; rank++) {
      const row = ranking[rank] * side;
      for (let i = 0; i < size; i++) result[i] += weights[rank] * rows[row + i];
    }
    return result;
  }

  private extendPath(path: Float64Array, rate: number, step: Float64Array, share: number): void {
    const gain = share * Math.sqrt(rate * (2 - rate) * this.rates.effectiveParents);
    for (let i = 0; i < path.length; i++) path[i] = (1 - rate) * path[i] + gain * step[i];
  }

  private adaptCovariance(ranking: readonly number[], steady: boolean): void {
    const { size, side, depth, population, rates } = this;
    const { kernels, covariance, factor, normals, steps, columns, weightedColumns } = this.memory;
    const setColumn = (index: number, values: Float64Array, offset: number, weight: number): void => {
      for (let i = 0; i < size; i++) {
        columns[i * depth + index] = values[offset + i];
        weightedColumns[i * depth + index] = weight * values[offset + i];
      }
    };
    ranking.forEach((k, rank) => {
      let weight = rates.weights[rank];
      if (weight < 0) {
        const z = normals.subarray(k * side, k * side + size);
        weight *= k === this.injected ? 0 : size / dot(z, z);
      }
      setColumn(rank, steps, k * side, rates.rankMu * weight);
    });
    setColumn(population, this.covariancePath, 0, rates.rankOne);
    const stalled = steady ? 0 : rates.covariancePath * (2 - rates.covariancePath);
    const keep = 1 - rates.rankOne * (1 - stalled) - rates.rankMu * sum(rates.weights);
    kernels.multiplyTransposed(
      covariance.byteOffset,
      keep,
      weightedColumns.byteOffset,
      columns.byteOffset,
      side,
      side,
      depth,
      Shape.lowerResult,
    );
    for (let i = size; i < side; i++) covariance[i * (side + 1)] = 1;

    // The covariance changes slowly, so its factor may lag by a few generations.
    const gap = Math.max(1, Math.floor(0.5 / (size * (rates.rankOne + rates.rankMu))));
    if (this.generation % gap !== 0) return;
    factor.set(covariance);
    if (kernels.cholesky(factor.byteOffset, side)) return;
    this.indefinite = true;
    setIdentity(factor, side);
  }
}
