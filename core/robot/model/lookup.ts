import { badInput, type DroplabError } from '../../errors.ts';
import type { Vector } from '../../math/vectors.ts';
import { listed } from '../../text.ts';
import { startOf } from './joints.ts';
import type { Joint, Link, Robot } from './robot.ts';

/** Values by joint name: a number, or one per degree of freedom. */
export type JointValues = Readonly<Record<string, number | Vector>>;

export function unknownName(
  robot: string,
  kind: string,
  name: string,
  known: readonly string[],
): DroplabError {
  return badInput(robot, `has no ${kind} named "${name}"`, `Choose from: ${listed(known)}.`);
}

export function linkNamed(robot: Robot, name: string): Link {
  const link = robot.links.find((candidate) => candidate.name === name);
  if (!link)
    throw unknownName(
      robot.name,
      'link',
      name,
      robot.links.map((known) => known.name),
    );
  return link;
}

export function jointNamed(robot: Robot, name: string): Joint {
  const link = robot.links.find(({ joint }) => joint.name === name);
  if (!link)
    throw unknownName(
      robot.name,
      'joint',
      name,
      movingJoints(robot).map((known) => known.name),
    );
  return link.joint;
}

export function movingJoints({ links }: Robot): Joint[] {
  return links.map(({ joint }) => joint).filter(({ dofs }) => dofs.length > 0);
}

/** A floating base has no motor. */
export function isFloatingBase({ links }: Robot, joint: Joint): boolean {
  return joint.type === 'free' && links.some((link) => link.joint === joint && link.parent === null);
}

/** The link and all that hang on it, parents first. */
export function subtreeOf(robot: Robot, name: string): Link[] {
  const inside = new Set<string | null>([linkNamed(robot, name).name]);
  for (const link of robot.links) if (inside.has(link.parent)) inside.add(link.name);
  return robot.links.filter((link) => inside.has(link.name));
}

/** The links from the root down to a link, or to the link that carries a frame. */
export function chainTo(robot: Robot, name: string): Link[] {
  const chain: Link[] = [];
  for (let at: string | null = name; at !== null;) {
    const frame = robot.frames.find((candidate) => candidate.name === at);
    const link: Link | undefined = frame ? undefined : linkNamed(robot, at);
    if (link) chain.unshift(link);
    at = (frame ?? link)?.parent ?? null;
  }
  return chain;
}

/** The joints that can be driven to move a link or a frame: those of one degree of freedom that mimic no other. */
export function jointsThatMove(robot: Robot, name: string): Joint[] {
  return chainTo(robot, name)
    .map(({ joint }) => joint)
    .filter(({ dofs, mimic }) => dofs.length === 1 && !mimic);
}

/** By link: the first link of the rigid body that it is welded into; null for what is welded to the world. */
export function rigidBodies({ links }: Robot): Map<string | null, string | null> {
  const bodies = new Map<string | null, string | null>([[null, null]]);
  for (const { name, parent, joint } of links)
    bodies.set(name, joint.dofs.length > 0 ? name : (bodies.get(parent) ?? null));
  return bodies;
}

/** A joint's positions: those given, or those that follow from the joint that it mimics, or else its start. */
export function positionsOf(robot: Robot, joint: Joint, given: JointValues): Vector {
  if (Object.hasOwn(given, joint.name)) return [given[joint.name]].flat();
  const { mimic } = joint;
  return mimic
    ? [mimic.multiplier * positionsOf(robot, jointNamed(robot, mimic.joint), given)[0] + mimic.offset]
    : startOf(joint);
}
