import { badInput } from '../../core/errors.ts';
import { vector3, type Vector3 } from '../../core/math/rotations.ts';
import { norm, subtract, type Vector } from '../../core/math/vectors.ts';
import { chainTo } from '../../core/robot/model/lookup.ts';
import type { Arm } from '../arms/arm.ts';
import { tipOf, type TipKinematics } from '../plant/tip-kinematics.ts';
import type { PlaceOf } from './schema.ts';

/** Seconds for which each action is held. */
export const DT = 0.2;
/** Metres by which the tip may miss a point that counts as within reach. */
const REACHED = 0.002;

/** The joints that are named, or else all that carry the tip. */
export function jointsOf(arm: Arm, named: readonly string[] | undefined, place: PlaceOf): string[] {
  const known = arm.joints.map(({ name }) => name);
  const carrying = chainTo(arm.robot, arm.tip).map(({ joint }) => joint.name);
  named?.forEach((name, i) => {
    if (!known.includes(name) || named.indexOf(name) < i)
      throw badInput(
        place(['joints', String(i)]),
        known.includes(name) ? `repeats ${name}` : `"${name}" is not a joint of ${arm.name}`,
        `Choose from: ${known.join(', ')}.`,
      );
  });
  return [...(named ?? known.filter((name, i) => carrying.includes(name) && !arm.joints[i].config.grips))];
}

/** Positions by joint as a whole pose. Those that are left out are at home. */
export function namedPose(arm: Arm, named: Readonly<Record<string, number>>, place: PlaceOf): number[] {
  for (const [name, position] of Object.entries(named)) {
    const joint = arm.joints.find((each) => each.name === name);
    if (!joint)
      throw badInput(
        place(['start', name]),
        `is not a joint of ${arm.name}`,
        `Choose from: ${arm.joints.map((each) => each.name).join(', ')}.`,
      );
    if (!joint.isWithinTravel(position))
      throw badInput(
        place(['start', name]),
        `is ${position}, beyond the joint's travel`,
        `Give from ${joint.low.toFixed(2)} to ${joint.high.toFixed(2)} ${joint.unit}.`,
      );
  }
  return arm.poseOf({ ...arm.config.home, ...named });
}

export function byName({ joints }: Arm, pose: Vector): Record<string, number> {
  return Object.fromEntries(joints.map(({ name }, i) => [name, pose[i]]));
}

export function requireClear(arm: Arm, pose: Vector, place: string): void {
  const breach = arm.guards.describe(pose);
  if (breach) throw badInput(place, `would have ${breach}`, 'Move it to where the arm has room.');
}

/** The pose with the tip at a point. It throws if there is none that keeps to the guards. */
export function poseWithTipAt(arm: Arm, kinematics: TipKinematics, point: Vector, place: string): number[] {
  const pose = kinematics.solve(vector3(point));
  const miss = distanceBetween(tipOf(arm, pose), vector3(point));
  if (miss > REACHED)
    throw badInput(
      place,
      `is ${(100 * miss).toFixed(1)} cm out of the reach of ${arm.name}`,
      'Move it nearer, or let the task move more joints. Lengths are in metres.',
    );
  requireClear(arm, pose, place);
  return pose;
}

export function distanceBetween(a: Vector3, b: Vector3): number {
  return norm(subtract(a, b));
}

/** The length of the links from the base to the tip. */
export function reachOf({ robot, tip }: Arm): number {
  return chainTo(robot, tip).reduce((total, { joint }) => total + norm(joint.inParent.position), 0) || 1;
}

/** Metres: the reach of an SO-101. */
const USUAL_REACH = 0.546;

/** As a multiple of an SO-101's. */
export function sizeOfArm(arm: Arm): number {
  return reachOf(arm) / USUAL_REACH;
}
