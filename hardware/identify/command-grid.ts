import type { Arm } from '../arms/arm.ts';
import { isFarFromCommand } from './episodes.ts';
import type { MotionEpisode } from './types.ts';

/** Seconds per step of every simulation here. */
export const STEP = 0.004;

export function stepsOf({ times }: MotionEpisode): number {
  return Math.ceil((times[times.length - 1] - times[0]) / STEP) + 1;
}

/** A joint's commands at each step. Being means over the step, they change smoothly with a delay. */
export interface CommandGrid {
  position: Float64Array;
  speed: Float64Array;
}

export function commandGrid(arm: Arm, episode: MotionEpisode, joint: number): CommandGrid {
  const { times, commands, ramps = false } = episode;
  const steps = stepsOf(episode);
  const position = new Float64Array(steps);
  const speed = new Float64Array(steps);
  // Step n lasts from n − ½ to n + ½, which is n to n + 1 on this clock.
  const clock = (row: number): number => (times[row] - times[0]) / STEP + 0.5;
  const rateBefore = (row: number): number =>
    row > 0 && row < times.length
      ? (commands[row][joint] - commands[row - 1][joint]) / (times[row] - times[row - 1])
      : 0;
  for (let row = 0; row < times.length; row++) {
    const from = row === 0 ? 0 : clock(row);
    const to = row + 1 < times.length ? clock(row + 1) : steps;
    const command = commands[row][joint];
    const rate = rateBefore(ramps ? row + 1 : row);
    for (let step = Math.floor(from); step < Math.min(to, steps); step++) {
      const overlap = Math.min(to, step + 1) - Math.max(from, step);
      position[step] += overlap * (command + (ramps ? rate * STEP * (step + 0.5 - clock(row)) : 0));
      speed[step] += overlap * rate;
    }
  }
  // The command before a jump is not known.
  if (isFarFromCommand(arm, episode, 0, joint)) position[0] = episode.positions[0][joint];
  return { position, speed };
}

/** Interpolates at a step that need not be whole. Before the start, the first value holds. */
export function valueAt(values: Float64Array, step: number): number {
  if (step <= 0) return values[0];
  const whole = Math.floor(step);
  if (whole >= values.length - 1) return values[values.length - 1];
  return values[whole] + (step - whole) * (values[whole + 1] - values[whole]);
}
