// The task as the learner has come to see it, from the episodes before one. A plan stores it, and it is all that is
// needed to make the learner's scenario from the user's.
import * as z from 'zod';
import { LIMITS } from '../limits.ts';
import { vector } from '../math/schemas.ts';
import type { ScenarioDescription } from '../scenario/description.ts';
import { haveSameState, keepsState, stateVariables, structureSchema } from '../structure/structure.ts';
import { endingSchema, holdSchema } from './endings.ts';
import { pushesSchema } from './pushes.ts';
import { plantRewardSchema } from './reward.ts';

export const formulationSchema = z.object({
  structure: structureSchema,
  /** The learner's steps in an episode, and in a rollout. If a rollout has fewer, a policy plans that far ahead as it goes. */
  steps: z.int().min(1).max(LIMITS.stepsPerEpisode),
  horizon: z.int().min(1).max(LIMITS.stepsPerEpisode),
  /** What a policy's inputs are divided by, in place of the scenario's. */
  featureScale: vector.optional(),
  /** Absent if the scenario has a reward function. */
  reward: plantRewardSchema.optional(),
  /** Whether that reward has no slope along the states. */
  isSparse: z.boolean(),
  endings: z.array(endingSchema).readonly(),
  /** Whether the scenario's `terminated` accounts for every ending. The regions then only guide the search. */
  endsAreKnown: z.boolean(),
  hold: holdSchema.optional(),
  pushes: pushesSchema.optional(),
});

export type Formulation = z.output<typeof formulationSchema>;

/** Whether parameters that were found under one mean the same under the other. */
export function sharePolicies(first: Formulation | undefined, second: Formulation | undefined): boolean {
  if (!first || !second) return [first, second].every((each) => !each || isAsWritten(each));
  return (
    haveSameState(first.structure, second.structure) &&
    first.horizon === second.horizon &&
    String(first.featureScale) === String(second.featureScale)
  );
}

/** Whether a policy sees what it would without the formulation. */
export function isAsWritten({ structure, horizon, steps, featureScale }: Formulation): boolean {
  return keepsState(structure) && horizon === steps && featureScale === undefined;
}

/** The scenario in the learner's state and steps. A policy's parameters are for this. */
export function recastDescription(
  description: ScenarioDescription,
  formulation: Formulation | undefined,
): ScenarioDescription {
  if (!formulation) return description;
  const { structure, horizon, featureScale = description.featureScale } = formulation;
  const variables = stateVariables(structure, description.actions);
  const features = variables.flatMap(({ name, isAngle }) =>
    isAngle ? [`cos(${name})`, `sin(${name})`] : [name],
  );
  const isExpanded = formulation.featureScale !== undefined || !keepsState(structure);
  return {
    ...description,
    state: variables.map(({ name, unit }) => ({ name, unit })),
    angles: variables.filter(({ isAngle }) => isAngle).map(({ name }) => name),
    velocities: Object.fromEntries(
      structure.joints.map(({ position, velocity }) => [variables[position].name, variables[velocity].name]),
    ),
    ...(isExpanded && { features, policyInputs: features }),
    featureScale: [...featureScale],
    dt: description.dt * structure.repeat,
    steps: horizon,
    // A rollout from another start, or of another length, says little of whether an episode would be solved.
    solvedAt: description.plantRewards || formulation.hold ? null : description.solvedAt,
    scene: null,
  };
}
