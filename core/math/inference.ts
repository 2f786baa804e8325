import { Random } from './random.ts';
import { quantile, sum } from './statistics.ts';
import { range, type Vector } from './vectors.ts';

/** The chance that a standard normal value exceeds z, to some 13 digits. */
export function normalTail(z: number): number {
  if (z < 0) return 1 - normalTail(-z);
  const density = Math.exp(-0.5 * z * z) / Math.sqrt(2 * Math.PI);
  if (z < 2.5) {
    // Φ(z) − ½ = φ(z)·Σ z²ⁿ⁺¹/(2n+1)!!
    let total = 0;
    for (let term = z, n = 3; term > 1e-17 * total; term *= (z * z) / n, n += 2) total += term;
    return 0.5 - density * total;
  }
  // Laplace's continued fraction: φ(z)/(z + 1/(z + 2/(z + …)))
  return density / range(150).reduce((rest, i) => z + (150 - i) / rest, z);
}

export interface RankTest {
  /** The pairs in which the first sample's value is the greater, a tie counting half. */
  u: number;
  /** Two-sided. */
  p: number;
  method: 'exact' | 'normal';
}

/** As in SciPy: exact if a sample has no more than this many values, and no two values are equal. */
const EXACT_UP_TO = 8;

/** The number of orders of m and n values that give each U: the coefficients of a Gaussian binomial. */
function orderCounts(m: number, n: number): number[] {
  const counts = [1, ...Array<number>(m * n).fill(0)];
  for (let i = 1; i <= m; i++) {
    for (let u = m * n; u >= n + i; u--) counts[u] -= counts[u - n - i];
    for (let u = i; u <= m * n; u++) counts[u] += counts[u - i];
  }
  return counts;
}

/** The Mann–Whitney test. Values may be infinite. The normal form is corrected for ties and for continuity. */
export function rankTest(a: Vector, b: Vector): RankTest {
  const u = sum(a.map((x) => sum(b.map((y) => (x > y ? 1 : x === y ? 0.5 : 0)))));
  const [m, n] = [Math.min(a.length, b.length), Math.max(a.length, b.length)];
  const ties = new Map<number, number>();
  for (const value of [...a, ...b]) ties.set(value, (ties.get(value) ?? 0) + 1);
  const lesser = Math.min(u, m * n - u);
  if (m <= EXACT_UP_TO && ties.size === m + n) {
    const counts = orderCounts(m, n);
    return { u, p: Math.min(1, (2 * sum(counts.slice(0, lesser + 1))) / sum(counts)), method: 'exact' };
  }
  const total = m + n;
  const variance =
    ((m * n) / 12) * (total + 1 - sum([...ties.values()].map((t) => t ** 3 - t)) / (total * (total - 1)));
  return {
    u,
    p: variance > 0 ? Math.min(1, 2 * normalTail(((m * n) / 2 - lesser - 0.5) / Math.sqrt(variance))) : 1,
    method: 'normal',
  };
}

const RESAMPLES = 2_000;

/** A 95% percentile interval of the median. Its draws are seeded, so the same values always give the same interval. */
export function bootstrapMedian(values: Vector): [number, number] {
  const random = new Random(values.length);
  const sorted = values.toSorted((a, b) => (a === b ? 0 : a - b));
  const drawn = new Float64Array(values.length);
  const medians = range(RESAMPLES).map(() => {
    for (let i = 0; i < drawn.length; i++) drawn[i] = sorted[random.integer(drawn.length)];
    return quantile(drawn, 0.5);
  });
  return [quantile(medians, 0.025), quantile(medians, 0.975)];
}
