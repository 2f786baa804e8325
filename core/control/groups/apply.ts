import { badInput } from '../../errors.ts';
import { assemble } from '../../robot/model/assemble.ts';
import { buildRobot } from '../../robot/model/build.ts';
import { mergeRobots, withBase, withBasePose, withPrefix, withStart } from '../../robot/model/edit.ts';
import { movingJoints, unknownName } from '../../robot/model/lookup.ts';
import type { Joint, Robot } from '../../robot/model/robot.ts';
import type { GroupsDefinition } from './definitions.ts';

/** Two links above the robot's roots: a free one that carries the base's pose, and one that drives on its floor. */
export const MOUNT = '#mount';
export const BASE = '#base';

export interface MoveGroup {
  joints: readonly string[];
  leaf: string;
}

/** The shortest of the names that the pattern stands for. */
function match(pattern: string, names: readonly string[], namespace: string): string | undefined {
  return pattern
    .split('|')
    .map((wanted) =>
      names
        .filter(
          (name) =>
            name.startsWith(namespace) &&
            (name === namespace + wanted || name.endsWith(`_${wanted}`) || name.endsWith(`/${wanted}`)),
        )
        .sort((a, b) => a.length - b.length)
        .at(0),
    )
    .find((name) => name !== undefined);
}

/** The robot on its two base links and with its couplings, and its groups under the names that it has. */
export function applyGroups(
  given: Robot,
  { groups, couplings = {}, copies = {} }: GroupsDefinition,
  namespace: string,
): { robot: Robot; groups: Map<string, MoveGroup> } {
  const isSingle = Object.keys(copies).some(
    (prefix) => !given.links.some(({ joint }) => joint.name.includes(`${prefix}joint`)),
  );
  const welded = withBase(given, 'fixed');
  const parts = isSingle
    ? Object.entries(copies).map(([prefix, position]) =>
        withBasePose(withPrefix(welded, namespace + prefix), { position }),
      )
    : [welded];
  const stand = buildRobot(given.name, [
    { name: MOUNT, joint: { name: MOUNT, type: 'free' } },
    { name: BASE, parent: MOUNT, joint: { name: BASE, type: 'planar' } },
  ]);
  const whole = parts.reduce((robot, part) => mergeRobots(robot, part, BASE), stand);
  const joints = movingJoints(whole).slice(2);
  const [jointNames, places] = [joints, [...whole.frames, ...whole.links.slice(2)]].map((items) =>
    items.map(({ name }) => name),
  );

  const found = new Map<string, MoveGroup>();
  const home: [string, number][] = [];
  for (const [name, group] of Object.entries(groups)) {
    if (name === 'base')
      throw badInput(
        given.name,
        'has a group named "base", which is that of its base',
        'Give it another name.',
      );
    const [own, leaf] = [
      group.joints.map((pattern) => match(pattern, jointNames, namespace)),
      match(group.leaf, places, namespace),
    ];
    if (own.includes(undefined) && !group.optional)
      throw unknownName(
        `${given.name}: group ${name}`,
        'moving joint',
        group.joints[own.indexOf(undefined)],
        jointNames,
      );
    if (leaf === undefined && (!group.optional || Object.keys(groups).length === 1))
      throw unknownName(`${given.name}: group ${name}`, 'link or frame', group.leaf, places);
    if (leaf !== undefined) found.set(name, { joints: own.filter((joint) => joint !== undefined), leaf });
    home.push(
      ...own.flatMap((joint, i): [string, number][] =>
        joint !== undefined && group.home ? [[joint, group.home[i]]] : [],
      ),
    );
  }

  const mimics = new Map<Joint, Joint['mimic']>();
  for (const [pattern, [leading, multiplier]] of Object.entries(couplings)) {
    const [follower, leader] = [pattern, leading].map((each) =>
      joints.find(({ name }) => name === match(each, jointNames, namespace)),
    );
    if (follower && leader && !follower.mimic && !leader.mimic)
      mimics.set(follower, { joint: leader.name, multiplier, offset: 0 });
  }
  const links = whole.links.map((link) =>
    mimics.has(link.joint) ? { ...link, joint: { ...link.joint, mimic: mimics.get(link.joint) } } : link,
  );
  return { robot: withStart(assemble({ ...whole, links }), Object.fromEntries(home)), groups: found };
}
