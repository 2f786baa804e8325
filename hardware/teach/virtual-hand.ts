// What a person does with a limp arm, done for a virtual one, so that every step can be tried without hardware.
import { setTimeout as sleep } from 'node:timers/promises';
import { badInput } from '../../core/errors.ts';
import { transformPoint } from '../../core/math/pose.ts';
import { Random } from '../../core/math/random.ts';
import { vector3 } from '../../core/math/rotations.ts';
import { subtract, type Vector } from '../../core/math/vectors.ts';
import type { Arm } from '../arms/arm.ts';
import type { RemoteConnection, RemoteVirtualArm } from '../process/remote-connection.ts';
import { jointsOf } from '../tasks/layout.ts';
import { handDown } from '../tasks/push.ts';
import { virtualSheetOf } from '../virtual/table-scene.ts';
import { CROSSES } from '../vision/sheet.ts';
import type { SamplePush } from './sample-push.ts';

/** Metres: how far the tip's frame is above the paper that it touches, and how well a hand finds a cross. */
const TOUCH = { height: 0.004, error: 0.001 };
/** The share of the follower's speed limits at which the hand leads it, and seconds that it then waits. */
const PACE = 0.35;
const PAUSE = 0.4;

export function virtualOf({ virtual, supervisor }: RemoteConnection): RemoteVirtualArm {
  if (!virtual)
    throw badInput(supervisor.arm.name, 'is not a virtual arm of this lab', 'Add one on the port `virtual`.');
  return virtual;
}

/** Carries the arm through some poses, no faster than a follower keeps up with. */
export async function carry(hand: RemoteConnection, way: readonly Vector[], pace = PACE): Promise<void> {
  const virtual = virtualOf(hand);
  const { joints } = hand.supervisor.arm;
  const poses = [(await virtual.table()).pose, ...way];
  const times = [0];
  for (let k = 1; k < poses.length; k++) {
    const seconds = subtract(poses[k], poses[k - 1]).map(
      (distance, i) => Math.abs(distance) / joints[i].speed,
    );
    times.push(times[k - 1] + Math.max(0.01, ...seconds) / pace);
  }
  await virtual.guideByHand({ times, poses });
  await sleep(1000 * PAUSE);
}

function poseOnCross(arm: Arm, cross: number): Vector {
  const random = new Random(cross);
  const [x, y] = CROSSES[cross - 1].map((value) => random.normal(value, TOUCH.error));
  const kinematics = handDown(arm, jointsOf(arm, undefined, String), arm.poseOf(arm.config.home));
  return kinematics.solve(transformPoint(virtualSheetOf(arm), vector3([x, y, TOUCH.height])));
}

export function touchCross(connection: RemoteConnection, cross: number): Promise<void> {
  return carry(connection, [poseOnCross(connection.supervisor.arm, cross)], 4);
}

/** Brings the hand to the start of a push, and lays the object on the follower's table. `hand` is the leader, or that arm itself. */
export async function preparePush(
  arm: RemoteConnection,
  hand: RemoteConnection,
  { object, above, path }: SamplePush,
): Promise<void> {
  await carry(hand, [above], hand === arm ? 2 : 0.8);
  await virtualOf(arm).setObject(object);
  await virtualOf(arm).putObjectBack();
  await carry(hand, [path.poses[0]]);
}

export async function showPush(hand: RemoteConnection, { path }: SamplePush): Promise<void> {
  await sleep(1000 * PAUSE);
  await virtualOf(hand).guideByHand(path);
  await sleep(2000 * PAUSE);
}
