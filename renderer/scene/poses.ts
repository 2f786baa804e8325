import { compose, interpolate, type Pose } from '../../core/math/pose.ts';
import type { Vector3 } from '../../core/math/rotations.ts';
import { clamp, range, type Vector } from '../../core/math/vectors.ts';
import type { Scene } from '../../core/scenario/scene.ts';
import { cornersOf } from '../../core/scenario/shapes.ts';

/** A frame per state, each with seven numbers per body. */
export type Frames = readonly Vector[];

/** What a scene shows at one moment. */
export interface Moment {
  poses: readonly Pose[];
  /** What the model expected. */
  ghost?: readonly Pose[] | undefined;
  /** The tip's path so far. */
  trail?: readonly Vector3[] | undefined;
  /** The same for rollouts sampled from the model. */
  fan?: readonly (readonly Vector3[])[] | undefined;
  arrows?: readonly Arrow[] | undefined;
}

export interface Arrow {
  from: Vector3;
  to: Vector3;
  color: string;
}

/** Where the user holds a body: its index, the point in its frame and in the world, and where the pointer has got to. */
export interface Grip {
  body: number;
  point: Vector3;
  start: Vector3;
  target: Vector3;
  /** Another point on the pointer's ray, towards the viewer. */
  eye: Vector3;
}

export const DEFAULT_COLOR = '#8b95a7';
export const GOAL_COLOR = '#22c55e';
/** Points of a path per step, so that a swinging tip draws an arc. */
const PATH_DETAIL = 5;

function localPose(frame: Vector, body: number): Pose {
  const [x, y, z, qw, qx, qy, qz] = frame.slice(7 * body, 7 * body + 7);
  return { position: [x, y, z], rotation: [qw, qx, qy, qz] };
}

/** Each body in the world at a step that may be fractional. Blending in the parent's frame keeps joints joined. */
export function posesAt({ bodies }: Scene, frames: Frames, step: number): Pose[] {
  const at = clamp(step, 0, frames.length - 1);
  const [before, after] = [frames[Math.floor(at)], frames[Math.ceil(at)]];
  const placed = new Map<string | undefined, Pose>();
  return bodies.map(({ name, parent }, i) => {
    const local = interpolate(localPose(before, i), localPose(after, i), at % 1);
    const outer = placed.get(parent);
    const pose = outer ? compose(outer, local) : local;
    placed.set(name, pose);
    return pose;
  });
}

/** The body whose path is drawn: the tip, or else the last that moves; -1 if there is none. */
export function tipOf({ bodies }: Scene): number {
  const tip = bodies.findIndex(({ role }) => role === 'tip');
  return tip >= 0 ? tip : bodies.findLastIndex(({ role }) => role === undefined);
}

/** A function that gives the tip's path up to a step. */
export function pathOf(scene: Scene, frames: Frames): (step: number) => Vector3[] {
  const tip = tipOf(scene);
  const detail = frames.length > 400 ? 1 : PATH_DETAIL;
  const points =
    tip < 0
      ? []
      : range((frames.length - 1) * detail + 1).map((i) => posesAt(scene, frames, i / detail)[tip].position);
  return (step) => points.slice(0, Math.round(step * detail) + 1);
}

export interface Framing {
  position: Vector3;
  target: Vector3;
  /** The height of the ground grid. */
  floor: number;
}

/** The scene's own camera, or one that takes in all but the scenery. */
export function framingOf(scene: Scene, poses: readonly Pose[]): Framing {
  const corners = (withScenery: boolean): Vector3[] =>
    scene.bodies.flatMap(({ shapes, role }, i) =>
      role === 'scenery' && !withScenery ? [] : shapes.flatMap((shape) => cornersOf(shape, poses[i])),
    );
  const points =
    [corners(false), corners(true), [[0, 0, 0] as Vector3]].find(({ length }) => length > 0) ?? [];
  const [low, high] = [Math.min, Math.max].map((pick) =>
    [0, 1, 2].map((axis) => points.reduce((best, point) => pick(best, point[axis]), points[0][axis])),
  );
  const [x, y, z] = low.map((value, axis) => (value + high[axis]) / 2);
  const reach = Math.hypot(...high.map((value, axis) => value - low[axis])) || 1;
  const floor = corners(true).reduce((lowest, point) => Math.min(lowest, point[2]), low[2]);
  return {
    position: [x + 0.9 * reach, y - 1.5 * reach, z + 0.7 * reach],
    target: [x, y, z],
    ...scene.camera,
    floor,
  };
}
