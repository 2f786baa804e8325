import { maximum } from '../math/statistics.ts';
import type { Motion } from './problem.ts';
import { excessOf } from './space.ts';
import type { Task } from './task.ts';

/** Each of Dynobench's figures: its flag, and what it must stay below. */
export const FIGURES = {
  max_jump: ['traj_feas', 0.01],
  start_distance: ['start_feas', 0.03],
  goal_distance: ['goal_feas', 0.03],
  max_collision: ['col_feas', 0.01],
  x_bound_distance: ['x_bounds_feas', 0.01],
  u_bound_distance: ['u_bounds_feas', 0.01],
} as const;

export type FigureName = keyof typeof FIGURES;
const NAMES = Object.keys(FIGURES) as FigureName[];

/** What `check` prints with --json. */
export type Verdict = Record<FigureName, number> &
  Record<(typeof FIGURES)[FigureName][0], boolean> & {
    feasible: boolean;
    /** Seconds. */
    cost: number;
    /** The least signed distance; null if there is nothing to hit. */
    clearance: number | null;
    /** Each run of steps, from and to, in which a figure is too large. */
    violations: { figure: FigureName; from: number; to: number }[];
  };

export function checkMotion({ space, start, goal }: Task, motion: Motion): Verdict {
  const { system } = space;
  const [states, actions] = [motion.states, motion.actions].map((rows) =>
    rows.map((row) => Float64Array.from(row)),
  );
  const { times } = motion;
  const distances = states.map((x) => space.signedDistance(x));
  const series: Record<FigureName, number[]> = {
    max_jump: actions.map((u, k) =>
      system.distance(system.step(states[k], u, undefined, times && times[k + 1] - times[k]), states[k + 1]),
    ),
    start_distance: [system.distance(states[0], start)],
    goal_distance: states.map((x, k) => (k === actions.length ? system.distance(x, goal) : 0)),
    max_collision: distances.map((distance) => -distance),
    x_bound_distance: states.map((x) => space.excess(x)),
    u_bound_distance: actions.map((u) => excessOf(u, system.controlLower, system.controlUpper)),
  };

  const violations: Verdict['violations'] = [];
  for (const figure of NAMES) {
    series[figure].forEach((value, step) => {
      const last = violations.at(-1);
      // Also if it is not a number.
      if (value < FIGURES[figure][1]) return;
      if (last?.figure === figure && last.to === step - 1) last.to = step;
      else violations.push({ figure, from: step, to: step });
    });
  }
  const flags = NAMES.map((figure) => [
    FIGURES[figure][0],
    !violations.some((each) => each.figure === figure),
  ]);
  const figures = NAMES.map((figure) => [figure, Math.max(0, maximum(series[figure]))]);
  const cost = Number(
    (times ? times[actions.length] - times[0] : actions.length * system.dt).toPrecision(12),
  );
  const clearance = space.pairs.length > 0 ? -maximum(series.max_collision) : null;
  return {
    feasible: violations.length === 0,
    cost,
    ...Object.fromEntries([...flags, ...figures]),
    clearance,
    violations,
  } as Verdict;
}
