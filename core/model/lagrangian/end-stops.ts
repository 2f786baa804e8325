// A rig that is driven at random often runs into the end of a rail or a joint's limit. No smooth term fits that, and
// trying bends all the others. So steps at an end of a joint's travel are set aside if the errors gather there.
import { maximum, mean, minimum, standardDeviation, sum } from '../../math/statistics.ts';
import { column, range, type Vector } from '../../math/vectors.ts';
import type { Layout } from '../layout.ts';
import { sliceSegment, stepsOf, type Segment } from '../segments.ts';

/** The share of a joint's travel that counts as its end. */
const END_SHARE = 0.15;
/** Errors gather at an end if their mean square there is this many times that elsewhere. */
const CONCENTRATION = 2;
/** At least this share of the steps has to remain. */
const MIN_KEPT_SHARE = 0.3;

/** The steps that touch no end at which errors gather; undefined if there is no such end. `errors` has a row per step. */
export function clearOfEndStops(
  { joints }: Layout,
  segments: readonly Segment[],
  errors: readonly Vector[],
): Segment[] | undefined {
  const steps = stepsOf(segments);
  const sizes = errors[0].map((_, i) => standardDeviation(column(errors, i)) || 1);
  const squares = errors.map((error) => sum(error.map((value, i) => (value / sizes[i]) ** 2)));
  const ends = joints.flatMap(({ position }) => {
    const reached = steps.flatMap(({ from, to }) => [from[position], to[position]]);
    const margin = END_SHARE * (maximum(reached) - minimum(reached));
    return [1, -1].map((side) => {
      const edge = maximum(reached.map((value) => side * value)) - margin;
      return steps.map(({ from, to }) => Math.max(side * from[position], side * to[position]) > edge);
    });
  });
  const stops = ends.filter((end, e) => {
    // A joint's two ends are neighbours in the list, and either may be a stop.
    const between = squares.filter((_, k) => !end[k] && !ends[e ^ 1][k]);
    return mean(squares.filter((_, k) => end[k])) > CONCENTRATION * mean(between);
  });
  const isKept = steps.map((_, k) => stops.every((end) => !end[k]));
  if (stops.length === 0 || isKept.filter(Boolean).length < MIN_KEPT_SHARE * steps.length) return undefined;
  return segments.flatMap((segment) => {
    const kept = isKept.splice(0, segment.actions.length);
    const firsts = range(kept.length).filter((k) => kept[k] && (k === 0 || !kept[k - 1]));
    return firsts.map((first) => sliceSegment(segment, first, [...kept, false].indexOf(false, first)));
  });
}
