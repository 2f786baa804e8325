import { range } from '../../../core/math/vectors.ts';
import type { RunEntry } from '../../../lab/api/protocol.ts';
import type { PlotSpec } from '../../plot/spec.ts';

export type SortKey =
  'name' | 'scenario' | 'status' | 'episodes' | 'bestReturn' | 'solvedEpisode' | 'createdAt';

export interface Sorting {
  key: SortKey;
  descending: boolean;
}

const COLLATOR = new Intl.Collator(undefined, { numeric: true, sensitivity: 'base' });

export function canResume({ origin, status }: RunEntry): boolean {
  return origin === 'droplab' && ['stopped', 'interrupted', 'failed'].includes(status);
}

/** The runs in which every word of the query is found somewhere. */
export function searchRuns(runs: readonly RunEntry[], query: string): RunEntry[] {
  const words = query.toLowerCase().split(/\s+/);
  return runs.filter(({ name, scenario, status, tags, notes, seed }) => {
    const text = [name, scenario, status, ...tags, notes, seed].join(' ').toLowerCase();
    return words.every((word) => text.includes(word));
  });
}

/** Runs that have no value come last, in either direction. */
export function sortRuns(runs: readonly RunEntry[], { key, descending }: Sorting): RunEntry[] {
  const valueOf = (run: RunEntry): string | number | null =>
    key === 'episodes' ? run.returns.length : run[key];
  return runs.toSorted((first, second) => {
    const [a, b] = [valueOf(first), valueOf(second)];
    if (a === null || b === null) return Number(a === null) - Number(b === null);
    const order = typeof a === 'string' ? COLLATOR.compare(a, String(b)) : a - Number(b);
    return descending ? -order : order;
  });
}

export function overlayPlot(runs: readonly RunEntry[]): PlotSpec {
  const episodes = range(Math.max(2, ...runs.map(({ returns }) => returns.length)));
  const [level, ...others] = new Set(runs.map(({ solvedAt }) => solvedAt));
  return {
    title: 'Learning curves',
    x: { label: 'episode', values: episodes.map((i) => i + 1), whole: true },
    yLabel: 'return',
    curves: runs.map(({ name, returns }, color) => ({
      label: name,
      color,
      style: 'marked',
      values: episodes.map((i) => returns[i] ?? null),
    })),
    level: typeof level === 'number' && others.length === 0 ? { label: 'solved', value: level } : undefined,
  };
}
