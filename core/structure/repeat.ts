// In a long episode the learner holds each action for several steps, so that its model and its plans reach further.
import type { Random } from '../math/random.ts';
import { rootMeanSquare } from '../math/regression.ts';
import { maximum, standardDeviation } from '../math/statistics.ts';
import { column, range } from '../math/vectors.ts';
import type { ScenarioDescription } from '../scenario/description.ts';
import { resampleAll, type Observed } from './resample.ts';
import type { Structure } from './structure.ts';

/** Actions are held until an episode has no more than this many. */
const MAX_DECISIONS = 250;
/** A random episode changes its action at each of its first steps, in case it ends at once. */
const UNHELD_STEPS = 32;
/** Later it holds each for the longest repeat, or twice that, and so on: this many lengths in all. */
const HOLD_LENGTHS = 4;
/** While an action is held, no position may usually move by more than this many of its standard deviations. */
const MAX_MOVE = 0.8;

/** A power of two, so that steps which were held that long also serve any shorter repeat. */
export function longestRepeat(steps: number): number {
  return 2 ** Math.max(0, Math.ceil(Math.log2(steps / MAX_DECISIONS)));
}

/**
 * For how many steps a random episode holds an action that it draws at that step, if the learner is to choose its own
 * repeat. Long holds among the short ones take a slow plant to the ends of its range.
 */
export function randomHold(step: number, steps: number, random: Random): number {
  const repeat = longestRepeat(steps);
  return step < UNHELD_STEPS || repeat === 1 ? 1 : repeat * 2 ** random.integer(HOLD_LENGTHS);
}

export function chooseRepeat(
  description: ScenarioDescription,
  structure: Structure,
  randomEpisodes: readonly Observed[],
): number {
  const { joints, coordinates } = structure;
  const slow = joints.length > 0 ? joints.map(({ position }) => position) : range(coordinates.length);
  let repeat = longestRepeat(maximum(randomEpisodes.map(({ actions }) => actions.length)));
  for (; repeat > 1; repeat /= 2) {
    const held = resampleAll({ ...structure, repeat }, description, randomEpisodes);
    const isSlow = (i: number): boolean => {
      const series = held.map(({ states }) => column(states, i));
      const moves = series.flatMap((values) => values.slice(1).map((value, k) => value - values[k]));
      return rootMeanSquare(moves) <= MAX_MOVE * standardDeviation(series.flat());
    };
    if (slow.every(isSlow)) break;
  }
  return repeat;
}
