import * as z from 'zod';
import { LIMITS } from '../limits.ts';
import { GENERAL_MODEL, MODEL_NAMES } from '../model/kinds.ts';
import { validate } from '../validate.ts';

const BLACKDROPS_POLICIES = ['neural', 'linear', 'gp', 'custom'] as const;
export const POLICY_KINDS = ['trajectory', 'mpc', 'periodic', ...BLACKDROPS_POLICIES] as const;
export type PolicyKind = (typeof POLICY_KINDS)[number];

export const SEARCH_NAMES = ['staged', 'classic', 'ilqr'] as const;
export type SearchName = (typeof SEARCH_NAMES)[number];

/** What the command line and the lab's form need to know of a setting, besides its type. */
export interface SettingInfo {
  title: string;
  description: string;
  group: 'Episodes' | 'Policy' | 'Search' | 'Computing';
  /** The letter of the flag in Black-DROPS. */
  short?: string;
  unit?: string;
}

function setting<Schema extends z.ZodType>(schema: Schema, info: SettingInfo): Schema {
  return schema.meta({ ...info });
}

/** Every choice that a run makes. Flags are these keys in kebab case. */
export const settingsSchema = z.strictObject({
  seed: setting(
    z
      .int()
      .min(0)
      .max(2 ** 32 - 1),
    {
      title: 'Seed',
      group: 'Episodes',
      description: 'fixes every random draw; one is picked and recorded if you give none',
    },
  ),
  episodes: setting(z.int().min(0).max(LIMITS.episodes), {
    title: 'Learning episodes',
    group: 'Episodes',
    description: 'learning episodes, after the random ones',
  }),
  untilSolved: setting(z.boolean(), {
    title: 'Stop when solved',
    group: 'Episodes',
    description: "stop at the first episode that reaches the scenario's solved return",
  }),
  randomEpisodes: setting(z.int().min(1).max(LIMITS.episodes), {
    title: 'Random episodes',
    group: 'Episodes',
    description: 'episodes that gather data before the first model',
  }),
  exploration: setting(z.enum(['actions', 'policy']), {
    title: 'Exploration',
    group: 'Episodes',
    description: 'what is random in those: every action, or the parameters of the policy',
  }),
  evaluations: setting(z.int().min(0).max(10_000), {
    title: 'Evaluations',
    group: 'Episodes',
    unit: 'episodes',
    description: "extra simulated episodes that measure each policy's mean return; never learned from",
  }),
  actionRepeat: setting(z.int().min(1).max(1_000).optional(), {
    title: 'Action repeat',
    group: 'Policy',
    unit: 'steps',
    description:
      "steps for which each action is held; by default the learner's choice in a long Gymnasium episode, else 1",
  }),
  policy: setting(z.enum(['auto', ...POLICY_KINDS]), {
    title: 'Policy',
    group: 'Policy',
    description:
      "the kind of policy; auto chooses among trajectory, mpc, periodic and neural, and custom is the scenario's own function",
  }),
  model: setting(z.enum(['auto', ...MODEL_NAMES]), {
    title: 'Model',
    group: 'Policy',
    description:
      'the kind of model; auto chooses by held-out error, and is the default under --policy auto, trajectory and mpc',
  }),
  hiddenNeurons: setting(z.int().min(1).max(1_000), {
    title: 'Hidden neurons',
    group: 'Policy',
    short: 'n',
    description: 'hidden units of the neural policy',
  }),
  pseudoSamples: setting(z.int().min(1).max(500), {
    title: 'Pseudo-samples',
    group: 'Policy',
    short: 'p',
    description: 'pseudo-points of the GP policy',
  }),
  boundary: setting(z.number().max(1e9), {
    title: 'Parameter bound',
    group: 'Policy',
    short: 'b',
    description: 'keeps every policy parameter within ± this; 0 or less is unbounded',
  }),
  search: setting(z.enum(SEARCH_NAMES), {
    title: 'Search',
    group: 'Search',
    description:
      'staged races several CMA-ES searches; classic is the procedure of the paper; trajectory and mpc always use ilqr',
  }),
  effort: setting(z.number().min(0.01).max(100), {
    title: 'Effort',
    group: 'Search',
    unit: '×',
    description: 'scales the search; more computing needs fewer trials',
  }),
  stochastic: setting(z.boolean(), {
    title: 'Model uncertainty',
    group: 'Search',
    short: 's',
    description: "roll out with the model's uncertainty, not on its mean alone",
  }),
  uncertainty: setting(z.boolean(), {
    title: 'Noise handling',
    group: 'Search',
    short: 'u',
    description: "score the finalists on fresh rollouts (classic: CMA-ES's uncertainty handling)",
  }),
  elitism: setting(z.int().min(0).max(3), {
    title: 'Elitism',
    group: 'Search',
    short: 'e',
    description: 'above 0, keep the last policy among the finalists (classic: what to re-inject)',
  }),
  restarts: setting(z.int().min(1).max(64).nullable(), {
    title: 'Fresh starts',
    group: 'Search',
    short: 'r',
    description: 'fresh starts per search (classic: IPOP runs in all)',
  }),
  maxEvals: setting(z.int(), {
    title: 'Evaluation cap',
    group: 'Search',
    short: 'm',
    unit: 'candidates',
    description: 'the most candidates that one search may score; -1 lets the search decide',
  }),
  lambda: setting(z.int().max(LIMITS.population), {
    title: 'Population',
    group: 'Search',
    short: 'l',
    unit: 'candidates',
    description: 'candidates per generation; under 2 is automatic',
  }),
  tolerance: setting(z.number().nullable(), {
    title: 'Tolerance',
    group: 'Search',
    short: 't',
    unit: 'return',
    description: 'stop a search when its returns differ by less than this',
  }),
  optEvals: setting(z.int().min(1).max(1_000).nullable(), {
    title: 'Rollouts per candidate',
    group: 'Search',
    short: 'o',
    description: 'rollouts that are averaged to score one candidate',
  }),
  threads: setting(z.int().max(LIMITS.threads), {
    title: 'Threads',
    group: 'Computing',
    short: 'd',
    description: 'threads for fitting and searching; under 1 uses all cores. Results do not depend on it',
  }),
  exact: setting(z.boolean(), {
    title: 'Exact rollouts',
    group: 'Computing',
    description: 'roll out on the exact float64 model, not the sparse SIMD one; far slower',
  }),
});

