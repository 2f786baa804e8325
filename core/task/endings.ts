// Where episodes end, and what that is worth. A failure gives the search no slope to follow until it is too late, so a
// task that can fail is also given a cost for straying from where it starts. That cost is never part of a reported return.
import * as z from 'zod';
import { wrapAngle } from '../math/rotations.ts';
import { vector } from '../math/schemas.ts';
import { maximum, mean, standardDeviation } from '../math/statistics.ts';
import { column, type Vector } from '../math/vectors.ts';
import type { Resampled } from '../structure/resample.ts';
import { isAngle, type Structure } from '../structure/structure.ts';
import { findRegions, isInside, regionSchema, type RegionVariable } from './regions.ts';

export const endingSchema = z.object({
  region: regionSchema,
  /** What the last step pays, beyond the reward of any other step. */
  bonus: z.number(),
  /** Whether ending there is better than going on. */
  isGoal: z.boolean(),
});

export const holdSchema = z.object({
  /** Per coordinate: where to stay, and the distance from there that costs 1. */
  centre: vector,
  scales: vector,
  /** In reward a step: what staying alive is worth, and the weight of the cost. */
  worth: z.number(),
  weight: z.number(),
});

export type Ending = z.output<typeof endingSchema>;
export type Hold = z.output<typeof holdSchema>;

/** A rate is held this much more loosely than a position, since it has to change for the position to be kept. */
const RATE_SLACK = 3;
/** The weight of the cost falls by this factor with each episode in a row that does not fail. */
const RELEASE = 0.5;

/** `bonuses` has a value per episode, which counts only for those that terminated. */
export function findEndings(
  episodes: readonly Resampled[],
  bonuses: Vector,
  variables: readonly RegionVariable[],
): Ending[] {
  const outside = episodes.flatMap(({ values, terminated }) => (terminated ? values.slice(0, -1) : values));
  const forgone = (usualReward(episodes) * mean(episodes.map(({ rewards }) => rewards.length))) / 2;
  const ends = episodes.flatMap(({ values, terminated }, e) =>
    terminated ? [{ state: values[values.length - 1], bonus: bonuses[e] }] : [],
  );
  return [true, false].flatMap((isGoal) => {
    const alike = ends.filter(({ bonus }) => bonus > forgone === isGoal);
    const states = alike.map(({ state }) => state);
    return findRegions(states, outside, variables, isGoal).map((region) => ({
      region,
      bonus: mean(alike.filter(({ state }) => isInside(region, state)).map(({ bonus }) => bonus)),
      isGoal,
    }));
  });
}

function usualReward(episodes: readonly Resampled[]): number {
  return (
    mean(episodes.flatMap(({ rewards, terminated }) => (terminated ? rewards.slice(0, -1) : rewards))) || 0
  );
}

/** Undefined unless the task can fail, and has no goal to go to. */
export function findHold(
  structure: Structure,
  episodes: readonly Resampled[],
  endings: readonly Ending[],
  horizon: number,
): Hold | undefined {
  if (endings.length === 0 || endings.some(({ isGoal }) => isGoal)) return undefined;
  const worth = usualReward(episodes) - mean(endings.map(({ bonus }) => bonus)) / horizon;
  if (!(worth > 0)) return undefined;
  const states = episodes.flatMap((episode) => episode.states);
  const starts = episodes.map((episode) => episode.states[0]);
  const held = structure.coordinates.map((coordinate, i) => {
    const offset = (value: number, from: number): number =>
      isAngle(coordinate) ? wrapAngle(value - from) : value - from;
    const reach = (from: number): number =>
      maximum(column(states, i).map((value) => Math.abs(offset(value, from))));
    const firsts = column(starts, i).map((value) => starts[0][i] + offset(value, starts[0][i]));
    const isRate = structure.joints.some(({ velocity }) => velocity === i);
    // Starts are usually scattered around zero, and the mean of a few of them is only near it.
    const isZero = isRate || Math.abs(mean(firsts)) < Math.max(2 * standardDeviation(firsts), reach(0) / 2);
    const centre = isZero ? 0 : mean(firsts);
    return { centre, scale: (isRate ? RATE_SLACK : 1) * reach(centre) || 1 };
  });
  const survivors = episodes.length - 1 - episodes.findLastIndex(({ terminated }) => terminated);
  return {
    centre: held.map(({ centre }) => centre),
    scales: held.map(({ scale }) => scale),
    worth,
    weight: worth * RELEASE ** Math.min(survivors, 6),
  };
}
