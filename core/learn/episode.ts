import * as z from 'zod';
import type { Problem } from '../errors.ts';

const isVector = (value: unknown): boolean =>
  Array.isArray(value) && value.every((entry) => typeof entry === 'number');
// Checked by hand, since a schema per number would take longer than parsing the file.
export const vector = z.custom<readonly number[]>(isVector, 'must be a list of numbers');
export const rows = z.custom<readonly (readonly number[])[]>(
  (value) =>
    Array.isArray(value) &&
    value.every((row: unknown[]) => isVector(row) && row.length === (value[0] as unknown[]).length),
  'must be lists of numbers, all of one length',
);

/** H steps: H + 1 states, H actions and H rewards, and a frame of the view per state if there is a view. */
const playbackSchema = z.object({ states: rows, actions: rows, rewards: vector, frames: rows.nullable() });

/** What the learner believed when it chose the policy. */
const planSchema = z.object({
  /** The parameters from which the winning search began. */
  start: vector,
  /** Per state; null only in a folder of the original, where the model folders have them. */
  logHyper: rows.nullable(),
  rewardLogHyper: vector.nullable(),
  /** The policy's mean return on the model. */
  predictedReturn: z.number().nullable(),
  rollouts: z.number(),
  /** The rollout on the model's mean, from the episode's own start and target. */
  mean: playbackSchema.nullable(),
  /** Rollouts with the model's uncertainty, to six digits. */
  samples: z.array(playbackSchema),
  /** If the prior has parameters: their identified values, and its guess with those at each earlier step. */
  identified: z.object({ values: z.record(z.string(), z.number()), changes: rows }).optional(),
});

const plantLogSchema = z.object({
  times: vector,
  period: z.number().nullable(),
  longestGap: z.number().nullable(),
  lostReplies: z.record(z.string(), z.number()),
});

/** One trial on the plant and all that led to it: the unit of a run folder. */
export const episodeSchema = playbackSchema.extend({
  /** From 1, the random episodes included. */
  number: z.int().min(1),
  return: z.number(),
  /** The policy's mean return over extra simulated episodes, if any were run. */
  evaluatedReturn: z.number().nullable(),
  /** `states` before observation noise. */
  trueStates: rows,
  /** Per step: the model's input, the prior's guess, and the input of a learned reward. */
  modelInputs: rows,
  priorChanges: rows.nullable(),
  rewardInputs: rows.nullable(),
  /** Per step, if the policy sees something other than the features. */
  policyInputs: rows.nullable(),
  /** Null for random actions. */
  parameters: vector.nullable(),
  /** Null for a random episode. */
  plan: planSchema.nullable(),
  /** Whether its policy is that of a prior run. */
  fromPrior: z.literal(true).optional(),
  /** Whether it was logged elsewhere. */
  imported: z.literal(true).optional(),
  /** On hardware. */
  plantLog: plantLogSchema.optional(),
  /** Wall seconds, and CPU seconds of the whole process. The only part that a seed does not fix. */
  timing: z.object({ fit: z.number(), search: z.number(), total: z.number(), cpu: z.number().nullable() }),
});

export type Playback = z.output<typeof playbackSchema>;
export type Plan = z.output<typeof planSchema>;
export type Episode = z.output<typeof episodeSchema>;

/** An episode on hardware that a fault or a stop cut short. It is kept, and neither counted nor learned from. */
export interface PartialEpisode extends Playback, Pick<Episode, 'number' | 'parameters' | 'plantLog'> {
  partial: true;
  problem: Problem;
}

/** A run's first episodes may be imported. They teach it, but are not its results, and may be of any length. */
export function scoredReturns(returns: readonly number[], imported = 0): number[] {
  return returns.map((value, i) => (i < imported ? -Infinity : value));
}

export function solvedEpisode(
  returns: readonly number[],
  solvedAt: number | null | undefined,
): number | null {
  const index = returns.findIndex((value) => value >= (solvedAt ?? Infinity));
  return index < 0 ? null : index + 1;
}
