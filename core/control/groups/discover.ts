import { chainTo, isFloatingBase, rigidBodies } from '../../robot/model/lookup.ts';
import type { Link, Robot } from '../../robot/model/robot.ts';
import type { BaseKind, GroupsDefinition } from './definitions.ts';

/** What makers call the point between the fingers. */
const TOOL = /(^|[_/])(tcp|tip|tool0?|grasp|ee|end_effector|gripper_frame)([_/]|$)/i;

/** The words with which all the names begin, as `left_arm` of `left_arm_0` and `left_arm_1`. */
function commonStem(names: readonly string[]): string {
  const [first, ...others] = names.map((name) =>
    name.split(/[^\p{L}]+/u).filter((word) => word && !/^(j|joint)$/i.test(word)),
  );
  return first.filter((word) => others.every((words) => words.includes(word))).join('_');
}

/** A group for each chain of joints without a branch. The single joints that branch off a chain's end are its gripper. */
export function discoverGroups(robot: Robot): GroupsDefinition {
  const bodies = rigidBodies(robot);
  const { mobileBase } = robot;
  const moving = robot.links.filter(
    ({ joint }) =>
      joint.dofs.length > 0 && !isFloatingBase(robot, joint) && !mobileBase?.wheels.includes(joint.name),
  );
  const childrenOf = (link: Link): Link[] => moving.filter(({ parent }) => bodies.get(parent) === link.name);
  const chains: Link[][] = [];
  for (const link of moving) {
    const chain = chains.find(
      (each) =>
        childrenOf(each[each.length - 1]).every((child, _, { length }) => length === 1 && child === link) &&
        bodies.get(link.parent) === each[each.length - 1].name,
    );
    if (chain) chain.push(link);
    else chains.push([link]);
  }

  const leafOf = (last: Link): string => {
    const welded = [...robot.links, ...robot.frames]
      .map(({ name }) => name)
      .filter((name) => bodies.get(chainTo(robot, name).at(-1)?.name ?? null) === last.name);
    return (
      welded.find((name) => TOOL.test(name) && name !== last.name) ??
      (welded.length <= 3 ? welded[welded.length - 1] : last.name)
    );
  };
  const groups = new Map<string, GroupsDefinition['groups'][string]>([['base', { joints: [], leaf: '' }]]);
  const add = (wanted: string, links: readonly Link[], leaf: string): void => {
    let name = wanted;
    for (let copy = 2; groups.has(name); copy++) name = `${wanted}_${copy}`;
    groups.set(name, { joints: links.map(({ joint }) => joint.name), leaf });
  };
  const fingersOf = (chain: readonly Link[]): Link[] => {
    const children = childrenOf(chain[chain.length - 1]);
    return children.every((child) => childrenOf(child).length === 0) ? children : [];
  };
  const fingers = new Set(chains.flatMap(fingersOf));
  const limbs = chains.filter(([first]) => !fingers.has(first));
  for (const limb of limbs) {
    const leaf = leafOf(limb[limb.length - 1]);
    const name = limbs.length === 1 ? 'arm' : commonStem(limb.map(({ joint }) => joint.name)) || leaf;
    add(name, limb, leaf);
    if (fingersOf(limb).length > 0)
      add(limbs.length === 1 ? 'gripper' : `${name}_gripper`, fingersOf(limb), leaf);
  }
  groups.delete('base');

  const wheeled: BaseKind | undefined =
    mobileBase && (mobileBase.type === 'mecanum' ? 'holonomic' : 'differential');
  return {
    base: wheeled ?? (robot.links.some(({ joint }) => isFloatingBase(robot, joint)) ? 'floating' : 'fixed'),
    groups: Object.fromEntries(groups),
  };
}
