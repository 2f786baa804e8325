import { compose, poseOf, transformPoint, type Pose } from '../math/pose.ts';
import { scaled3, type Vector3 } from '../math/rotations.ts';
import { range } from '../math/vectors.ts';
import type { Shape } from './scene.ts';

type Solid =
  | { kind: 'box' | 'ellipsoid'; size: Vector3 }
  | { kind: 'sphere'; radius: number }
  | { kind: 'cylinder' | 'capsule'; radius: number; length: number };

/** Half the sides of the box around a shape, in its own frame. */
export function halfExtents(shape: Solid): Vector3 {
  if ('size' in shape) return scaled3(shape.size, 0.5);
  const { radius } = shape;
  return [
    radius,
    radius,
    shape.kind === 'sphere' ? radius : shape.length / 2 + (shape.kind === 'capsule' ? radius : 0),
  ];
}

export function boxCorners([x, y, z]: Vector3): Vector3[] {
  return range(8).map((i) => [i & 1 ? x : -x, i & 2 ? y : -y, i & 4 ? z : -z]);
}

/** Points that span a shape, in the frame in which its body is placed. */
export function cornersOf(shape: Shape, body: Pose): Vector3[] {
  const pose = compose(body, poseOf(shape));
  return (shape.kind === 'mesh' ? shape.outline : boxCorners(halfExtents(shape))).map((point) =>
    transformPoint(pose, point),
  );
}
