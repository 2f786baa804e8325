import { Random } from '../../math/random.ts';
import { quantile } from '../../math/statistics.ts';
import { column, zeros, type Vector } from '../../math/vectors.ts';

/** Quantiles are exact up to this many rows, and beyond that are those of a seeded sample of so many. */
const KEPT = 50_000;
const QUANTILES = { q01: 0.01, q10: 0.1, q50: 0.5, q90: 0.9, q99: 0.99 };

export const STATISTICS = ['min', 'max', 'mean', 'std', 'count', ...Object.keys(QUANTILES)];

/** LeRobot's statistics of a feature, per component, in bounded memory. */
export class RunningStatistics {
  private count = 0;
  private readonly min: number[];
  private readonly max: number[];
  private readonly mean: number[];
  private readonly squares: number[];
  private readonly sample: Vector[] = [];
  private random: Random | undefined;

  constructor(width: number) {
    [this.min, this.max, this.mean, this.squares] = [Infinity, -Infinity, 0, 0].map((start) =>
      zeros(width).fill(start),
    );
  }

  add(row: Vector): void {
    this.count++;
    // Welford's update.
    row.forEach((value, i) => {
      const change = value - this.mean[i];
      this.mean[i] += change / this.count;
      this.squares[i] += change * (value - this.mean[i]);
      this.min[i] = Math.min(this.min[i], value);
      this.max[i] = Math.max(this.max[i], value);
    });
    const slot = this.count <= KEPT ? this.count - 1 : (this.random ??= new Random(1)).integer(this.count);
    if (slot < KEPT) this.sample[slot] = row;
  }

  /** In the order of STATISTICS. */
  result(): Record<string, number[]> {
    const { min, max, mean, count } = this;
    const sorted = mean.map((_, i) => Float64Array.from(column(this.sample, i)).sort());
    const quantiles = Object.entries(QUANTILES).map(
      ([name, share]) => [name, sorted.map((values) => quantile(values, share))] as const,
    );
    return {
      min,
      max,
      mean,
      std: this.squares.map((total) => Math.sqrt(total / count)),
      count: [count],
      ...Object.fromEntries(quantiles),
    };
  }
}
