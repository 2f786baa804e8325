// Quasi-static pushing of a round object. Whenever the pusher comes nearer than `radius`, the object gives way along the
// line between them, and is dragged a little along their tangent.
import * as z from 'zod';
import { rootMeanSquare } from '../../math/regression.ts';
import { median, minimum, quantile } from '../../math/statistics.ts';
import { clamp, norm, range, subtract, type Vector } from '../../math/vectors.ts';

export const pushSchema = z.object({
  radius: z.number().positive(),
  /** The share of the pusher's sliding that the object follows. */
  friction: z.number(),
  /** What the law misses, as a share of the push, and the standard deviation of one measurement of the object. */
  misfit: z.number(),
  noise: z.number(),
});

export type Push = z.output<typeof pushSchema>;

export interface PushSample {
  /** From the pusher to the object, before the step. */
  offset: Vector;
  pusherMove: Vector;
  objectMove: Vector;
}

const SUBSTEPS = 8;
/** The edge of contact is rounded off over this share of the radius, which gives a planner a slope towards it. */
const SOFTNESS = 0.01;
const SEARCH = { rounds: 5, points: 9 };

/** Writes how far the object moves in a step. */
export function pushed(
  { radius, friction }: Pick<Push, 'radius' | 'friction'>,
  offset: ArrayLike<number>,
  move: ArrayLike<number>,
  out: Float64Array,
): void {
  const { length } = out;
  const soft = SOFTNESS * radius;
  out.fill(0);
  if (norm(offset) - norm(move) > radius + soft) return;
  for (let k = 1; k <= SUBSTEPS; k++) {
    let squares = 0;
    let approach = 0;
    for (let d = 0; d < length; d++) {
      const apart = offset[d] + out[d] - (k / SUBSTEPS) * move[d];
      squares += apart * apart;
      approach += (apart * move[d]) / SUBSTEPS;
    }
    const gap = Math.sqrt(squares) || radius;
    const overlap = radius - gap;
    if (overlap <= -soft) continue;
    const depth = overlap >= soft ? overlap : (overlap + soft) ** 2 / (4 * soft);
    const drag = friction * clamp(depth / (Math.abs(approach) / gap + soft), 0, 1);
    for (let d = 0; d < length; d++) {
      const normal = (offset[d] + out[d] - (k / SUBSTEPS) * move[d]) / gap;
      out[d] += depth * normal + drag * (move[d] / SUBSTEPS - (approach / gap) * normal);
    }
  }
}

/** By least squares, on a grid that shrinks around the best point. */
export function fitPush(samples: readonly PushSample[]): Push {
  const out = new Float64Array(samples[0].offset.length);
  const gaps = samples.map(({ offset, pusherMove, objectMove }) =>
    norm(offset.map((value, d) => value + objectMove[d] - pusherMove[d])),
  );
  const nearest = minimum(gaps);
  const near = samples.filter((_, k) => gaps[k] < 1.6 * nearest);
  const missesOf = (law: Pick<Push, 'radius' | 'friction'>): number[] =>
    near.map(({ offset, pusherMove, objectMove }) => {
      pushed(law, offset, pusherMove, out);
      return norm(subtract(Array.from(out), objectMove));
    });
  let best = { radius: 1.15 * nearest, friction: 0.5 };
  for (let round = 0, reach = 1; round < SEARCH.rounds; round++, reach /= 3) {
    const steps = range(SEARCH.points).map((i) => reach * ((2 * i) / (SEARCH.points - 1) - 1));
    const laws = steps.flatMap((a) =>
      steps.map((b) => ({
        radius: best.radius + 0.3 * nearest * a,
        friction: clamp(best.friction + b / 2, 0, 1),
      })),
    );
    const errors = laws.map((law) => rootMeanSquare(missesOf(law)));
    best = laws[errors.indexOf(minimum(errors))];
  }
  // A move is the difference of two measurements, and the median size of a normal value is 0.6745 of its deviation.
  const apart = samples.filter((_, k) => gaps[k] >= Math.min(1.2 * best.radius, quantile(gaps, 0.9)));
  const noise = median(apart.flatMap(({ objectMove }) => objectMove.map(Math.abs))) / (0.6745 * Math.SQRT2);
  const excess = rootMeanSquare(missesOf(best)) ** 2 - 2 * (out.length + 1) * noise ** 2;
  const usualPush = rootMeanSquare(near.map(({ objectMove }) => norm(objectMove)));
  return { ...best, noise, misfit: Math.sqrt(Math.max(0, excess)) / usualPush || 0 };
}
