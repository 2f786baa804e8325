// Following a pose that moves: a leader arm, or a recorded path. The wanted velocity is the pose's own, and on top of
// that the fastest closing from which a joint can still stop on it.
import { failure } from '../../core/errors.ts';
import { stoppingSpeed } from '../../core/math/braking.ts';
import { addScaled, clamp, dot, subtract, zeros, type Vector } from '../../core/math/vectors.ts';
import { sum } from '../../core/math/statistics.ts';
import type { Arm } from '../arms/arm.ts';
import { settled, type Motion } from './motions.ts';
import type { Supervisor } from './supervisor.ts';

/** Poses and their times, in seconds from the first. */
export interface TimedPath {
  times: Vector;
  poses: readonly Vector[];
}

export interface Reference {
  pose: Vector;
  velocity: Vector;
}

/** Per second: the share of a small error that is closed. */
const CLOSING_RATE = 40;
/** Until it has first come this many rad near, the arm keeps to this share of its speed limits. Then it gains the rest in so many seconds. */
const EASING = { near: 0.05, pace: 0.4, seconds: 0.5 };
/** Rad. A smaller error is left alone, so that the arm can come to rest. */
const DEAD_BAND = 1e-4;
/** Metres from the guards at which a pose is kept. The governor would stop an arm that slid right along one. */
const GUARD_MARGIN = 0.006;
/** Rad: the step of a finite difference, and the most that one correction moves. */
const CORRECTION = { difference: 1e-4, longest: 0.2, rounds: 6 };
/** Rad. A path waits for an arm that has fallen further behind, so that it cuts no corners. */
const BEHIND = 0.03;
/** Seconds for which it waits without getting any further, before it has failed. */
const LONGEST_WAIT = 3;

/**
 * A pose near that one which keeps to the limits and the guards. So an arm that is led into the table slides along it.
 * A gripper may be slower than its leader, so its jaws also need room on their way from where they are `now`.
 */
export function nearestAllowed(arm: Arm, wanted: Vector, now: Vector = wanted): Vector {
  const { joints, guards } = arm;
  const limited = (pose: Vector): number[] =>
    pose.map((position, i) => clamp(position, joints[i].low, joints[i].high));
  const isBehind = joints.some(
    ({ config, scale }, i) => config.grips && Math.abs(now[i] - wanted[i]) > BEHIND * scale,
  );
  const depthAt = (pose: Vector): number =>
    Math.max(
      ...(isBehind ? [0, 0.5, 1] : [0]).map((share) => {
        const opened = pose.map((at, i) => (joints[i].config.grips ? at + share * (now[i] - at) : at));
        return sum(Object.values(guards.breachAt(opened, undefined, GUARD_MARGIN, true)));
      }),
    );
  let pose = limited(wanted);
  for (let round = 0, depth = depthAt(pose); round < CORRECTION.rounds && depth > 0; round++) {
    const [at, before] = [pose, depth];
    const slope = joints.map(({ config }, i) =>
      config.grips
        ? 0
        : (depthAt(at.with(i, at[i] + CORRECTION.difference)) - before) / CORRECTION.difference,
    );
    const steepness = Math.sqrt(dot(slope, slope));
    if (steepness === 0) break;
    pose = limited(addScaled(pose, -Math.min(depth / steepness, CORRECTION.longest) / steepness, slope));
    depth = depthAt(pose);
  }
  return pose;
}

/** How far the joints that carry the arm are from a pose, in rad. */
function gapBetween({ joints }: Arm, a: Vector, b: Vector): number {
  return Math.max(
    0,
    ...joints.map(({ config, scale }, i) => (config.grips ? 0 : Math.abs(a[i] - b[i]) / scale)),
  );
}

