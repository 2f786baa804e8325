import { badInput } from '../../errors.ts';
import { compose, IDENTITY_POSE, invert, poseOf, type Pose } from '../../math/pose.ts';
import { turnZTo } from '../../math/rotations.ts';
import { range } from '../../math/vectors.ts';
import { childPose, dofName, slides } from '../model/joints.ts';
import { jointNamed, movingJoints, positionsOf, type JointValues } from '../model/lookup.ts';
import type { Dof, Inertial, Joint, Robot } from '../model/robot.ts';
import { moveInertia, transformOf } from './spatial.ts';

/** One entry of q. */
export interface Coordinate extends Dof {
  joint: string;
  /** Within the joint. */
  index: number;
  name: string;
}

export const Motion = { none: 0, turn: 1, slide: 2, ball: 3, free: 4 } as const;

/** Where a link or a frame is: fixed to a node, at an offset. */
export interface Anchor {
  node: number;
  offset: Pose;
}

/**
 * A robot as the algorithms see it: node 0 is the ground, and every other node is one degree of freedom, after its
 * parent. Welded links merge into their node. A turn or a slide is about its node's z axis. The nodes of a ball or a
 * free joint share one frame, which the last of them holds.
 */
export interface Tree {
  nodes: number;
  parent: Int32Array;
  motion: Int32Array;
  /** The node's frame at zero, in its parent's; 12 values each. */
  placement: Float64Array;
  pitch: Float64Array;
  armature: Float64Array;
  /** The node whose velocity carries this one's axis along. */
  carrier: Int32Array;
  /** The node's index in q. */
  slot: Int32Array;
  /** Of the links that it carries, in its frame; 10 values each. */
  inertia: Float64Array;
  coordinates: Coordinate[];
  anchors: Map<string, Anchor>;
}

export function inertiaValues(
  { mass, com, moment: [[xx, xy, xz], [, yy, yz], [, , zz]] }: Inertial,
  linkPose: Pose,
): Float64Array {
  const values = new Float64Array(10);
  moveInertia(
    values,
    0,
    transformOf(compose(linkPose, poseOf({ position: com }))),
    0,
    Float64Array.of(mass, 0, 0, 0, xx, xy, xz, yy, yz, zz),
    0,
  );
  return values;
}

export function coordinatesOf(joints: readonly Joint[]): Coordinate[] {
  return joints.flatMap((joint) =>
    joint.dofs.map((dof, index) => ({ ...dof, joint: joint.name, index, name: dofName(joint, index) })),
  );
}

/** The named joints in that order, or all that move. */
export function chooseJoints(robot: Robot, names: readonly string[] | undefined): Joint[] {
  const repeated = names?.find((name, i) => names.indexOf(name) < i);
  if (repeated !== undefined)
    throw badInput(robot.name, `the joint "${repeated}" is chosen twice`, 'Name each once.');
  return names?.map((name) => jointNamed(robot, name)) ?? movingJoints(robot);
}

/** Joints that are not chosen are welded where `held` says, or else where they start. */
export function compileTree(robot: Robot, chosen: readonly string[] | undefined, held: JointValues): Tree {
  for (const name of Object.keys(held)) jointNamed(robot, name);
  const coordinates = coordinatesOf(chooseJoints(robot, chosen));
  const firstSlots = new Map(coordinates.map(({ joint, index }, slot) => [joint, slot - index]));
  const nodes = coordinates.length + 1;
  const [parent, motion, carrier, slot] = range(4).map(() => new Int32Array(nodes));
  const [placement, pitch, armature, inertia] = [12, 1, 1, 10].map(
    (width) => new Float64Array(width * nodes),
  );
  const anchors = new Map<string, Anchor>();
  const ground: Anchor = { node: 0, offset: IDENTITY_POSE };
  const beyond = (anchor: Anchor, pose: Pose): Anchor => ({
    node: anchor.node,
    offset: compose(anchor.offset, pose),
  });
  let added = 0;

  function addJoint(joint: Joint, firstSlot: number, base: Anchor): Anchor {
    const { type, axes, dofs } = joint;
    const last = added + dofs.length;
    let at = beyond(base, joint.inParent);
    dofs.forEach((dof, i) => {
      const node = ++added;
      const aligned = axes.length > 0 ? poseOf({ rotation: turnZTo(axes[i]) }) : IDENTITY_POSE;
      parent[node] = i === 0 ? at.node : node - 1;
      slot[node] = firstSlot + i;
      pitch[node] = joint.pitch;
      armature[node] = dof.armature;
      carrier[node] = axes.length > 0 ? node : last;
      if (axes.length === 0 && node < last) return;
      motion[node] =
        type === 'ball' || type === 'free' ? Motion[type] : slides(type, i) ? Motion.slide : Motion.turn;
      placement.set(transformOf(compose(at.offset, aligned)), 12 * node);
      at = { node, offset: invert(aligned) };
    });
    return beyond(at, invert(joint.inChild));
  }

  for (const { name, parent: parentName, joint, inertial } of robot.links) {
    const base = (parentName === null ? undefined : anchors.get(parentName)) ?? ground;
    const firstSlot = firstSlots.get(joint.name);
    const anchor =
      firstSlot === undefined
        ? beyond(base, childPose(joint, positionsOf(robot, joint, held)))
        : addJoint(joint, firstSlot, base);
    anchors.set(name, anchor);
    inertiaValues(inertial, anchor.offset).forEach((value, k) => (inertia[10 * anchor.node + k] += value));
  }
  for (const frame of robot.frames)
    anchors.set(
      frame.name,
      beyond((frame.parent === null ? undefined : anchors.get(frame.parent)) ?? ground, frame.pose),
    );
  return { nodes, parent, motion, placement, pitch, armature, carrier, slot, inertia, coordinates, anchors };
}

/** q[own] = multiplier · q[leader] + offset */
export type Coupling = Record<'own' | 'leader' | 'multiplier' | 'offset', number>;

/** The mimics among these coordinates, each after that of its leader. */
export function couplingsOf(robot: Robot, coordinates: readonly Coordinate[]): Coupling[] {
  const slots = new Map(coordinates.map(({ joint }, i) => [joint, i]));
  const chainOf = ({ name, mimic }: Joint): Coupling[] => {
    const [own, leader] = [slots.get(name), mimic && slots.get(mimic.joint)];
    if (!mimic || own === undefined || leader === undefined) return [];
    return [...chainOf(jointNamed(robot, mimic.joint)), { ...mimic, own, leader }];
  };
  return robot.links.flatMap(({ joint }) => chainOf(joint));
}
