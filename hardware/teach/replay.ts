import { rootMeanSquare } from '../../core/math/regression.ts';
import type { Vector } from '../../core/math/vectors.ts';
import { zeros } from '../../core/math/vectors.ts';
import type { Arm } from '../arms/arm.ts';
import { ServoWorld } from '../plant/servo-world.ts';
import { SimulatedArm } from '../plant/simulated-arm.ts';
import type { RemoteConnection } from '../process/remote-connection.ts';
import { nearestAllowed, Playing, stuckAt, valueAt } from '../safety/tracking.ts';
import { pathOf, type RecordedEpisode } from './recording.ts';

/** Seconds, as in the control loop of a real arm. */
const PERIOD = 0.01;

/** How a recorded episode went when it was played again. */
export interface Replayed {
  /** It takes longer than it did where it was faster than the arm's limits allow. */
  seconds: number;
  recordedSeconds: number;
  /** The root mean square of each joint's distance from where it was recorded, at the same point of the path. */
  joints: { name: string; unit: string; error: number }[];
}

function compared(
  { joints }: Arm,
  { times, positions }: RecordedEpisode,
  played: readonly { time: number; pose: Vector }[],
  seconds: number,
): Replayed {
  const recorded = played.map(({ time }) => valueAt({ times, poses: positions }, time));
  return {
    seconds,
    recordedSeconds: times[times.length - 1],
    joints: joints.map(({ name, unit }, i) => ({
      name,
      unit,
      error: rootMeanSquare(played.map(({ pose }, k) => pose[i] - recorded[k][i])),
    })),
  };
}

/** On the twin, behind the same limits and guards as the arm. */
export async function replayOnTwin(arm: Arm, episode: RecordedEpisode): Promise<Replayed> {
  const path = pathOf(episode);
  const world = await ServoWorld.create(arm, PERIOD);
  try {
    const twin = new SimulatedArm(arm, world, nearestAllowed(arm, path.poses[0]));
    twin.settle();
    const playing = new Playing(arm, path);
    const played = [{ time: 0, pose: twin.pose }];
    for (;;) {
      const wanted = playing.motion.next(twin.governor, PERIOD, zeros(arm.joints.length));
      if (!wanted) break;
      twin.cycle(wanted);
      played.push({ time: playing.time, pose: twin.pose });
    }
    if (playing.isStuck) throw stuckAt(arm, playing.time);
    return compared(arm, episode, played, PERIOD * (played.length - 1));
  } finally {
    world.close();
  }
}

/** The user has allowed the arm to move. `onTime` is told how far it has come. However it ends, the arm holds. */
export async function replayOnArm(
  { supervisor, service }: RemoteConnection,
  episode: RecordedEpisode,
  onTime?: (seconds: number) => void,
): Promise<Replayed> {
  const played: { time: number; pose: Vector }[] = [];
  const clock: number[] = [];
  try {
    await supervisor.confirm();
    await service.play(pathOf(episode), (time) => {
      played.push({ time, pose: supervisor.status().joints.map(({ position }) => position ?? 0) });
      clock.push(performance.now());
      onTime?.(time);
    });
  } finally {
    await supervisor.finish();
  }
  return compared(supervisor.arm, episode, played, (clock[clock.length - 1] - clock[0]) / 1000);
}