/** It ends when `reference` gives nothing. That is told the present goal and the length of the cycle. */
export function tracking(arm: Arm, reference: (goal: Vector, h: number) => Reference | undefined): Motion {
  const { joints } = arm;
  let pace: number | undefined;
  return {
    mustArrive: false,
    next({ goal }, h) {
      const wanted = reference(goal, h);
      if (!wanted) return undefined;
      const gap = gapBetween(arm, wanted.pose, goal);
      if (pace !== undefined) pace = Math.min(1, pace + h / EASING.seconds);
      else if (gap < EASING.near) pace = gap < DEAD_BAND ? 1 : EASING.pace;
      const speeds = subtract(wanted.pose, goal).map((error, i) => {
        const distance = Math.abs(error) < DEAD_BAND * joints[i].scale ? 0 : Math.abs(error);
        const closing = Math.min(
          Math.min(CLOSING_RATE, 1 / h) * distance,
          stoppingSpeed(distance, joints[i].acceleration / 2, h),
        );
        return wanted.velocity[i] + Math.sign(error) * closing;
      });
      // The joints slow down together, so that the arm keeps to its way. A gripper has no part in that.
      const shares = speeds.map((speed, i) => Math.abs(speed) / ((pace ?? EASING.pace) * joints[i].speed));
      const excess = Math.max(1, ...shares.filter((_, i) => !joints[i].config.grips));
      return speeds.map((speed, i) => speed / (joints[i].config.grips ? Math.max(1, shares[i]) : excess));
    },
  };
}

/** The pose at a time, on the straight line between its neighbours. Beyond the ends it is the first or the last. */
export function valueAt({ times, poses }: TimedPath, time: number): Vector {
  let [low, high] = [0, times.length - 1];
  if (time <= times[low] || time >= times[high]) return poses[time <= times[low] ? low : high];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (times[middle] <= time) low = middle;
    else high = middle;
  }
  const share = (time - times[low]) / (times[high] - times[low]);
  return addScaled(poses[low], share, subtract(poses[high], poses[low]));
}

/** A path that is played: at its own pace, or slower where the arm's limits ask for that. */
export class Playing {
  /** Seconds of the path that have been played. */
  time = 0;
  /** Whether it ended because the arm got no further. */
  isStuck = false;
  readonly motion: Motion;
  private waited = 0;

  constructor(
    private readonly arm: Arm,
    private readonly path: TimedPath,
  ) {
    this.motion = tracking(arm, (goal, h) => this.advance(goal, h));
  }

  private advance(goal: Vector, h: number): Reference | undefined {
    const { arm, path } = this;
    const end = path.times[path.times.length - 1];
    const pose = nearestAllowed(arm, valueAt(path, this.time), goal);
    const gap = gapBetween(arm, pose, goal);
    const isOver = this.time >= end;
    this.waited = gap > BEHIND || isOver ? this.waited + h : 0;
    this.isStuck = this.waited > LONGEST_WAIT && gap > BEHIND;
    if (this.waited > LONGEST_WAIT || (isOver && gap <= DEAD_BAND)) return undefined;
    if (gap > BEHIND || isOver) return { pose, velocity: zeros(pose.length) };
    this.time = Math.min(end, this.time + h);
    const next = nearestAllowed(arm, valueAt(path, this.time), goal);
    return { pose, velocity: subtract(next, pose).map((way) => way / h) };
  }
}

/** Takes an arm along a path that begins where it is. `onTime` is told at each cycle how far that has come. */
export async function playPath(
  supervisor: Supervisor,
  path: TimedPath,
  onTime?: (seconds: number) => void,
): Promise<void> {
  const { arm } = supervisor;
  const playing = new Playing(arm, path);
  const unobserve = supervisor.observe({ onSample: () => onTime?.(playing.time) });
  await supervisor.perform(settled(playing.motion)).finally(unobserve);
  if (playing.isStuck) throw stuckAt(arm, playing.time);
}

export function stuckAt({ name }: Arm, seconds: number): Error {
  return failure(
    name,
    `got no further than ${seconds.toFixed(1)} s along its path`,
    'Check that nothing is in its way, and that the path keeps clear of the floor and of the arm itself.',
  );
}
