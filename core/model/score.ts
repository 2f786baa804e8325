// A model's error over several steps: from each measured state it is run on, open loop, to the end of the segment.
import { wrapAngle } from '../math/rotations.ts';
import { mean } from '../math/statistics.ts';
import type { Vector } from '../math/vectors.ts';
import type { TrainingData } from './model.ts';
import type { Segment } from './segments.ts';

/** Writes the state after a point, which is a state followed by an action. */
export type StepFunction = (point: Float64Array, next: Float64Array) => void;

/** Errors are measured against how far each state usually moves in this many steps. */
const REFERENCE_STEPS = 3;
/** One wild prediction counts as this many times that motion, so that it does not hide how the others went. */
const MAX_ERROR = 2;

/** Per state, the root mean square of its change over the reference steps. */
export function usualMotion({ layout, segments }: TrainingData): number[] {
  return layout.state.map((_, i) => {
    const moves = segments.flatMap(({ states }) =>
      states.slice(1).map((state, k) => state[i] - states[Math.max(0, k + 1 - REFERENCE_STEPS)][i]),
    );
    return Math.sqrt(mean(moves.map((move) => move * move)));
  });
}

/** The mean square error, as a share of the usual `motion`. It is infinite for a model that diverges. */
export function multiStepError(
  step: StepFunction,
  segments: readonly Segment[],
  motion: Vector,
  isAngle: readonly boolean[],
): number {
  const errors: number[] = [];
  const next = new Float64Array(motion.length);
  for (const { states, actions } of segments) {
    for (let first = 0; first < actions.length; first++) {
      next.set(states[first]);
      for (let k = first; k < actions.length; k++) {
        step(Float64Array.from([...next, ...actions[k]]), next);
        const squares = motion.map((size, i) => {
          const error = next[i] - states[k + 1][i];
          return size > 0 ? ((isAngle[i] ? wrapAngle(error) : error) / size) ** 2 : 0;
        });
        if (!Number.isFinite(mean(squares))) return Infinity;
        errors.push(Math.min(mean(squares), MAX_ERROR ** 2));
      }
    }
  }
  return mean(errors);
}
