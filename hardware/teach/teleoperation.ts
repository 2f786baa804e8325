import { badInput, DroplabError, failure } from '../../core/errors.ts';
import { mean } from '../../core/math/statistics.ts';
import type { Vector } from '../../core/math/vectors.ts';
import type { Arm } from '../arms/arm.ts';
import type { ArmJoint } from '../arms/joint.ts';
import { unawaited } from '../process/channel.ts';
import type { RemoteConnection } from '../process/remote-connection.ts';
import { requireCalibrated } from '../safety/preflight.ts';

/** Seconds to wait for a leader's first pose. */
const FIRST_POSE = 2;

function isReversed({ ratio, config }: ArmJoint): boolean {
  return Math.sign(ratio) !== config.direction;
}

function jointMap(leader: Arm, led: ArmJoint, follower: Arm, joint: ArmJoint): (position: number) => number {
  // A leader that has not been checked is taken to be built like its follower, as LeRobot takes it.
  const isTurned =
    !leader.config.checked &&
    leader.config.robot === follower.config.robot &&
    isReversed(joint) !== isReversed(led);
  if (joint.config.grips) {
    const endsOf = ({ range, closedEnd }: ArmJoint): Vector => [range[closedEnd], range[1 - closedEnd]];
    const [[shut, open], [low, high]] = [endsOf(joint), isTurned ? endsOf(led).toReversed() : endsOf(led)];
    return (position) => shut + ((open - shut) * (position - low)) / (high - low);
  }
  const middle = led.config.zero === 'middle' ? mean(led.nominalRange) : led.calibrationPose;
  return (position) => (isTurned ? 2 * middle - position : position);
}

/** From a leader's pose to its follower's, by the joints' names. A gripper opens by the same share. Null is a joint that stays. */
export function poseMap(leader: Arm, follower: Arm): (pose: Vector) => (number | null)[] {
  const maps = follower.joints.map((joint) => {
    const index = leader.joints.findIndex(({ name, isKnown }) => name === joint.name && isKnown);
    return index < 0 || !joint.isKnown
      ? undefined
      : { index, map: jointMap(leader, leader.joints[index], follower, joint) };
  });
  if (maps.every((each, i) => !each || follower.joints[i].config.grips))
    throw badInput(
      leader.name,
      `has none of the joints of ${follower.name}, which are ${follower.joints.map(({ name }) => name).join(', ')}`,
      "A leader's joints need the names of those that they lead.",
    );
  return (pose) => maps.map((each) => (each ? each.map(pose[each.index]) : null));
}

/** Throws unless the one can lead the other now. */
export async function requireLeader(leader: RemoteConnection, follower: RemoteConnection): Promise<void> {
  const { arm, state } = leader.supervisor;
  if (arm.name === follower.supervisor.arm.name)
    throw badInput(arm.name, 'cannot lead itself', 'Name another arm as the leader, or none.');
  follower.supervisor.requireReady();
  requireCalibrated(arm);
  poseMap(arm, follower.supervisor.arm);
  const { problem } = leader.supervisor.status();
  if (problem) throw new DroplabError(problem);
  if (state !== 'released')
    throw failure(
      arm.name,
      'is not limp, so it cannot be moved by hand',
      'Support it, and release it first.',
    );
  await leader.supervisor.verifyCalibration();
}

/** A leader arm drives a follower, through the follower's supervisor. Whatever ends it, the follower holds. */
export class Teleoperation {
  /** Resolves after `end`. It rejects on a stop, a fault, or the loss of the leader. */
  readonly result: Promise<void>;
  /** Resolves once the follower has eased in to the leader's pose, and rejects with the result. */
  readonly caughtUp: Promise<void>;
  hasCaughtUp = false;
  private isEnded = false;

  /** The user has allowed the follower to move. */
  constructor(
    readonly leader: RemoteConnection,
    readonly follower: RemoteConnection,
  ) {
    let onCaughtUp = (): void => undefined;
    const arriving = new Promise<void>((resolve) => (onCaughtUp = resolve));
    this.result = unawaited(this.run(onCaughtUp));
    this.caughtUp = unawaited(
      Promise.race([arriving.then(() => void (this.hasCaughtUp = true)), this.result]),
    );
  }

  end(): void {
    this.isEnded = true;
    void unawaited(this.follower.service.endFollowing());
  }

  private async run(onCaughtUp: () => void): Promise<void> {
    const { leader, follower } = this;
    const { name } = leader.supervisor.arm;
    const toFollower = poseMap(leader.supervisor.arm, follower.supervisor.arm);
    let stopStream = (): void => undefined;
    const streamed = new Promise<void>((resolve) => (stopStream = resolve));
    const unobserve = leader.supervisor.observe({
      onInterruption: (problem) =>
        follower.supervisor.hold(
          problem.kind === 'interrupted'
            ? problem
            : {
                ...problem,
                cause: `${problem.cause}; it is the leader, so ${follower.supervisor.arm.name} holds`,
              },
        ),
    });
    let timer: NodeJS.Timeout | undefined;
    try {
      await follower.supervisor.confirm();
      await new Promise<void>((resolve, reject) => {
        let isFirst = true;
        const silent = failure(name, 'does not answer', 'Check its cable and its power.');
        timer = setTimeout(() => isFirst && reject(silent), 1000 * FIRST_POSE);
        const onPose = (pose: Vector, time: number): void => {
          if (!isFirst) void unawaited(follower.service.lead(toFollower(pose), time));
          else if (this.isEnded) resolve();
          else follower.service.followLeader(name, toFollower(pose), time, onCaughtUp).then(resolve, reject);
          isFirst = false;
        };
        leader.service.streamPoses(onPose, () => streamed).catch(reject);
      });
    } finally {
      clearTimeout(timer);
      unobserve();
      stopStream();
      this.isEnded = true;
      await follower.supervisor.finish();
    }
  }
}
