import * as z from 'zod';
import { rows } from '../math/schemas.ts';
import { sum } from '../math/statistics.ts';
import { range, subtract, type Vector } from '../math/vectors.ts';

/** Consecutive steps of one episode: H + 1 observed states, and H of everything else. */
export const segmentSchema = z.object({
  states: rows,
  actions: rows,
  /** The features of the state, then the action. */
  inputs: rows,
  /** The change of state that the prior expected; null without a prior. */
  guesses: rows.nullable(),
});

export type Segment = z.output<typeof segmentSchema>;

export interface Step {
  from: Vector;
  action: Vector;
  to: Vector;
}

export function stepCount(segments: readonly Segment[]): number {
  return sum(segments.map(({ actions }) => actions.length));
}

export function hasGuesses(segments: readonly Segment[]): boolean {
  return segments.some(({ guesses }) => guesses !== null);
}

export function stepsOf(segments: readonly Segment[]): Step[] {
  return segments.flatMap(({ states, actions }) =>
    actions.map((action, k) => ({ from: states[k], action, to: states[k + 1] })),
  );
}

/** The change of state at each step, less what the prior expected. */
export function unexpectedChanges(segments: readonly Segment[]): Vector[] {
  return segments.flatMap(({ states, actions, guesses }) =>
    actions.map((_, k) => {
      const change = subtract(states[k + 1], states[k]);
      return guesses ? subtract(change, guesses[k]) : change;
    }),
  );
}

/** The steps from `first` up to, but not including, `end`. */
export function sliceSegment(
  { states, actions, inputs, guesses }: Segment,
  first: number,
  end: number,
): Segment {
  return {
    states: states.slice(first, end + 1),
    actions: actions.slice(first, end),
    inputs: inputs.slice(first, end),
    guesses: guesses && guesses.slice(first, end),
  };
}

/** Long enough to tell measurement noise from errors of the model, which only show over several steps. */
const PIECE_STEPS = 12;

/** About `maxSteps` of the steps at most, in short pieces that are spread evenly and end with the latest. */
export function thinned(segments: readonly Segment[], maxSteps: number): readonly Segment[] {
  const share = maxSteps / stepCount(segments);
  if (share >= 1) return segments;
  const pieces = segments.flatMap((segment) =>
    range(Math.ceil(segment.actions.length / PIECE_STEPS)).map((i) =>
      sliceSegment(segment, i * PIECE_STEPS, (i + 1) * PIECE_STEPS),
    ),
  );
  return pieces.filter((_, i) => {
    const fromEnd = pieces.length - 1 - i;
    return Math.floor(fromEnd * share) > Math.floor((fromEnd - 1) * share);
  });
}