/** `null` lets the search choose. */
export type Settings = z.output<typeof settingsSchema>;

/** Settings as users give them: any of the keys. */
export type SettingChoices = { [Key in keyof Settings]?: Settings[Key] | undefined };

export const DEFAULT_SETTINGS: Omit<Settings, 'seed'> = {
  episodes: 10,
  untilSolved: false,
  randomEpisodes: 1,
  exploration: 'actions',
  evaluations: 0,
  policy: 'neural',
  model: GENERAL_MODEL,
  hiddenNeurons: 10,
  pseudoSamples: 10,
  boundary: 5,
  search: 'staged',
  effort: 1,
  stochastic: true,
  uncertainty: true,
  elitism: 1,
  restarts: null,
  maxEvals: -1,
  lambda: -1,
  tolerance: null,
  optEvals: null,
  threads: -1,
  exact: false,
};

/** The settings that may change when a run is resumed. */
export const RESUME_SETTINGS = ['episodes', 'untilSolved', 'effort', 'threads'] as const;

/** What a user may ask for: any of the settings. */
export const choicesSchema = settingsSchema.partial();

export function flagOf(key: string): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

export function isBlackdropsPolicy(policy: Settings['policy']): boolean {
  return BLACKDROPS_POLICIES.some((kind) => kind === policy);
}

export function defaultModel(policy: Settings['policy']): Settings['model'] {
  return isBlackdropsPolicy(policy) ? GENERAL_MODEL : 'auto';
}

/** Whether a run keeps to the policies and the model of Black-DROPS, so that it has no choices to record. */
export function isBlackdrops({ policy, model }: Pick<Settings, 'policy' | 'model'>): boolean {
  return isBlackdropsPolicy(policy) && model === GENERAL_MODEL;
}

/** The recommended settings, overridden by the user's choices, with a fresh seed unless one is given. */
export function resolveSettings(recommended: SettingChoices, choices: SettingChoices): Settings {
  const given = [recommended, choices].flatMap((layer) =>
    Object.entries<unknown>(layer).filter(([, value]) => value !== undefined),
  );
  const chosen: SettingChoices = Object.fromEntries(given);
  const model = defaultModel(chosen.policy ?? DEFAULT_SETTINGS.policy);
  const merged = { ...DEFAULT_SETTINGS, model, seed: Math.floor(Math.random() * 1e6), ...chosen };
  return validate(settingsSchema, merged, {
    place: ([key]) => flagOf(key),
    remedy: 'Run `droplab run --help` to see what each setting takes.',
  });
}

/** A setting as a flag or a form field presents it. */
export interface SettingField extends SettingInfo {
  key: keyof Settings;
  flag: string;
  type: 'boolean' | 'integer' | 'number' | 'choice';
  choices: string[];
  min?: number | undefined;
  max?: number | undefined;
}

export const SETTING_FIELDS: readonly SettingField[] = Object.entries(settingsSchema.shape).map(
  ([key, schema]) => {
    const inner: z.ZodType =
      schema instanceof z.ZodNullable || schema instanceof z.ZodOptional ? schema.unwrap() : schema;
    const { type, enum: choices = [], minimum: min, maximum: max } = z.toJSONSchema(inner);
    return {
      ...(schema.meta() as unknown as SettingInfo),
      key: key as keyof Settings,
      flag: flagOf(key),
      type: choices.length > 0 ? 'choice' : (type as SettingField['type']),
      choices: choices.map(String),
      min,
      max,
    };
  },
);
