import { median, minimum } from '../core/math/statistics.ts';
import { range } from '../core/math/vectors.ts';

export interface BenchOptions {
  peer?: string;
  peerSeconds: number;
  peerRuns: number;
  seeds?: number;
  firstSeed: number;
  timeLimit: number;
}

export interface Figure {
  name: string;
  value: string;
  target?: { text: string; met: boolean };
}

export type Part = (options: BenchOptions) => Figure[] | Promise<Figure[]>;

function amount(value: number, unit: string): string {
  const digits = value.toLocaleString('en', { maximumSignificantDigits: 3 });
  return unit.length > 1 || unit === 's' ? `${digits} ${unit}` : `${digits}${unit}`;
}

export function plain(name: string, value: number, unit = ''): Figure {
  return { name, value: amount(value, unit) };
}

export function atLeast(name: string, value: number, least: number, unit = ''): Figure {
  return { ...plain(name, value, unit), target: { text: `≥ ${amount(least, unit)}`, met: value >= least } };
}

export function atMost(name: string, value: number, most: number, unit = ''): Figure {
  return { ...plain(name, value, unit), target: { text: `≤ ${amount(most, unit)}`, met: value <= most } };
}

/** User and system time of this process. */
export function cpuSeconds(work: () => void): number {
  const before = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

/** Calls a second: the median of nine timings in CPU time, after a warm-up. */
export function rate(work: () => void): number {
  const calls = Math.ceil(0.1 / Math.max(1e-5, minimum(range(20).map(() => cpuSeconds(work)))));
  return median(range(9).map(() => calls / cpuSeconds(() => range(calls).forEach(work))));
}
