import * as z from 'zod';
import type { Problem } from '../errors.ts';
import { rows, vector } from '../math/schemas.ts';
import { modelFitSchema, type ModelFit } from '../model/fitted.ts';
import { GENERAL_MODEL } from '../model/kinds.ts';
import { POLICY_KINDS, type PolicyKind, type Settings } from '../scenario/settings.ts';
import { formulationSchema, type Formulation } from '../task/formulation.ts';
import { choiceSchema } from './choice.ts';

/** H steps: H + 1 states, H actions and H rewards, and a frame of the view per state if there is a view. */
const playbackSchema = z.object({ states: rows, actions: rows, rewards: vector, frames: rows.nullable() });

/** What the learner believed when it chose the policy. */
const planSchema = z.object({
  /** The parameters from which the winning search began. */
  start: vector,
  /** Per state. Null for another `model`, and in a folder of the original, where the model folders have them. */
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
  /** The fit of any model but the Gaussian processes of Black-DROPS. */
  model: modelFitSchema.optional(),
  choice: choiceSchema.optional(),
  /** With one, the model and the policy's parameters are in the learner's own state and steps. */
  formulation: formulationSchema.optional(),
});

const motionSchema = z.object({
  joints: z.array(z.string()).readonly(),
  times: vector,
  commands: rows,
  positions: rows,
});

const plantLogSchema = z.object({
  times: vector,
  period: z.number().nullable(),
  longestGap: z.number().nullable(),
  lostReplies: z.record(z.string(), z.number()),
  motion: motionSchema.optional(),
});

/** One trial on the plant and all that led to it: the unit of a run folder. */
export const episodeSchema = playbackSchema.extend({
  /** From 1, the random episodes included. */
  number: z.int().min(1),
  return: z.number(),
  /** Whether the task ended in its last state, as by a fall or at a goal, and not just by running out of time. */
  terminated: z.literal(true).optional(),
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
  /** The kind of that policy, unless the run keeps to one of Black-DROPS. */
  policy: z.enum(POLICY_KINDS).optional(),
  /** Under `mpc`: its plan at the end, as a trajectory's parameters, and at how many steps a new one came too late. */
  replanning: z.object({ parameters: vector, late: z.int() }).optional(),
  /** Null for a random episode. */
  plan: planSchema.nullable(),
  /** Whether its policy is that of a prior run. */
  fromPrior: z.literal(true).optional(),
  /** What the parameters of that prior run's policy are for. A learned policy has this in its plan. */
  formulation: formulationSchema.optional(),
  /** Whether it was logged elsewhere. */
  imported: z.literal(true).optional(),
  /** The indices of the states in which a sensor's value was stale. No model is fitted to the steps beside them. */
  gaps: z.array(z.int().min(0)).readonly().optional(),
  /** On hardware. */
  plantLog: plantLogSchema.optional(),
  /** On the twin of an arm. */
  motion: motionSchema.optional(),
  /** Wall seconds, and CPU seconds of the whole process. The only part that a seed does not fix. */
  timing: z.object({ fit: z.number(), search: z.number(), total: z.number(), cpu: z.number().nullable() }),
});

export type Playback = z.output<typeof playbackSchema>;
export type Plan = z.output<typeof planSchema>;
export type Episode = z.output<typeof episodeSchema>;

/** An episode on hardware that a fault or a stop cut short. It is kept, and neither counted nor learned from. */
export interface PartialEpisode
  extends Playback, Pick<Episode, 'number' | 'parameters' | 'gaps' | 'plantLog'> {
  partial: true;
  problem: Problem;
}

/** A fit as a plan stores it. Gaussian processes go where format 1 has them, and the files of Black-DROPS are made from that. */
export function storedFit(fit: ModelFit, isRecast = false): Pick<Plan, 'logHyper' | 'model'> {
  return fit.kind === GENERAL_MODEL && !isRecast
    ? { logHyper: rows.parse(fit.parts) }
    : { logHyper: null, model: fit };
}

export function fitOfPlan({ logHyper, model }: Plan): ModelFit | undefined {
  return logHyper ? { kind: GENERAL_MODEL, parts: logHyper } : model;
}

export function formulationOf({
  plan,
  formulation,
}: Pick<Episode, 'plan' | 'formulation'>): Formulation | undefined {
  return plan?.formulation ?? formulation;
}

export function policyKindOf(
  { policy }: Pick<Episode, 'policy'>,
  settings: Pick<Settings, 'policy'>,
): PolicyKind {
  return policy ?? (settings.policy === 'auto' ? 'neural' : settings.policy);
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
