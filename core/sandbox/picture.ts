import type { Pose } from '../math/pose.ts';
import type { Vector3 } from '../math/rotations.ts';
import { coordinatesOf } from '../robot/dynamics/tree.ts';
import type { Dof } from '../robot/model/robot.ts';
import { SceneBuilder } from '../robot/scene.ts';
import type { Meshes, Scene, Shape } from '../scenario/scene.ts';
import type { World } from '../sim/mujoco/world.ts';

export type Look = Pick<Shape, 'color' | 'opacity'>;

export interface LinkFacts {
  name: string;
  /** That of its robot or object. */
  owner: string;
  mass: number;
  canMove: boolean;
  /** A point of a soft skin, which is not worth listing. */
  isSkin: boolean;
  axes: (Pick<Dof, 'stiffness' | 'damping' | 'rest'> & { name: string })[];
}

/** All that changes only when the user changes it. `links` are in the order of the scene's bodies. */
export interface Makeup {
  scene: Scene;
  meshes: Meshes;
  links: LinkFacts[];
  constraints: string[];
}

/** All that changes as time passes. */
export interface Snapshot {
  time: number;
  poses: Pose[];
  pushes: { at: Vector3; force: Vector3 }[];
  contacts: { at: Vector3; force: Vector3 }[];
}

const SKIN_OPACITY = 0.45;

/** `looks` has, by link, what the user chose for each of its shapes. All bodies are scenery, which the camera does not follow. */
export function makeupOf(world: World, looks: ReadonlyMap<string, Look[]>): Makeup {
  const builder = new SceneBuilder();
  const entries = world.robots.flatMap(({ member: { robot, skin } }) => {
    const moving = new Set<string | null>();
    return robot.links.map((link) => {
      const { name, joint, parent, inertial } = link;
      if (joint.dofs.length > 0 || moving.has(parent)) moving.add(name);
      const isSkin = skin?.links.includes(name) ?? false;
      const axes = coordinatesOf([joint]).map(({ name: axis, stiffness, damping, rest }) => ({
        name: axis,
        stiffness,
        damping,
        rest,
      }));
      const shapes = isSkin
        ? []
        : builder.surface(robot, link).map((shape, i) => ({ ...shape, ...looks.get(name)?.[i] }));
      return {
        body: { name, role: 'scenery' as const, shapes },
        facts: { name, owner: robot.name, mass: inertial.mass, canMove: moving.has(name), isSkin, axes },
      };
    });
  });
  const bodies = entries.map(({ body }) => body);
  const indexOf = (link: string): number => bodies.findIndex(({ name }) => name === link);
  const skins = world.robots.flatMap(({ member: { robot, skin } }) => {
    const bone = bodies[indexOf(robot.links[0].name)].shapes.at(0);
    return skin
      ? {
          triangles: skin.triangles.map((corner) => indexOf(skin.links[corner])),
          color: bone?.color,
          opacity: SKIN_OPACITY * (bone?.opacity ?? 1),
        }
      : [];
  });
  return {
    scene: { bodies, skins },
    meshes: builder.meshes,
    links: entries.map(({ facts }) => facts),
    constraints: world.constraints.map(
      ({ kind, links: [link, to] }) => `${kind}: ${link} to ${to ?? 'the world'}`,
    ),
  };
}

export function snapshotOf(world: World): Snapshot {
  return {
    time: world.time,
    poses: world.robots.flatMap(({ robot }) => robot.links.map(({ name }) => world.pose(name))),
    pushes: world.forces,
    // Shown the way that holds things up.
    contacts: world
      .contacts()
      .map(({ position, force: [x, y, z] }) => ({ at: position, force: z < 0 ? [-x, -y, -z] : [x, y, z] })),
  };
}
