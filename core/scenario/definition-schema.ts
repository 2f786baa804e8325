import * as z from 'zod';
import { LIMITS } from '../limits.ts';
import { meshesSchema, sceneSchema } from './scene.ts';
import { choicesSchema } from './settings.ts';

const isFunction = (value: unknown): boolean => typeof value === 'function';
const hook = z.custom(isFunction, {
  error: ({ input }) => (input === undefined ? 'is missing' : 'must be a function'),
});
const name = z
  .string()
  .min(1)
  .max(100)
  .regex(/^\P{Cc}*$/u, 'must not hold control characters');
const names = z.array(name).max(LIMITS.inputs);
const numbers = z.array(z.number());
const deviation = z.number().nonnegative();

const interval = z
  .tuple([z.number(), z.number()])
  .refine(([low, high]) => low < high, 'must have low < high');
const bounds = z.union([z.number().positive(), interval], {
  error: 'must be a positive bound, or [low, high]',
});

const plant = z.custom(
  (value) => {
    const { reset, step } = Object(value) as Record<string, unknown>;
    return isFunction(value) || (isFunction(reset) && isFunction(step));
  },
  { error: 'must be ode(…), an object with reset and step, or a function that makes one' },
);

/** The shape of each key of a ScenarioDefinition. How keys fit each other is checked in compile.ts. */
export const definitionSchema = z.strictObject({
  name,
  description: z.string().max(2_000).optional(),
  state: z.array(name).min(1).max(LIMITS.states),
  angles: names.optional(),
  velocities: z
    .record(z.string(), name, { error: "must give each position its rate, as in { theta: 'dtheta' }" })
    .optional(),
  actions: z.record(name, bounds).refine((actions) => {
    const { length } = Object.keys(actions);
    return length >= 1 && length <= LIMITS.actions;
  }, `must name from 1 to ${LIMITS.actions} actions`),
  discrete: names.optional(),
  units: z.record(z.string(), z.string().max(100)).optional(),
  dt: z.number().positive(),
  duration: z.number().positive(),
  initialState: z
    .union([numbers, hook], { error: 'must be a list of finite numbers, or a function' })
    .optional(),
  target: hook.optional(),
  features: hook.optional(),
  featureNames: names.optional(),
  policyInput: hook.optional(),
  policyInputNames: names.optional(),
  featureScale: z.array(z.number().positive()).optional(),
  observationNoise: z
    .union([deviation, z.array(deviation), hook], {
      error: 'must be a standard deviation, one per state, or a function',
    })
    .optional(),
  plant,
  reward: hook.optional(),
  terminated: hook.optional(),
  delay: z.int().min(0).max(LIMITS.delay).optional(),
  history: z.int().min(0).max(LIMITS.history).optional(),
  learnedReward: z
    .union(
      [
        z.boolean(),
        z.strictObject({
          input: hook.optional(),
          inputNames: names.optional(),
          prior: z.number().optional(),
        }),
      ],
      {
        error: 'must be true, or an object with any of input, inputNames and prior',
      },
    )
    .optional(),
  prior: z
    .union(
      [
        hook,
        z.strictObject({
          parameters: z
            .record(name, interval)
            .refine(
              (all) => Object.keys(all).length > 0 && Object.keys(all).length <= LIMITS.priorParameters,
              `must name from 1 to ${LIMITS.priorParameters} parameters`,
            ),
          change: hook,
        }),
      ],
      { error: 'must be a function, or an object with parameters, each [low, high], and change' },
    )
    .optional(),
  firstPlan: hook.optional(),
  policy: z
    .union(
      [
        z.enum(['auto', 'trajectory', 'mpc', 'neural', 'linear', 'gp']),
        z.object({
          size: z.int().min(1).max(LIMITS.policyParameters),
          initial: numbers.optional(),
          act: hook,
        }),
      ],
      {
        error:
          'must be "auto", "trajectory", "mpc", "neural", "linear", "gp", or an object with size and act',
      },
    )
    .optional(),
  settings: choicesSchema.optional(),
  solvedAt: z.number().optional(),
  view: sceneSchema.extend({ poses: hook, meshes: meshesSchema.optional() }).optional(),
});
