import { chainTo } from '../../core/robot/model/lookup.ts';
import type { Joint, Robot } from '../../core/robot/model/robot.ts';
import type { ArmJoint } from './joint.ts';

/** Whether nothing but those grippers' joints moves one link against the other. Such links are meant to touch. */
export function areJaws(robot: Robot, grippers: readonly string[], one: string, other: string): boolean {
  const chains = [one, other].map((link) => chainTo(robot, link));
  const between = chains.flat().filter((link) => !chains.every((chain) => chain.includes(link)));
  const moving = between.map(({ joint }) => joint).filter(({ dofs }) => dofs.length > 0);
  return moving.length > 0 && moving.every(({ name, mimic }) => grippers.includes(mimic?.joint ?? name));
}

/** The stops of a finger that mimics a gripper, which must let it go as far as the gripper does. Other joints get none. */
export function fingerStops(
  joints: readonly ArmJoint[],
  { mimic }: Joint,
): { lower?: number; upper?: number } {
  const gripper = joints.find(({ name, closes }) => closes && name === mimic?.joint);
  if (!gripper || !mimic) return {};
  const ends = gripper.range.map((end) => mimic.multiplier * end + mimic.offset);
  return { lower: Math.min(...ends), upper: Math.max(...ends) };
}
