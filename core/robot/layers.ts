import { compose, IDENTITY_POSE, poseOf, type Pose } from '../math/pose.ts';
import { scaled3, vector3, type Vector3 } from '../math/rotations.ts';
import { sum } from '../math/statistics.ts';
import type { Shape } from '../scenario/scene.ts';
import { principalAxes } from './model/inertia.ts';
import { UNIT_AXES } from './model/joints.ts';
import type { Inertial, Link, Robot } from './model/robot.ts';
import type { SceneBuilder } from './scene.ts';

export type Layer = 'meshes' | 'collisions' | 'frames' | 'centres' | 'inertias';

const AXIS_COLORS = ['#ef4444', '#22c55e', '#3b82f6'];
const COLORS = { collisions: '#f59e0b', centres: '#d946ef', inertias: '#06b6d4' };

function axes(pose: Pose, length: number): Shape[] {
  return UNIT_AXES.map((axis, i) => ({
    kind: 'box',
    size: vector3(axis.map((along) => (along ? length : length / 16))),
    ...compose(pose, poseOf({ position: scaled3(axis, length / 2) })),
    color: AXIS_COLORS[i],
  }));
}

/** The box of even density with this inertia: a² = 6·(Iy + Iz − Ix)/m. One that would swallow the camera is left out. */
function inertiaBox({ mass, com, moment }: Inertial, extent: number): Shape[] {
  const { moments, rotation } = principalAxes(moment);
  const size: Vector3 = vector3(
    moments.map((own) => Math.sqrt(Math.max(0, (6 * (sum(moments) - 2 * own)) / mass))),
  );
  return Math.max(...size) > 3 * extent
    ? []
    : [{ kind: 'box', size, position: com, rotation, color: COLORS.inertias, opacity: 0.4 }];
}

/** What each layer of the Robots view draws in a link's frame. Markers are sized for a robot of that `extent`. */
export function layersOf(
  robot: Robot,
  link: Link,
  builder: SceneBuilder,
  extent: number,
): Record<Layer, Shape[]> {
  const { collisions, inertial } = link;
  const frames = robot.frames.filter(({ parent }) => parent === link.name).map(({ pose }) => pose);
  const heaviest = Math.max(...robot.links.map((other) => other.inertial.mass));
  const radius = extent * (0.006 + 0.014 * Math.cbrt(inertial.mass / heaviest));
  const hasMass = inertial.mass > 0;
  return {
    meshes: builder.surface(robot, link),
    collisions: collisions.map((geometry) => ({
      ...builder.shape(geometry),
      color: COLORS.collisions,
      opacity: 0.45,
    })),
    frames: [IDENTITY_POSE, ...frames].flatMap((pose) => axes(pose, extent / 12)),
    centres: hasMass ? [{ kind: 'sphere', radius, position: inertial.com, color: COLORS.centres }] : [],
    inertias: hasMass ? inertiaBox(inertial, extent) : [],
  };
}
