import { mean } from '../../core/math/statistics.ts';
import { range, type Vector } from '../../core/math/vectors.ts';
import type { Arm } from '../arms/arm.ts';
import type { Errors, LogUnit, MotionEpisode, Trace } from './types.ts';

/** Of all of a joint's traces together, unless that leaves an episode fewer than the least. */
const TRACE_POINTS = { most: 1_200, leastPerEpisode: 100 };

/** An episode, and the poses that each twin went through under its commands. */
export interface Replayed {
  index: number;
  episode: MotionEpisode;
  before: readonly Vector[];
  after: readonly Vector[];
}

/** An episode's first row is left out, since every model starts from it. */
function errorsOf(
  replays: readonly Replayed[],
  distance: (pose: Vector, measured: Vector) => number,
): Errors {
  const errorOf = (poseAt: (replay: Replayed, row: number) => Vector): number => {
    const squares = replays.flatMap((replay) =>
      replay.episode.positions
        .slice(1)
        .map((measured, row) => distance(poseAt(replay, row + 1), measured) ** 2),
    );
    return Math.sqrt(mean(squares));
  };
  return {
    errorIdeal: errorOf(({ episode }, row) => episode.commands[episode.ramps ? row : row - 1]),
    errorBefore: errorOf(({ before }, row) => before[row]),
    errorAfter: errorOf(({ after }, row) => after[row]),
  };
}

export function jointErrors(replays: readonly Replayed[], joint: number, { scale }: LogUnit): Errors {
  return errorsOf(replays, (pose, measured) => (pose[joint] - measured[joint]) / scale);
}

/** In metres. Only the joints in `fitted` count, and `zeros` is added to every pose. */
export function tipErrors(
  replays: readonly Replayed[],
  arm: Arm,
  fitted: readonly number[],
  zeros: Vector,
): Errors {
  const tipAt = (pose: Vector): Float64Array =>
    arm.posed(pose.map((position, i) => position + zeros[i])).position(arm.tip);
  return errorsOf(replays, (pose, measured) => {
    const reached = tipAt(measured);
    const predicted = tipAt(pose.map((position, i) => (fitted.includes(i) ? position : measured[i])));
    return Math.hypot(...predicted.map((coordinate, axis) => coordinate - reached[axis]));
  });
}

export function tracesOf(replays: readonly Replayed[], joint: number, { scale, zero }: LogUnit): Trace[] {
  const points = Math.max(TRACE_POINTS.leastPerEpisode, TRACE_POINTS.most / replays.length);
  return replays.map(({ index, episode: { times, commands, positions }, before, after }) => {
    const stride = Math.ceil(times.length / points);
    const rows = range(Math.ceil(times.length / stride)).map((point) => point * stride);
    const short = (value: number): number => Number(value.toPrecision(6));
    const thinned = (poses: readonly Vector[]): number[] =>
      rows.map((row) => short((poses[row][joint] - zero) / scale));
    return {
      episode: index,
      time: rows.map((row) => short(times[row] - times[0])),
      command: thinned(commands),
      measured: thinned(positions),
      before: thinned(before),
      after: thinned(after),
    };
  });
}
