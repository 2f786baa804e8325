import { median, sum } from '../../core/math/statistics.ts';
import { clamp, range, type Vector } from '../../core/math/vectors.ts';
import { BoxQp } from '../../core/optim/box-qp.ts';

// Levenberg-Marquardt within bounds, on a Cauchy loss and a Gaussian prior. It minimises
//
//   Σ_series (1/τ) · Σ_samples ½ · w² · ln(1 + (r / (w·σ))²)  +  ½ · |prior(x)|²
//
// where σ is a series' noise, and τ the number of samples over which its residuals stay alike. Dividing by τ keeps a
// thousand samples of one error from counting as a thousand pieces of evidence.

/** w: the width that is 95% efficient on Gaussian noise (Holland and Welsch, 1977). */
const CAUCHY_WIDTH = 2.385;
/** The standard deviation of a Gaussian, per median of its absolute values. */
const SIGMA_PER_MEDIAN = 1.4826;
/** In σ. Beyond this a sample has less than a tenth of its weight. */
const OUTLIER = 3 * CAUCHY_WIDTH;
/** A step that lowers the cost, a negative log-probability, by less than this ends a search. */
const LEAST_GAIN = 0.05;
const DAMPING = { first: 1e-3, up: 8, down: 5, attempts: 6 };

export interface Unknown {
  lower: number;
  upper: number;
  /** Of a finite difference. It is long, since friction makes the cost rough on a small scale. */
  step: number;
}

/** A Gaussian belief about the sum of some unknowns. */
export interface Belief {
  unknowns: readonly number[];
  mean: number;
  spread: number;
}

export interface SeriesSource {
  samples: number;
  /** The unknowns that its residuals depend on. */
  unknowns: readonly number[];
  residuals(x: Vector, out: Float64Array): void;
  /** The samples from which the noise is judged, and the least that it can be. */
  telling: readonly number[];
  leastNoise: number;
  /** Residuals this many samples apart are taken to be independent. */
  memory: number;
}

/** The residuals of one measured signal, and how far they are trusted. */
export class Series {
  noise = 1;
  private correlated = 1;
  private readonly values: Float64Array;

  constructor(readonly source: SeriesSource) {
    this.values = new Float64Array(source.samples);
  }

  /** Estimates σ, and τ by batch means, from the residuals at x. */
  reweigh(x: Vector): void {
    const { values, source } = this;
    source.residuals(x, values);
    const typical = median(source.telling.map((sample) => Math.abs(values[sample])));
    this.noise = Math.max(source.leastNoise, SIGMA_PER_MEDIAN * typical);
    const pulls = values.map((value) => value * this.weightOf(value));
    const batches = range(Math.ceil(pulls.length / source.memory)).map((batch) =>
      sum(pulls.subarray(batch * source.memory, (batch + 1) * source.memory)),
    );
    const power = sum(pulls.map((pull) => pull ** 2));
    this.correlated = power > 0 ? Math.max(1, sum(batches.map((batch) => batch ** 2)) / power) : 1;
  }

  cost(x: Vector): number {
    const { values } = this;
    this.source.residuals(x, values);
    const scale = 1 / (CAUCHY_WIDTH * this.noise);
    let total = 0;
    for (let i = 0; i < values.length; i++) total += Math.log(1 + (scale * values[i]) ** 2);
    return (CAUCHY_WIDTH ** 2 * total) / (2 * this.correlated);
  }

  outlierShare(x: Vector): number {
    this.source.residuals(x, this.values);
    return this.values.filter((value) => Math.abs(value) > OUTLIER * this.noise).length / this.values.length;
  }

