import { maximum, quantile } from '../math/statistics.ts';
import { range, type Vector } from '../math/vectors.ts';
import type { RunFacts } from './facts.ts';

export const AXES = {
  episodes: 'episode',
  interaction: 'interaction time (s)',
  computing: 'computing time (s)',
};
export type Axis = keyof typeof AXES;

export const MEASURES = { return: 'best return so far', solved: 'share of runs solved' };
export type Measure = keyof typeof MEASURES;

/** Over a group's runs, at each x. Null until every one of them has an episode. */
export type Curve = Record<'median' | 'q1' | 'q3' | 'solved', (number | null)[]>;

/** With more distinct times than this, an even grid is used. */
const MOST_POINTS = 200;

/** Where each episode ends on the axis. */
export function positionsOf(run: RunFacts, axis: Axis): number[] {
  let total = 0;
  // Rounded, so that 3 × 0.1 and 0.3 are one point.
  return (axis === 'episodes' ? run.returns.map(() => 1) : (run[axis] ?? [])).map((step) =>
    Number((total += step).toPrecision(12)),
  );
}

export function gridOf(runs: readonly RunFacts[], axis: Axis): number[] {
  const all = [...new Set(runs.flatMap((run) => positionsOf(run, axis)))].sort((a, b) => a - b);
  const last = all[all.length - 1];
  return axis === 'episodes' || all.length <= MOST_POINTS
    ? all
    : range(MOST_POINTS).map((i) => last * (i / (MOST_POINTS - 1)));
}

/** A run that has ended keeps its best. */
function bestSoFar(run: RunFacts, axis: Axis, grid: Vector): number[] {
  const positions = positionsOf(run, axis);
  let [next, best] = [0, -Infinity];
  return grid.map((x) => {
    while (next < positions.length && positions[next] <= x) best = Math.max(best, run.returns[next++]);
    return best;
  });
}

export function curveOf(runs: readonly RunFacts[], axis: Axis, grid: Vector): Curve {
  const bests = runs.map((run) => bestSoFar(run, axis, grid));
  // Past the end of its longest run, nothing is known of a group.
  const end = maximum(runs.map((run) => positionsOf(run, axis).at(-1) ?? 0));
  const last = grid.findIndex((x) => x >= end);
  const columns = grid
    .map((_, i) => bests.map((best) => best[i]))
    .map((values, i) => (values.includes(-Infinity) || i > last ? undefined : values));
  const at = (share: number): (number | null)[] =>
    columns.map((values) => (values ? quantile(values, share) : null));
  const solved = columns.map((values) =>
    values && runs.some(({ solvedAt }) => solvedAt !== null)
      ? values.filter((value, i) => value >= (runs[i].solvedAt ?? Infinity)).length / runs.length
      : null,
  );
  return { median: at(0.5), q1: at(0.25), q3: at(0.75), solved };
}
