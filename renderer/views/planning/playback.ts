import { vector3, type Vector3 } from '../../../core/math/rotations.ts';
import { range } from '../../../core/math/vectors.ts';
import type { FigureName, Verdict } from '../../../core/plan/check.ts';
import type { Playback, ProblemPicture } from '../../../lab/api/protocol.ts';
import type { PlotSpec } from '../../plot/spec.ts';

export const VIOLATIONS: Record<FigureName, string> = {
  max_jump: 'breaks the dynamics',
  start_distance: 'begins away from the start',
  goal_distance: 'ends away from the goal',
  max_collision: 'collides',
  x_bound_distance: 'leaves the bounds of the state',
  u_bound_distance: 'exceeds the bounds of the controls',
};

/** The step, with its fraction, at a time. */
export function stepAt({ times }: Playback, time: number): number {
  const next = times.findIndex((each) => each > time);
  return next < 1 ? times.length - 1 : next - 1 + (time - times[next - 1]) / (times[next] - times[next - 1]);
}

/** Each robot's way: that of its first body, or of its last if it stays in one place. */
export function routesOf({ scene, robots }: ProblemPicture, { frames }: Playback): Vector3[][] {
  let end = scene.bodies.length - robots.reduce((total, { bodies }) => total + bodies, 0);
  return robots.map(({ bodies, position }) => {
    end += bodies;
    const body = position.length > 0 ? end - bodies : end - 1;
    return frames.map((frame) => vector3(frame, 7 * body));
  });
}

export function violatedSteps({ violations }: Verdict): Set<number> {
  return new Set(violations.flatMap(({ from, to }) => range(to - from + 1).map((i) => from + i)));
}

/** Each control from −1 at its lower bound to 1 at its upper, so that all share one axis. */
export function controlsPlot(
  { times, motion: { actions }, controls }: Playback,
  violated: ReadonlySet<number>,
): PlotSpec {
  const edge = (value: number): (number | null)[] =>
    times.map((_, k) => (violated.has(k) || violated.has(k - 1) ? value : null));
  return {
    title: 'Controls, between their bounds',
    x: { label: 'time (s)', values: times },
    yLabel: 'scaled',
    curves: controls.map(({ name, low, high }, i) => ({
      label: name,
      color: i,
      style: 'held',
      values: times.map(
        (_, k) => (2 * ((actions.at(k) ?? actions.at(-1))?.[i] ?? 0) - low - high) / (high - low),
      ),
    })),
    bands: violated.size > 0 ? [{ label: 'violation', color: 'bad', low: edge(-1), high: edge(1) }] : [],
  };
}
