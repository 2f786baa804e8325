import { scaled3, vector3, type Vector3 } from '../math/rotations.ts';
import { range } from '../math/vectors.ts';
import { buildRobot, type LinkSpec } from '../robot/model/build.ts';
import type { Rgba } from '../robot/model/robot.ts';
import type { Placement } from '../scenario/scene.ts';
import type { MemberOptions } from './mujoco/members.ts';

export interface SoftBodyOptions extends Placement {
  kind: 'box' | 'ellipsoid' | 'cylinder';
  /** Whole sides or diameters. */
  size: Vector3;
  /** Of all of it. Half is in the skin. */
  mass: number;
  /** N/m: from each point to its place on the bone, and between neighbours. */
  stiffness: number;
  edgeStiffness?: number;
  /** N·s/m per point. */
  damping: number;
  color?: Rgba;
}

/** Points along an edge, and the bone's share of the size. */
const SIDE = 4;
const BONE = 0.45;

/** The points of a grid on a cube from −1 to 1, and triangles that face outwards. */
function cubeSurface(): { points: Vector3[]; triangles: number[] } {
  const indices = new Map<string, number>();
  const points: Vector3[] = [];
  const triangles = range(6 * (SIDE - 1) ** 2).flatMap((cell) => {
    const [axis, side, u, v] = [
      cell % 3,
      Math.floor(cell / 3) % 2,
      Math.floor(cell / 6) % (SIDE - 1),
      Math.floor(cell / 6 / (SIDE - 1)),
    ];
    const [a, b, c, d] = [
      [u, v],
      [u + 1, v],
      [u + 1, v + 1],
      [u, v + 1],
    ].map((corner) => {
      const steps = range(3).map((k) => [side * (SIDE - 1), ...corner][(k - axis + 3) % 3]);
      const index =
        indices.get(steps.join()) ??
        points.push(vector3(steps.map((step) => (2 * step) / (SIDE - 1) - 1))) - 1;
      indices.set(steps.join(), index);
      return index;
    });
    return side === 1 ? [a, b, c, a, c, d] : [a, c, b, a, d, c];
  });
  return { points, triangles };
}

/** A rigid bone under a skin of point masses on springs, as in DART. The bone's link has the body's name. */
export function softBody(
  name: string,
  {
    kind,
    size,
    mass,
    stiffness,
    edgeStiffness = stiffness / 4,
    damping,
    color,
    position,
    rotation,
  }: SoftBodyOptions,
): MemberOptions {
  const { points, triangles } = cubeSurface();
  const radius = Math.min(...size) / 20;
  const skin = points.map(([x, y, z], i): LinkSpec => {
    const round = {
      box: 1,
      ellipsoid: 1 / Math.hypot(x, y, z),
      cylinder: Math.max(Math.abs(x), Math.abs(y)) / Math.hypot(x, y),
    }[kind];
    const place = vector3(
      [x * round, y * round, kind === 'cylinder' ? z : z * round].map(
        (share, k) => share * (size[k] / 2 - radius),
      ),
    );
    const joint = {
      type: 'translational',
      position: place,
      stiffness,
      damping,
      actuator: 'passive',
    } as const;
    return {
      name: `${name} point ${i + 1}`,
      parent: name,
      joint,
      mass: mass / 2 / points.length,
      shapes: [{ kind: 'sphere', radius }],
    };
  });
  const bone: LinkSpec = {
    name,
    joint: { type: 'free', position, rotation },
    mass: mass / 2,
    shapes: [{ kind: 'box', size: scaled3(size, BONE), color }],
  };
  return {
    robot: buildRobot(name, [bone, ...skin]),
    skin: { links: skin.map((link) => link.name), triangles, stiffness: edgeStiffness },
  };
}
