import { compose, cross, poseOf, transformPoint, type Pose } from '../../core/math/pose.ts';
import type { Vector3 } from '../../core/math/rotations.ts';
import { dot, norm, range, subtract } from '../../core/math/vectors.ts';
import type { Scene, Shape } from '../../core/scenario/scene.ts';
import { cornersOf } from '../../core/scenario/shapes.ts';
import { DEFAULT_COLOR, GOAL_COLOR, type Framing } from './poses.ts';

// A flat drawing of a scene, seen from its camera without perspective. It needs no WebGL.

type Point = readonly [number, number];

/** An SVG path, filled and also stroked with round ends: a capsule is a thick line, and a sphere a dot. */
export interface Stroke {
  path: string;
  width: number;
  color: string;
  opacity: number;
  depth: number;
}

export interface Projection {
  /** The target is at the origin, and y points down. */
  toPage(point: Vector3): Point;
  depthOf(point: Vector3): number;
  /** Half the height that the camera takes in. */
  reach: number;
}

export function projectionOf({ position, target }: Pick<Framing, 'position' | 'target'>): Projection {
  const unit = ([x, y, z]: readonly number[]): Vector3 => {
    const length = Math.hypot(x, y, z);
    return length > 1e-9 ? [x / length, y / length, z / length] : [1, 0, 0];
  };
  const ahead = unit(subtract(target, position));
  const right = unit(cross(ahead, [0, 0, 1]));
  const down = cross(ahead, right);
  return {
    toPage: (point) => [dot(subtract(point, target), right), dot(subtract(point, target), down)],
    depthOf: (point) => dot(point, ahead),
    reach: 0.33 * norm(subtract(target, position)),
  };
}

export function pathThrough(points: readonly Point[]): string {
  return points.map(([x, y], i) => `${i === 0 ? 'M' : 'L'}${x.toPrecision(5)} ${y.toPrecision(5)}`).join('');
}

/** Andrew's monotone chain. */
function convexHull(points: readonly Point[]): Point[] {
  const half = (sorted: readonly Point[]): Point[] => {
    const chain: Point[] = [];
    const turnsLeft = (a: Point, b: Point, c: Point): boolean =>
      (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]);
    for (const point of sorted) {
      while (chain.length >= 2 && !turnsLeft(chain[chain.length - 2], chain[chain.length - 1], point))
        chain.pop();
      chain.push(point);
    }
    return chain.slice(0, -1);
  };
  const sorted = points.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
  return [...half(sorted), ...half(sorted.toReversed())];
}

function outlineOf(shape: Shape, body: Pose): { points: Vector3[]; width: number } {
  const pose = compose(body, poseOf(shape));
  const ends = (length: number, x = 0, y = 0): Vector3[] =>
    [-0.5, 0.5].map((side) => transformPoint(pose, [x, y, side * length]));
  if (shape.kind === 'sphere' || shape.kind === 'capsule')
    return { points: ends(shape.kind === 'sphere' ? 0 : shape.length), width: 2 * shape.radius };
  if (shape.kind !== 'cylinder') return { points: cornersOf(shape, body), width: 0 };
  const rim = range(20).flatMap((i) =>
    ends(
      shape.length,
      shape.radius * Math.cos((i * Math.PI) / 10),
      shape.radius * Math.sin((i * Math.PI) / 10),
    ),
  );
  return { points: rim, width: 0 };
}

/** From the farthest shape to the nearest. */
export function sketchOf(
  { bodies }: Scene,
  poses: readonly Pose[],
  projection: Projection,
  { movingOnly = false } = {},
): Stroke[] {
  const strokes = bodies.flatMap(({ shapes, role }, i) => {
    if (movingOnly && (role === 'goal' || role === 'scenery')) return [];
    return shapes.map((shape): Stroke => {
      const { points, width } = outlineOf(shape, poses[i]);
      return {
        path: `${pathThrough(convexHull(points.map((point) => projection.toPage(point))))}Z`,
        width,
        color: shape.color ?? (role === 'goal' ? GOAL_COLOR : DEFAULT_COLOR),
        opacity: shape.opacity ?? (role === 'goal' ? 0.45 : 1),
        depth:
          role === 'scenery'
            ? Number.MAX_VALUE
            : projection.depthOf(compose(poses[i], poseOf(shape)).position),
      };
    });
  });
  return strokes.sort((a, b) => b.depth - a.depth);
}
