import { failure } from '../../core/errors.ts';
import { Random } from '../../core/math/random.ts';
import { sum } from '../../core/math/statistics.ts';
import { clamp, range, type Vector } from '../../core/math/vectors.ts';
import type { Arm } from '../arms/arm.ts';
import { isClear } from '../arms/guards.ts';
import type { ArmJoint } from '../arms/joint.ts';

// The motion that an arm makes to be identified. In each episode, each joint follows a multisine
//
//   q(t) = start + fade(t) · (offset + Σ amplitude · sin(frequency · t + phase))
//
// The slow wave varies the load, which shows stiffness and payload. The middle one reverses often, which shows
// friction and backlash. The fast one shows delay and damping.

interface Wave {
  amplitude: number;
  /** Rad/s. */
  frequency: number;
  phase: number;
}

/** One episode, as plain data. It begins and ends at rest at `start`. */
export interface Excitation {
  start: Vector;
  seconds: number;
  joints: { offset: number; waves: Wave[] }[];
}

/** Seconds of motion in all. With the way home and the pauses, the longest stays under two minutes. */
export const EXCITATION_SECONDS = { least: 12, usual: 64, most: 96 };
/** The last is held out. */
const EPISODES = 4;
/** Each wave's period in seconds, the share of the joint's speed limit that it takes, and its largest amplitude in rad. */
const WAVES = [
  { period: [7, 11], speed: 0.42, amplitude: 0.55 },
  { period: [1.5, 2.4], speed: 0.25, amplitude: 0.1 },
  { period: [0.45, 0.65], speed: 0.12, amplitude: 0.015 },
] as const;
/** The share of an episode over which it fades in, and out. */
const FADE = 0.2;
/** No goal comes nearer than this to its limits of speed and acceleration. */
const GENTLENESS = 0.8;
/** Rad by which each loaded joint may hang without a breach, since the servos are not known yet. Then none, if need be. */
const SAG_MARGINS = [0.08, 0];
/** A motion that the guards bar is drawn anew, this much smaller each time. */
const RETRIES = { count: 30, shrink: 0.93 };
/** Seconds between the poses that are checked. */
const CHECK_STEP = 0.04;

export function poseAt({ start, seconds, joints }: Excitation, time: number): number[] {
  const progress = clamp(Math.min(time, seconds - time) / (FADE * seconds), 0, 1);
  const fade = progress ** 2 * (3 - 2 * progress);
  return joints.map(({ offset, waves }, i) => {
    const swings = waves.map(
      ({ amplitude, frequency, phase }) => amplitude * Math.sin(frequency * time + phase),
    );
    return start[i] + fade * (offset + sum(swings));
  });
}

/** Episodes about `start` that keep to the arm's limits and guards. The joints that are `still` do not move. */
export function planExcitation(
  arm: Arm,
  start: Vector,
  seconds: number,
  still: readonly boolean[],
): Excitation[] {
  const random = new Random(1);
  return range(EPISODES).map(() => {
    for (const margin of SAG_MARGINS) {
      for (let tries = 0; tries < RETRIES.count; tries++) {
        const size = RETRIES.shrink ** tries;
        const joints = arm.joints.map((joint, i) =>
          still[i] || !joint.isKnown ? { offset: 0, waves: [] } : drawWaves(joint, start[i], size, random),
        );
        const excitation = withinRates(arm, { start, seconds: seconds / EPISODES, joints });
        if (posesOf(excitation).every((pose) => hasRoom(arm, pose, margin))) return excitation;
      }
    }
    throw failure(
      arm.name,
      'has no room to move about its home pose',
      "Choose a more open home in the arm's file.",
    );
  });
}

function drawWaves(
  joint: ArmJoint,
  start: number,
  size: number,
  random: Random,
): Excitation['joints'][number] {
  const drawn = WAVES.map(({ period, speed, amplitude }): Wave => {
    const frequency = (2 * Math.PI) / random.uniform(period[0], period[1]);
    return {
      amplitude: size * Math.min(amplitude * joint.scale, (speed * joint.speed) / frequency),
      frequency,
      phase: random.uniform(0, 2 * Math.PI),
    };
  });
  // A tenth of the travel is left at each end, so that no joint meets its stop and no gripper shuts.
  const spare = 0.1 * (joint.high - joint.low);
  const low = joint.low + spare;
  const high = joint.high - spare;
  const wanted = sum(drawn.map(({ amplitude }) => amplitude));
  const reach = Math.min(wanted, (high - low) / 2);
  return { offset: clamp(start, low + reach, high - reach) - start, waves: scaled(drawn, reach / wanted) };
}

function scaled(waves: readonly Wave[], factor: number): Wave[] {
  return waves.map((wave) => ({ ...wave, amplitude: factor * wave.amplitude }));
}

function posesOf(excitation: Excitation): number[][] {
  return range(Math.ceil(excitation.seconds / CHECK_STEP) + 1).map((step) =>
    poseAt(excitation, step * CHECK_STEP),
  );
}

/** Shrinks each joint's motion until its speed and acceleration are gentle, the fades included. */
function withinRates(arm: Arm, excitation: Excitation): Excitation {
  const poses = posesOf(excitation);
  const rates = (values: Vector): number[] =>
    values.slice(1).map((value, k) => (value - values[k]) / CHECK_STEP);
  const peak = (values: Vector): number => Math.max(...values.map(Math.abs));
  const joints = excitation.joints.map(({ offset, waves }, i) => {
    const { speed, acceleration } = arm.joints[i];
    const speeds = rates(poses.map((pose) => pose[i]));
    const share = Math.max(peak(speeds) / speed, peak(rates(speeds)) / acceleration);
    const factor = Math.min(1, GENTLENESS / share);
    return { offset: factor * offset, waves: scaled(waves, factor) };
  });
  return { ...excitation, joints };
}

function hasRoom(arm: Arm, pose: Vector, margin: number): boolean {
  const weights = arm.gravityTorques(pose);
  const heaviest = Math.max(...weights.map(Math.abs)) || 1;
  const hanging = pose.map(
    (position, i) => position - (margin * arm.joints[i].scale * weights[i]) / heaviest,
  );
  return isClear(arm.guards.breachAt(pose)) && isClear(arm.guards.breachAt(hanging));
}
