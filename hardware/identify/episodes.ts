import { sum } from '../../core/math/statistics.ts';
import type { Arm } from '../arms/arm.ts';
import type { MotionEpisode } from './types.ts';

/** The most that a joint at rest is off its command: so many rad, and so many times the sag that is expected. */
const RESTING = { error: 0.15, sags: 3 };
/** Seconds in which a joint that has come near its command settles, and the most that is dropped for a jump. */
const JUMP = { settling: 0.25, longest: 1 };

export function secondsOf(episodes: readonly MotionEpisode[]): number {
  return sum(episodes.map(({ times }) => times[times.length - 1] - times[0]));
}

export function rowsOf<Episode extends MotionEpisode>(episode: Episode, from: number, to?: number): Episode {
  return {
    ...episode,
    times: episode.times.slice(from, to),
    commands: episode.commands.slice(from, to),
    positions: episode.positions.slice(from, to),
  };
}

/** Whether the joint is further from its command than any rests. */
export function isFarFromCommand(arm: Arm, episode: MotionEpisode, row: number, joint: number): boolean {
  const pose = episode.positions[row];
  const sag = Math.abs(arm.gravityTorques(pose)[joint]) / arm.servos[joint].stiffness;
  const most = RESTING.error * arm.joints[joint].scale + RESTING.sags * sag;
  return Math.abs(episode.commands[row][joint] - pose[joint]) > most;
}

/**
 * Leaves out a jump at the start, as when a follower first meets its leader. It is not known when that command was sent,
 * and a wrong time would pass for a slow servo.
 */
export function afterJump<Episode extends MotionEpisode>(arm: Arm, episode: Episode): Episode {
  const { times } = episode;
  const caughtUp = times.findIndex(
    (time, row) =>
      time - times[0] > JUMP.longest ||
      arm.joints.every(({ config }, joint) => config.grips || !isFarFromCommand(arm, episode, row, joint)),
  );
  if (caughtUp <= 0) return episode;
  const first = times.findIndex((time) => time >= times[caughtUp] + JUMP.settling);
  return first < 0 || first > times.length / 2 ? episode : rowsOf(episode, first);
}
