import * as z from 'zod';
import { LIMITS } from '../limits.ts';
import { sceneSchema } from './scene.ts';

const variable = z.object({ name: z.string(), unit: z.string() });
const names = z.array(z.string()).max(LIMITS.inputs);

/** All that can be said of a scenario without running its code. Run folders store it. */
export const descriptionSchema = z.object({
  name: z.string(),
  description: z.string(),
  state: z.array(variable).max(LIMITS.states),
  /** The states that are angles. It is absent if there are none, and from runs that predate the key. */
  angles: names.optional(),
  /** The name of each position's rate, by the position's name. It is absent if the scenario gives none. */
  velocities: z.record(z.string(), z.string()).optional(),
  actions: z.array(variable.extend({ low: z.number(), high: z.number() })).max(LIMITS.actions),
  /** The actions that take only whole values. This key and the next five are absent where they do not apply. */
  discrete: names.optional(),
  delay: z.int().min(0).max(LIMITS.delay).optional(),
  history: z.int().min(0).max(LIMITS.history).optional(),
  /** The scenario has a `terminated` function. */
  terminates: z.literal(true).optional(),
  hasFirstPlan: z.literal(true).optional(),
  /** The recorded rewards are the plant's, and so is the start. Nothing is then taken to depend on the time. */
  plantRewards: z.literal(true).optional(),
  /** What the model sees of the state; its inputs are these, then the actions. */
  features: names,
  policyInputs: names,
  featureScale: z.array(z.number()),
  /** The inputs of the reward's Gaussian process, if the reward is learned. */
  rewardInputs: names.nullable(),
  rewardPrior: z.number(),
  hasPrior: z.boolean(),
  dt: z.number().positive(),
  steps: z.int().min(1).max(LIMITS.stepsPerEpisode),
  solvedAt: z.number().nullable(),
  scene: sceneSchema.nullable(),
});

export type ScenarioDescription = z.output<typeof descriptionSchema>;
export type Variable = z.output<typeof variable>;

export function namesOf(variables: readonly Variable[]): string[] {
  return variables.map(({ name }) => name);
}

export function modelInputNames({ features, actions }: ScenarioDescription): string[] {
  return [...features, ...namesOf(actions)];
}