  /** Adds its Gauss-Newton terms to a problem whose variables are the unknowns in `free`. */
  linearise(x: Vector, unknowns: readonly Unknown[], free: readonly number[], problem: BoxQp): void {
    const { values, source } = this;
    source.residuals(x, values);
    const weights = new Float64Array(values.length);
    const precision = 1 / (this.correlated * this.noise ** 2);
    for (let i = 0; i < weights.length; i++) weights[i] = precision * this.weightOf(values[i]);
    const variables = range(free.length).filter((variable) => source.unknowns.includes(free[variable]));
    const slopes = variables.map((variable) => this.slope(x, free[variable], unknowns[free[variable]]));
    const weighted = new Float64Array(values.length);
    variables.forEach((row, a) => {
      const slope = slopes[a];
      for (let i = 0; i < weighted.length; i++) weighted[i] = weights[i] * slope[i];
      problem.gradient[row] += product(weighted, values);
      for (let b = 0; b <= a; b++)
        problem.hessian[row * free.length + variables[b]] += product(weighted, slopes[b]);
    });
  }

  private slope(x: Vector, index: number, { step, upper }: Unknown): Float64Array {
    const { values } = this;
    const signed = x[index] + step > upper ? -step : step;
    const slope = new Float64Array(values.length);
    this.source.residuals(x.with(index, x[index] + signed), slope);
    for (let i = 0; i < slope.length; i++) slope[i] = (slope[i] - values[i]) / signed;
    return slope;
  }

  private weightOf(residual: number): number {
    return 1 / (1 + (residual / (CAUCHY_WIDTH * this.noise)) ** 2);
  }
}

/** The common `dot` sees many kinds of array, which makes it several times slower. */
function product(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

export interface Objective {
  unknowns: readonly Unknown[];
  beliefs: readonly Belief[];
  series: readonly Series[];
}

function surprise({ unknowns, mean, spread }: Belief, x: Vector): number {
  return (sum(unknowns.map((index) => x[index])) - mean) / spread;
}

export function costOf({ beliefs, series }: Objective, x: Vector): number {
  return sum(series.map((each) => each.cost(x))) + sum(beliefs.map((belief) => surprise(belief, x) ** 2 / 2));
}

/** The quadratic model of the cost around x, in the steps of the unknowns in `free`. */
export function quadraticAt(
  { unknowns, beliefs, series }: Objective,
  x: Vector,
  free: readonly number[],
): BoxQp {
  const problem = new BoxQp(free.length);
  for (const each of series) each.linearise(x, unknowns, free, problem);
  for (const belief of beliefs) {
    const row = Float64Array.from(free, (index) => (belief.unknowns.includes(index) ? 1 / belief.spread : 0));
    problem.addRow(row, 0, surprise(belief, x), 1);
  }
  free.forEach((index, variable) => {
    problem.lower[variable] = unknowns[index].lower - x[index];
    problem.upper[variable] = unknowns[index].upper - x[index];
  });
  return problem;
}

/** A point that is no worse than the start, and differs from it only in the unknowns in `free`. */
export function minimise(
  objective: Objective,
  start: Vector,
  free: readonly number[],
  iterations: number,
): Vector {
  let x = start;
  let cost = costOf(objective, x);
  let damping = DAMPING.first;
  for (let iteration = 0, gain = Infinity; gain > LEAST_GAIN && iteration < iterations; iteration++) {
    const problem = quadraticAt(objective, x, free);
    const diagonal = free.map((_, variable) => problem.hessian[variable * (free.length + 1)]);
    gain = 0;
    for (let attempt = 0; gain === 0 && attempt < DAMPING.attempts; attempt++) {
      diagonal.forEach(
        (entry, variable) => (problem.hessian[variable * (free.length + 1)] = entry * (1 + damping)),
      );
      problem.x.fill(0);
      problem.solve();
      const trial = [...x];
      free.forEach((index, variable) => {
        const { lower, upper } = objective.unknowns[index];
        trial[index] = clamp(x[index] + problem.x[variable], lower, upper);
      });
      const trialCost = costOf(objective, trial);
      damping *= trialCost < cost ? 1 / DAMPING.down : DAMPING.up;
      if (!(trialCost < cost)) continue;
      gain = cost - trialCost;
      cost = trialCost;
      x = trial;
    }
  }
  return x;
}
