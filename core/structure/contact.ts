// Finds an object that moves only while another point touches it, and then away from that point.
import { runsOf } from '../formula/candidates.ts';
import { maximum, mean, minimum, quantile } from '../math/statistics.ts';
import { dot, norm, range, subtract, type Vector } from '../math/vectors.ts';
import type { ScenarioDescription } from '../scenario/description.ts';
import { resample, type Observed } from './resample.ts';
import { isAngle, type Structure } from './structure.ts';

/** An object has moved if it is displaced by this many times the lower quartile of its random steps, which is noise. */
const MOVED = 6.5;
/** Among hundreds of steps noise gets that far now and then, but never this far. */
const SURELY_MOVED = 10;
const MIN_PUSHES = 2;
/** At a push the gap is at most this many times the smallest that was ever seen, and it has been this wide too. */
const GAP = { touching: 1.4, apart: 1.5 };
/** The mean cosine between the object's motion and the line from the pusher to it. */
const ALONG_NORMAL = 0.6;

/** `episodes` begin with the `randomCount` that had random actions. */
export function withContact(
  description: ScenarioDescription,
  structure: Structure,
  episodes: readonly Observed[],
  randomCount: number,
): Structure {
  const { coordinates, joints } = structure;
  const places = range(coordinates.length).filter(
    (i) => !isAngle(coordinates[i]) && !joints.some(({ velocity }) => velocity === i),
  );
  const perEpisode = episodes.map((episode) => {
    const { states } = resample(structure, description, episode);
    return states.slice(1).map((to, k) => ({ from: states[k], to }));
  });
  const steps = perEpisode.flat();
  const randomSteps = perEpisode.slice(0, randomCount).flat().length;
  const pointOf = (indices: readonly number[], state: Vector): Vector => indices.map((i) => state[i]);

  for (const points of [3, 2, 1].map((size) => runsOf(places, size))) {
    for (const object of points.filter((point) => !joints.some(({ position }) => point.includes(position)))) {
      const moves = steps.map(({ from, to }) => subtract(pointOf(object, to), pointOf(object, from)));
      const noise = quantile(moves.slice(0, randomSteps).map(norm), 0.25);
      const pushes = range(steps.length).filter((k) => norm(moves[k]) > MOVED * noise);
      if (pushes.length < MIN_PUSHES) continue;
      const pusher = points.find((point) => {
        if (point.some((i) => object.includes(i))) return false;
        // A pusher may glance off, and be gone by the end of the step.
        const offsets = steps.map(({ from, to }) => {
          const [before, after] = [from, to].map((state) =>
            subtract(pointOf(object, state), pointOf(point, state)),
          );
          return norm(before) < norm(after) ? before : after;
        });
        const gaps = offsets.map(norm);
        const cosines = pushes.map((k) => dot(moves[k], offsets[k]) / (norm(moves[k]) * gaps[k]));
        return (
          pushes.every(
            (k) => gaps[k] < GAP.touching * minimum(gaps) || norm(moves[k]) < SURELY_MOVED * noise,
          ) &&
          maximum(gaps) > GAP.apart * minimum(gaps) &&
          mean(cosines) > ALONG_NORMAL
        );
      });
      if (pusher) return { ...structure, contact: { pusher, object } };
    }
  }
  return structure;
}
