import { badInput } from '../../errors.ts';
import { poseOf } from '../../math/pose.ts';
import type { Matrix3, Vector3 } from '../../math/rotations.ts';
import type { Placement } from '../../scenario/scene.ts';
import { assemble } from './assemble.ts';
import { MASSLESS, momentOf, rotateMoment } from './inertia.ts';
import { makeJoint, type DofOptions } from './joints.ts';
import {
  EARTH_GRAVITY,
  JOINT_SIZES,
  type Form,
  type Geometry,
  type Inertial,
  type Joint,
  type JointType,
  type Link,
  type Robot,
} from './robot.ts';

/** A joint as it is written in code. Its placement is in the parent; limits and the like hold for each axis. */
export interface JointSpec
  extends Placement, DofOptions, Partial<Pick<Joint, 'name' | 'pitch' | 'mimic' | 'actuator'>> {
  type: JointType;
  /** z if left out. */
  axis?: Vector3;
  axes?: readonly Vector3[];
  /** Where the joint is in the child; at its origin if left out. */
  inChild?: Placement;
}

export type ShapeSpec = Form & Placement & Pick<Geometry, 'color' | 'masks' | 'friction'>;

export interface LinkSpec {
  name: string;
  /** The world if left out. */
  parent?: string;
  /** Fixed if left out. */
  joint?: JointSpec;
  mass?: number;
  /** Left out, these are those of the first shape. */
  com?: Vector3;
  moment?: Matrix3;
  /** Drawn and collided with. */
  shapes?: readonly ShapeSpec[];
}

export function jointFromSpec(spec: JointSpec, fallbackName: string): Joint {
  const {
    name = fallbackName,
    type,
    position,
    rotation,
    inChild = {},
    axis,
    axes = [axis],
    pitch,
    mimic,
    actuator,
    ...dof
  } = spec;
  const dofs = Array.from({ length: JOINT_SIZES[type] }, () => dof);
  return makeJoint({
    name,
    type,
    inParent: poseOf({ position, rotation }),
    inChild: poseOf(inChild),
    axes,
    pitch,
    mimic,
    actuator,
    dofs,
  });
}

function linkFromSpec({
  name,
  parent,
  joint = { type: 'fixed' },
  mass = 0,
  com,
  moment,
  shapes = [],
}: LinkSpec): Link {
  if (!(mass >= 0 && mass < Infinity))
    throw badInput(`link ${name}`, `has the mass ${mass}`, 'Give it in kilograms, zero or more.');
  const geometries = shapes.map(({ position, rotation, ...shape }): Geometry => ({
    ...shape,
    pose: poseOf({ position, rotation }),
  }));
  const first = geometries.at(0);
  const ofShape: Inertial = first
    ? { mass, com: first.pose.position, moment: rotateMoment(momentOf(first, mass), first.pose.rotation) }
    : MASSLESS;
  const inertial = { mass, com: com ?? ofShape.com, moment: moment ?? ofShape.moment };
  return {
    name,
    parent: parent ?? null,
    joint: jointFromSpec(joint, `${name}_joint`),
    inertial,
    visuals: geometries,
    collisions: geometries,
  };
}

/** A robot from code. A joint without a name is called after its link, with `_joint` added. */
export function buildRobot(name: string, links: readonly LinkSpec[]): Robot {
  return assemble({ name, links: links.map(linkFromSpec), frames: [], gravity: EARTH_GRAVITY, warnings: [] });
}

/** One shape as a robot of its own: fixed where it is placed, or free to move if it has a mass. */
export function rigidBody(
  name: string,
  shape: ShapeSpec,
  { mass, ...placement }: Placement & { mass?: number } = {},
): Robot {
  return buildRobot(name, [
    { name, mass, shapes: [shape], joint: { type: mass ? 'free' : 'fixed', ...placement } },
  ]);
}

/** A level ground at that height. */
export function floor(height = 0): Robot {
  return rigidBody('floor', { kind: 'plane' }, { position: [0, 0, height] });
}
