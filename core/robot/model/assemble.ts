import { badInput } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { count, listed } from '../../text.ts';
import type { Link, Robot } from './robot.ts';

/** Where a link and its joint were written, by the link's name. */
export type Places = ReadonlyMap<string, { link: string; joint: string }>;

/** Checks that the links form trees and that all names lead somewhere, and puts parents before children. */
export function assemble(robot: Robot, places: Places = new Map()): Robot {
  const { links } = robot;
  const placeOf = (link: Link, part: 'link' | 'joint'): string => places.get(link.name)?.[part] ?? robot.name;
  if (links.length === 0 || links.length > LIMITS.links) {
    throw badInput(
      robot.name,
      `has ${count(links.length, 'link')}`,
      `A robot has from 1 to ${LIMITS.links.toLocaleString('en')}.`,
    );
  }
  const children = new Map<string | null, Link[]>([[null, []]]);
  const joints = new Map<string, Link>();
  for (const link of links) {
    if (children.has(link.name))
      throw badInput(
        placeOf(link, 'link'),
        `there are two links named "${link.name}"`,
        'Rename one, or give a prefix.',
      );
    if (joints.has(link.joint.name))
      throw badInput(
        placeOf(link, 'joint'),
        `there are two joints named "${link.joint.name}"`,
        'Rename one, or give a prefix.',
      );
    children.set(link.name, []);
    joints.set(link.joint.name, link);
  }
  for (const link of links) {
    const siblings = children.get(link.parent);
    if (!siblings)
      throw badInput(
        placeOf(link, 'joint'),
        `the parent "${link.parent ?? ''}" of "${link.name}" does not exist`,
        `The links are: ${listed(links.map(({ name }) => name))}.`,
      );
    siblings.push(link);
  }

  const ordered: Link[] = [];
  const waiting = children.get(null)?.toReversed() ?? [];
  for (let link = waiting.pop(); link; link = waiting.pop()) {
    ordered.push(link);
    waiting.push(...(children.get(link.name)?.toReversed() ?? []));
  }
  if (ordered.length < links.length) {
    const cycle = findCycle(links, new Set(ordered));
    throw badInput(
      placeOf(cycle[0], 'joint'),
      `the links ${listed(cycle.map(({ name }) => name))} form a cycle`,
      'A robot must be a tree: remove one of their joints.',
    );
  }

  for (const link of links) checkMimic(link, joints, placeOf(link, 'joint'));
  const known = new Set(children.keys());
  for (const { name, parent } of robot.frames) {
    if (known.has(name) || !known.has(parent))
      throw badInput(
        `frame ${name}`,
        known.has(name) ? 'has a name that is taken' : `is on "${parent ?? ''}", which does not exist`,
        'Correct the name.',
      );
    known.add(name);
  }
  return { ...robot, links: ordered };
}

function findCycle(links: readonly Link[], reached: ReadonlySet<Link>): Link[] {
  const byName = new Map<string | null, Link>(links.map((link) => [link.name, link]));
  const path: Link[] = [];
  let link = links.find((candidate) => !reached.has(candidate));
  while (link && !path.includes(link)) {
    path.push(link);
    link = byName.get(link.parent);
  }
  return path.slice(link ? path.indexOf(link) : 0);
}

function checkMimic({ joint }: Link, joints: ReadonlyMap<string, Link>, place: string): void {
  let follower = joint;
  for (let hops = 0; follower.mimic; hops++) {
    const leader = joints.get(follower.mimic.joint)?.joint;
    if (leader?.dofs.length !== 1 || follower.dofs.length !== 1 || hops > joints.size) {
      const fault = !leader
        ? 'does not exist'
        : hops > joints.size
          ? 'follows it in turn'
          : 'cannot be coupled to it';
      throw badInput(
        place,
        `joint "${follower.name}" mimics "${follower.mimic.joint}", which ${fault}`,
        'A joint of one degree of freedom can mimic another such joint.',
      );
    }
    follower = leader;
  }
}
