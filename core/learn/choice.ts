import * as z from 'zod';
import { MODEL_NAMES } from '../model/kinds.ts';
import { POLICY_KINDS, SEARCH_NAMES } from '../scenario/settings.ts';

const modelChoiceSchema = z.object({
  kind: z.enum(MODEL_NAMES),
  /** The kind in words, with any addition to it. */
  title: z.string(),
  reason: z.string(),
  /** Of each model that was tried: its error on held-out steps, as a share of the motion; null if it failed. */
  errors: z.array(z.object({ kind: z.enum(MODEL_NAMES), title: z.string(), error: z.number().nullable() })),
  /** The learned equations of motion, if the model has any. */
  equations: z.array(z.string()),
});

const policyChoiceSchema = z.object({
  kind: z.enum(POLICY_KINDS),
  search: z.enum(SEARCH_NAMES),
  reason: z.string(),
});

/** What the learner used for an episode, and why, for a person to read. */
export const choiceSchema = z.object({
  model: modelChoiceSchema,
  policy: policyChoiceSchema,
  /** What it found out about the task, a sentence each. */
  findings: z.array(z.string()).optional(),
});

export type Choice = z.output<typeof choiceSchema>;
