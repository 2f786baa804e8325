import { transformPoint } from '../../math/pose.ts';
import type { Vector3 } from '../../math/rotations.ts';
import { boxCorners, halfExtents } from '../../scenario/shapes.ts';
import { outlineOf } from '../mesh/mesh.ts';
import type { Geometry } from './robot.ts';

/** Points that span a shape, in its link's frame. A plane has none. */
export function spanOf(geometry: Geometry): Vector3[] {
  if (geometry.kind === 'plane') return [];
  const points = geometry.kind === 'mesh' ? outlineOf(geometry.mesh) : boxCorners(halfExtents(geometry));
  return points.map((point) => transformPoint(geometry.pose, point));
}

/** How far a shape reaches from its link's origin. */
export function reachOf(geometry: Geometry): number {
  return Math.max(0, ...spanOf(geometry).map((point) => Math.hypot(...point)));
}
