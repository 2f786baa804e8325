import { badInput } from '../errors.ts';
import { vector3, type Vector3 } from '../math/rotations.ts';
import { clamp, norm, subtract } from '../math/vectors.ts';
import { RobotState } from './dynamics/robot-state.ts';
import { slides } from './model/joints.ts';
import { chainTo, jointsThatMove } from './model/lookup.ts';
import type { Joint, Robot } from './model/robot.ts';

export interface ReachingTask {
  tip: string;
  /** `speed` is the bound on the joint's velocity. */
  joints: { name: string; home: number; speed: number }[];
  /** Within reach: the joints get there in `SECONDS_TO_GOAL` at their speeds, inside their limits. */
  goal: Vector3;
}

const SECONDS_TO_GOAL = 0.8;
const LONGEST_MOVE = { rad: 0.6, m: 0.2 };
/** On a humanoid this is the arm, and leaves the torso locked. */
const MOST_JOINTS = 7;
/** Metres. A joint that moves the tip by less, such as a wrist's roll, is of no use for reaching. */
const LEAST_EFFECT = 1e-3;

/** The end of the longest chain of joints, short of a gripper's fingers, which mimic each other across branches. */
export function chooseTip(state: RobotState): string {
  const { robot } = state;
  const couples = robot.links.flatMap(({ joint }) => (joint.mimic ? [[joint.name, joint.mimic.joint]] : []));
  const candidates = [...robot.links, ...robot.frames].map(({ name }) => {
    const chain = new Set(chainTo(robot, name).map(({ joint }) => joint.name));
    const isFinger = couples.some(([follower, leader]) => chain.has(follower) !== chain.has(leader));
    const joints = jointsThatMove(robot, name);
    const last = robot.links.find(({ joint }) => joint === joints.at(-1));
    const lever = norm(Array.from(state.position(name, last?.name)));
    return { name, isFinger, joints: joints.length - (lever < LEAST_EFFECT ? 1 : 0), lever };
  });
  return candidates.sort(
    (a, b) => Number(a.isFinger) - Number(b.isFinger) || b.joints - a.joints || b.lever - a.lever,
  )[0].name;
}

/** A home well inside the joint's limits, and a move that fits either way from there. */
function rangeOf({ name, type, dofs: [{ lower, upper, start, maxVelocity }] }: Joint): {
  name: string;
  home: number;
  move: number;
} {
  const longest = LONGEST_MOVE[slides(type, 0) ? 'm' : 'rad'];
  const move = Math.min(longest, (upper - lower) / 4, maxVelocity * SECONDS_TO_GOAL);
  return { name, home: clamp(start, lower + 1.5 * move, upper - 1.5 * move), move };
}

/** A reaching task that suits an arm with a fixed base. */
export function planReaching(robot: Robot, chosenTip?: string): ReachingTask {
  const state = new RobotState(robot);
  const tip = chosenTip ?? chooseTip(state);
  const tipWith = (joint: string, position: number): number[] => {
    state.q[state.indexOf(joint)] = position;
    state.applyMimics();
    return Array.from(state.position(tip));
  };
  const ranges = jointsThatMove(robot, tip).slice(-MOST_JOINTS).map(rangeOf);
  const start = ranges.map(({ name, home }) => tipWith(name, home)).at(-1) ?? [];

  // From the tip inwards, each joint moves the way that takes the tip further from its start.
  let goal = start;
  const joints: ReachingTask['joints'] = [];
  for (const { name, home, move } of ranges.toReversed()) {
    const [up, down] = [move, -move].map((by) => norm(subtract(tipWith(name, home + by), start)));
    const moved = tipWith(name, home + (up >= down ? move : -move));
    if (norm(subtract(moved, goal)) < LEAST_EFFECT) {
      tipWith(name, state.coordinates[state.indexOf(name)].start);
      continue;
    }
    goal = moved;
    joints.unshift({ name, home, speed: move / SECONDS_TO_GOAL });
  }
  if (joints.length === 0) {
    throw badInput(
      robot.name,
      `has no revolute or prismatic joint that moves "${tip}"`,
      'Name the end of its arm with --tip, and check that its joints have room between their limits.',
    );
  }
  return { tip, joints, goal: vector3(state.position(tip)) };
}
