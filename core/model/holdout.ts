// Splits the data into steps that a model is fitted to, and short blocks on which it is then tried.
import { clamp, range } from '../math/vectors.ts';
import { sliceSegment, stepCount, type Segment } from './segments.ts';

export interface Fold {
  training: Segment[];
  heldOut: Segment[];
}

/** Steps to a block, and so the furthest that a model predicts from one measurement. */
const BLOCK_STEPS = 6;
/** At most this share of all steps is held out, this share of the new ones, and this many. */
const HELD_OUT = { ofAll: 0.2, ofNew: 0.5, steps: 150 };
const MAX_FOLDS = 3;

/**
 * Blocks come only from the last `newCount` segments. No earlier fit has seen those, so starting from one gives a model
 * no knowledge of them. There are no folds if there are too few steps to spare any.
 */
export function foldsOf(segments: readonly Segment[], newCount: number): Fold[] {
  const known = segments.slice(0, -newCount);
  const fresh = segments.slice(-newCount);
  const wanted = Math.min(
    HELD_OUT.ofAll * stepCount(segments),
    HELD_OUT.ofNew * stepCount(fresh),
    HELD_OUT.steps,
  );
  if (wanted < 1) return [];
  const length = Math.min(BLOCK_STEPS, Math.floor(wanted));
  const blocks = fresh.flatMap((segment) =>
    range(Math.ceil(segment.actions.length / length)).map((i) => ({ segment, first: i * length })),
  );
  const stride = clamp(Math.round(stepCount(fresh) / wanted), 2, blocks.length);
  const folds = Math.min(stride, MAX_FOLDS);
  // The first fold begins in the middle, since a trial's first steps hardly move.
  return range(folds).map((fold) => {
    const offset = Math.floor(stride / 2 + (fold * stride) / folds) % stride;
    const chosen = blocks.filter((_, i) => i % stride === offset);
    const training = fresh.flatMap((segment) => {
      const firsts = chosen.filter((block) => block.segment === segment).map(({ first }) => first);
      const starts = [0, ...firsts.map((first) => first + length)];
      return starts.map((start, i) => sliceSegment(segment, start, firsts.at(i) ?? Infinity));
    });
    return {
      training: [...known, ...training.filter(({ actions }) => actions.length > 0)],
      heldOut: chosen.map(({ segment, first }) => sliceSegment(segment, first, first + length)),
    };
  });
}
