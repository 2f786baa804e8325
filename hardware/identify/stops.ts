import { maximum, median, minimum, sum } from '../../core/math/statistics.ts';
import { column, range } from '../../core/math/vectors.ts';
import type { Arm } from '../arms/arm.ts';
import type { ArmJoint } from '../arms/joint.ts';
import type { MotionEpisode } from './types.ts';

/** Rad: a command this near to an end of the travel is meant for that end, and a joint this near may be against it. */
const NEAR_END = { command: 0.02, position: 0.1 };
/** A joint rests if it moves less than this many rad in that many seconds. */
const RESTING = { distance: 0.004, seconds: 0.2 };
/** Seconds of rest that show a stop. */
const LEAST_REST = 1;

export type Stops = readonly [low: number, high: number];

export function travelOf({ travel, config }: ArmJoint): Stops {
  return config.endless ? [-Infinity, Infinity] : travel;
}

/** Where a joint usually came to rest when it was sent to that end. `side` is −1 for the low end, and 1 for the high. */
function restingPlace(
  arm: Arm,
  joint: number,
  episodes: readonly MotionEpisode[],
  side: number,
): number | undefined {
  const { scale, travel } = arm.joints[joint];
  const end = travel[side < 0 ? 0 : 1];
  const rests = episodes.flatMap(({ times, commands, positions }) => {
    const period = (times[times.length - 1] - times[0]) / (times.length - 1);
    const rows = Math.ceil(RESTING.seconds / period);
    return range(times.length)
      .slice(rows)
      .filter(
        (row) =>
          side * (end - commands[row - rows][joint]) < NEAR_END.command * scale &&
          side * (end - commands[row][joint]) < NEAR_END.command * scale &&
          side * (end - positions[row][joint]) < NEAR_END.position * scale &&
          Math.abs(positions[row][joint] - positions[row - rows][joint]) < RESTING.distance * scale,
      )
      .map((row) => ({ position: positions[row][joint], period }));
  });
  return sum(rests.map(({ period }) => period)) < LEAST_REST
    ? undefined
    : median(rests.map(({ position }) => position));
}

/**
 * Where a joint stops under its own power. A travel is calibrated by hand, and a folded arm often lies on itself or on
 * the table short of that. Without a sign of this, the stops are the ends of the travel, or as far as the joint went.
 */
export function stopsOf(arm: Arm, joint: number, episodes: readonly MotionEpisode[]): Stops {
  const travel = travelOf(arm.joints[joint]);
  if (arm.joints[joint].config.endless) return travel;
  const seen = [...travel, ...episodes.flatMap(({ positions }) => column(positions, joint))];
  return [
    restingPlace(arm, joint, episodes, -1) ?? minimum(seen),
    restingPlace(arm, joint, episodes, 1) ?? maximum(seen),
  ];
}
