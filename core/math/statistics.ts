import type { Vector } from './vectors.ts';

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

export function mean(values: Vector | Float64Array): number {
  return sum(values) / values.length;
}

/** With divisor N − 1; zero for fewer than two values. */
export function standardDeviation(values: Vector): number {
  if (values.length < 2) return 0;
  const centre = mean(values);
  return Math.sqrt(sum(values.map((value) => (value - centre) ** 2)) / (values.length - 1));
}

/** Interpolates linearly between order statistics, as NumPy does by default. */
export function quantile(values: ArrayLike<number>, share: number): number {
  const sorted = Float64Array.from(values).sort();
  const position = share * (sorted.length - 1);
  const low = sorted[Math.floor(position)];
  const high = sorted[Math.ceil(position)];
  if (low === high || !Number.isFinite(low)) return low;
  return low + (high - low) * (position - Math.floor(position));
}

export function median(values: ArrayLike<number>): number {
  return quantile(values, 0.5);
}

/** Unlike `Math.max(...values)`, takes lists of any length. */
export function maximum(values: Iterable<number>): number {
  let best = -Infinity;
  for (const value of values) if (value > best) best = value;
  return best;
}

export function minimum(values: Iterable<number>): number {
  let best = Infinity;
  for (const value of values) if (value < best) best = value;
  return best;
}
