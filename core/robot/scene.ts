import { createHash } from 'node:crypto';
import { compose, poseOf, type Pose } from '../math/pose.ts';
import { scaled3, turnZTo, vector3, type Vector3 } from '../math/rotations.ts';
import type { Body, Meshes, Shape } from '../scenario/scene.ts';
import { outlineOf, simplify, type Mesh } from './mesh/mesh.ts';
import { childPose } from './model/joints.ts';
import { positionsOf, type JointValues } from './model/lookup.ts';
import type { Geometry, Link, Rgba, Robot } from './model/robot.ts';

/** A mesh with more triangles than this is thinned for drawing, on a grid of that many cells. */
const DRAWN = { triangles: 3_000, cells: 90 };
/** The side of the slab that stands for an endless plane, in metres. */
const PLANE_SIDE = 4;
const ROD_RADIUS = 0.012; // m

function rodTo(end: Vector3, color: string | undefined): Shape[] {
  const length = Math.hypot(...end);
  if (length === 0) return [];
  const rotation = turnZTo(scaled3(end, 1 / length));
  return [{ kind: 'capsule', radius: ROD_RADIUS, length, position: scaled3(end, 0.5), rotation, color }];
}

function hexOf([red, green, blue]: Rgba): string {
  return `#${[red, green, blue]
    .map((share) =>
      Math.round(255 * share)
        .toString(16)
        .padStart(2, '0'),
    )
    .join('')}`;
}

/** Turns robots' geometry into the shapes of a scene, and collects the meshes that those refer to. */
export class SceneBuilder {
  readonly meshes: Meshes = {};
  private readonly known = new Map<Mesh, Pick<Shape & { kind: 'mesh' }, 'mesh' | 'outline'>>();

  shape(geometry: Geometry): Shape {
    const { pose, color, placeholder } = geometry;
    const look = { ...pose, color: color && hexOf(color), opacity: placeholder ? 0.6 : color?.[3] };
    switch (geometry.kind) {
      case 'plane':
        return {
          ...look,
          ...compose(pose, poseOf({ position: [0, 0, -0.001] })),
          kind: 'box',
          size: [PLANE_SIDE, PLANE_SIDE, 0.002],
          opacity: 0.25,
        };
      case 'mesh':
        return { ...look, kind: 'mesh', ...this.mesh(geometry.mesh) };
      case 'box':
      case 'ellipsoid':
        return { ...look, kind: geometry.kind, size: geometry.size };
      case 'sphere':
        return { ...look, kind: 'sphere', radius: geometry.radius || 1e-6 };
      default:
        return {
          ...look,
          kind: geometry.kind,
          radius: geometry.radius || 1e-6,
          length: geometry.length || 1e-6,
        };
    }
  }

  /** What a link looks like: its visuals, or else what it collides with. If all its meshes are missing, rods to its children. */
  surface(robot: Robot, { name, visuals, collisions }: Link): Shape[] {
    const geometries = visuals.length > 0 ? visuals : collisions;
    if (!geometries.length || geometries.some(({ placeholder }) => !placeholder))
      return geometries.map((geometry) => this.shape(geometry));
    const ends = robot.links
      .filter(({ parent }) => parent === name)
      .map(({ joint }) => joint.inParent.position);
    const color = geometries[0].color && hexOf(geometries[0].color);
    return [{ kind: 'sphere', radius: 1.6 * ROD_RADIUS, color }, ...ends.flatMap((end) => rodTo(end, color))];
  }

  /** A body per link, then one per frame. */
  bodies(robot: Robot, role?: Body['role']): Body[] {
    const poses = linkPlacements(robot, {});
    return [
      ...robot.links.map((link) => ({
        name: link.name,
        parent: link.parent ?? undefined,
        ...poses[link.name],
        role,
        shapes: this.surface(robot, link),
      })),
      ...robot.frames.map(({ name, parent, pose }) => ({
        name,
        parent: parent ?? undefined,
        ...pose,
        role,
        shapes: [],
      })),
    ];
  }

  private mesh(whole: Mesh): Pick<Shape & { kind: 'mesh' }, 'mesh' | 'outline'> {
    const known = this.known.get(whole);
    if (known) return known;
    const mesh = whole.triangles.length > 3 * DRAWN.triangles ? simplify(whole, DRAWN.cells) : whole;
    const [positions, triangles] = [mesh.positions, mesh.triangles].map(
      ({ buffer, byteOffset, byteLength }) => Buffer.from(buffer, byteOffset, byteLength).toString('base64'),
    );
    const key = createHash('sha1').update(positions).update(triangles).digest('hex').slice(0, 12);
    this.meshes[key] = { positions, triangles };
    const entry = {
      mesh: key,
      outline: outlineOf(mesh).map((point) => vector3(point.map((value) => Number(value.toPrecision(3))))),
    };
    this.known.set(whole, entry);
    return entry;
  }
}

/** Each link's pose in its parent. Joints that are not given follow what they mimic, or are at their start. */
export function linkPlacements(robot: Robot, positions: JointValues): Record<string, Pose> {
  return Object.fromEntries(
    robot.links.map(({ name, joint }) => [name, childPose(joint, positionsOf(robot, joint, positions))]),
  );
}
