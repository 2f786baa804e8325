// A smooth model spreads a push over the space around it, so a plan can move an object without touching it. So moving
// the object costs more than it could gain, unless the pusher is placed as it was in some push that really happened.
import * as z from 'zod';
import { spreadEvenly } from '../formula/fit.ts';
import { rows } from '../math/schemas.ts';
import { maximum, median, standardDeviation } from '../math/statistics.ts';
import { column, norm, range, subtract, type Vector } from '../math/vectors.ts';
import type { Resampled } from '../structure/resample.ts';
import type { Structure } from '../structure/structure.ts';

type Contact = NonNullable<Structure['contact']>;

export const pushesSchema = z.object({
  /** From the pusher to the object, after each push. */
  offsets: rows,
  /** The distance from those within which a push is believed. */
  reach: z.number().positive(),
  /** In reward, for each unit by which the object moves without that. */
  price: z.number(),
});

export type Pushes = z.output<typeof pushesSchema>;

const MAX_PUSHES = 48;
/** A push moves the object by at least this share of the most that any did. */
const MIN_MOVE = 0.3;
/** As a share of the distance between the two at a push. */
const REACH = 0.5;

export function findPushes(
  { pusher, object }: Contact,
  episodes: readonly Resampled[],
  horizon: number,
): Pushes {
  const at = (indices: readonly number[], state: Vector): Vector => indices.map((i) => state[i]);
  const steps = episodes.flatMap(({ states }) =>
    states.slice(1).map((to, k) => ({
      offset: subtract(at(object, to), at(pusher, to)),
      move: norm(subtract(at(object, to), at(object, states[k]))),
    })),
  );
  const longest = maximum(steps.map(({ move }) => move));
  const offsets = steps.filter(({ move }) => move >= MIN_MOVE * longest).map(({ offset }) => offset);
  const places = episodes.flatMap(({ states }) => states.map((state) => at(object, state)));
  const spread = norm(range(object.length).map((d) => standardDeviation(column(places, d))));
  // An object that has been moved stays so, and pays for the rest of the episode.
  const slope = standardDeviation(episodes.flatMap(({ rewards }) => rewards)) / spread;
  return {
    offsets: spreadEvenly(offsets.length, MAX_PUSHES).map((k) => offsets[k]),
    reach: REACH * median(offsets.map(norm)),
    price: slope * horizon,
  };
}

export function distrustOf(
  { offsets, reach, price }: Pushes,
  { pusher, object }: Contact,
  from: Vector,
  to: Vector,
): number {
  let nearest = Infinity;
  for (const offset of offsets) {
    let squares = 0;
    for (let d = 0; d < object.length; d++) squares += (to[object[d]] - to[pusher[d]] - offset[d]) ** 2;
    nearest = Math.min(nearest, squares);
  }
  let move = 0;
  for (const i of object) move += (to[i] - from[i]) ** 2;
  return price * Math.sqrt(move) * (1 - Math.exp(-nearest / reach ** 2));
}
