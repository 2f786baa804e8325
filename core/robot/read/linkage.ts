import { listed } from '../../text.ts';
import { assemble } from '../model/assemble.ts';
import type { Joint, Link, Robot } from '../model/robot.ts';
import type { XmlElement } from './xml.ts';

/** A link as a file gives it, before its joint is known. */
export interface LooseLink extends Omit<Link, 'parent' | 'joint'> {
  element: XmlElement;
}

export interface LooseJoint {
  element: XmlElement;
  parent: string;
  child: string;
  /** Called once both ends are known to exist. `parent` is null for the world. */
  make: (parent: string | null) => Joint;
}

/** A name for a joint that the file does not have, which none of its own has taken. */
export function freeName(wanted: string, taken: (name: string) => boolean): string {
  let name = wanted;
  for (let copy = 2; taken(name); copy++) name = `${wanted}_${copy}`;
  return name;
}

/** Joins links by their joints. `rootJoint` makes the joint of a link that has none, or refuses it. */
export function joinLinks(
  robot: Omit<Robot, 'links'>,
  links: readonly LooseLink[],
  joints: readonly LooseJoint[],
  rootJoint: (link: LooseLink, name: string) => Joint,
): Robot {
  const names = new Set(links.map(({ name }) => name));
  const jointOf = new Map<string, LooseJoint>();
  for (const joint of joints) {
    const { element, parent, child } = joint;
    for (const [end, name] of [
      ['child', child],
      ['parent', parent],
    ]) {
      if (!names.has(name) && (end === 'child' || name !== 'world'))
        throw element.fault(
          `names the ${end} "${name}", which does not exist`,
          `The links are: ${listed([...names])}.`,
        );
    }
    const other = jointOf.get(child);
    if (other)
      throw element.fault(
        `gives "${child}" a second parent, which makes a cycle; the first is at ${other.element.place}`,
        'A robot must be a tree: remove one of the two joints.',
      );
    jointOf.set(child, joint);
  }
  const taken = new Set(joints.map(({ element }) => element.attribute('name')));
  const joined = links.map((loose): Link => {
    const { name, inertial, visuals, collisions } = loose;
    const given = jointOf.get(name);
    const parent = given && names.has(given.parent) ? given.parent : null;
    const joint = given
      ? given.make(parent)
      : rootJoint(
          loose,
          freeName('root', (candidate) => taken.has(candidate)),
        );
    taken.add(joint.name);
    return { name, parent, joint, inertial, visuals, collisions };
  });
  const places = new Map(
    links.map(({ name, element }) => [
      name,
      { link: element.place, joint: (jointOf.get(name)?.element ?? element).place },
    ]),
  );
  return assemble({ ...robot, links: joined }, places);
}
