import { range, type Vector } from '../../../core/math/vectors.ts';
import type { ArgumentsOf, SystemFacts } from '../../../lab/api/protocol.ts';

// Each edit returns a new problem, so the last one can be had back.

export type Draft = ArgumentsOf<'drawProblem'>['problem'];
export type DraftObstacle = NonNullable<Draft['environment']['obstacles']>[number];
export type End = 'start' | 'goal';
/** The two axes that a drawing shows: across, and up. */
export type Plane = readonly [number, number];
export type Point = readonly [number, number];

export const BLANK: Draft = {
  name: 'untitled',
  environment: { min: [0, 0], max: [6, 4], obstacles: [] },
  robots: [{ type: 'unicycle1_v0', start: [1, 2, 0], goal: [5, 2, 0] }],
};
/** Metres, of a workspace that gains a third axis. */
const HEIGHT = 3;

/** To the centimetre, so that the saved file is tidy. */
export function snap(metres: number): number {
  return Math.round(100 * metres) / 100;
}

export function obstaclesOf({ environment }: Draft): DraftObstacle[] {
  return environment.obstacles ?? [];
}

/** Replaces one, adds one at the end, or with none given removes one. */
export function withObstacle(draft: Draft, index: number, obstacle?: DraftObstacle): Draft {
  const obstacles = obstaclesOf(draft).toSpliced(index, 1, ...(obstacle ? [obstacle] : []));
  return { ...draft, environment: { ...draft.environment, obstacles } };
}

export function withEnd(draft: Draft, robot: number, end: End, state: Vector): Draft {
  return { ...draft, robots: draft.robots.with(robot, { ...draft.robots[robot], [end]: [...state] }) };
}

/** Sets the two entries that a plane shows. `indices` says which entry each axis has. */
export function movedTo(values: Vector, plane: Plane, point: Point, indices: Vector = [0, 1, 2]): number[] {
  return values.with(indices[plane[0]], snap(point[0])).with(indices[plane[1]], snap(point[1]));
}

/** What a drag spans: a box from corner to corner, as deep as the workspace, or a ball from its centre. */
export function drawn(
  { environment: { min, max } }: Draft,
  type: DraftObstacle['type'],
  plane: Plane,
  from: Point,
  to: Point,
): DraftObstacle {
  const middle = min.map((low, axis) => snap((low + max[axis]) / 2));
  const sides = [0, 1].map((i) => Math.max(0.05, Math.abs(to[i] - from[i])));
  if (type === 'sphere')
    return { type, center: movedTo(middle, plane, from), size: [snap(Math.hypot(...sides))] };
  const center = movedTo(middle, plane, [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2]);
  return {
    type,
    center,
    size: movedTo(
      min.map((low, axis) => max[axis] - low),
      plane,
      [sides[0], sides[1]],
    ),
  };
}

function inDimensions(
  { min, max, obstacles }: Draft['environment'],
  dimensions: number,
): Draft['environment'] {
  const fit = (values: Vector, third: number): number[] =>
    range(dimensions).map((axis) => values.at(axis) ?? third);
  const bounds = min.length > 0 ? { min, max } : BLANK.environment;
  return {
    min: fit(bounds.min, 0),
    max: fit(bounds.max, HEIGHT),
    obstacles: obstacles?.map(({ type, center, size }) => ({
      type,
      center: fit(center, HEIGHT / 2),
      size: type === 'box' ? fit(size, HEIGHT) : size,
    })),
  };
}

/** The robot is of another type, at rest in the same places. The workspace gains or loses its third axis to suit. */
export function withType(
  draft: Draft,
  robot: number,
  type: string,
  before: SystemFacts | undefined,
  { rest, position, dimensions }: SystemFacts,
): Draft {
  const environment = inDimensions(draft.environment, dimensions);
  const [start, goal] = (['start', 'goal'] as const).map((end, side) =>
    rest.map((value, i) => {
      const axis = position.indexOf(i);
      if (axis < 0) return value;
      const share = axis === 0 ? 0.2 + 0.6 * side : 0.5;
      const kept = before?.position.at(axis);
      return kept === undefined
        ? snap(environment.min[axis] + share * (environment.max[axis] - environment.min[axis]))
        : draft.robots[robot][end][kept];
    }),
  );
  return { ...draft, environment, robots: draft.robots.with(robot, { type, start, goal }) };
}

/** Another like the last, on the opposite journey. */
export function withAnotherRobot(draft: Draft): Draft {
  const { type, start, goal } = draft.robots[draft.robots.length - 1];
  return { ...draft, robots: [...draft.robots, { type, start: goal, goal: start }] };
}
