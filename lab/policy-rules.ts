import {
  defaultModel,
  isBlackdropsPolicy,
  settingsSchema,
  type Settings,
} from '../core/scenario/settings.ts';
import { SEARCHES } from '../core/search/kinds.ts';

/** What follows from the choice of a policy, as data for the lab's form. */
export interface PolicyRule {
  /** The default. */
  model: Settings['model'];
  /** The settings that change nothing under it. */
  unused: (keyof Settings)[];
  /** Those of them that a random first policy still uses. */
  usedToExplore: (keyof Settings)[];
  /** The values of `search` that it takes. */
  searches: string[];
}

const OF_CMA_ES = [
  'boundary',
  'search',
  'uncertainty',
  'elitism',
  'maxEvals',
  'lambda',
  'tolerance',
] as const;

function ruleOf(policy: Settings['policy']): PolicyRule {
  const isPlanned = policy !== 'auto' && !isBlackdropsPolicy(policy);
  const searches = Object.entries(SEARCHES).filter(
    ([, { policies }]) => policy === 'auto' || policies.includes(policy),
  );
  return {
    model: defaultModel(policy),
    unused: [
      ...(policy === 'auto' || policy === 'neural' ? [] : (['hiddenNeurons'] as const)),
      ...(policy === 'gp' ? [] : (['pseudoSamples'] as const)),
      ...(isPlanned ? OF_CMA_ES : []),
    ],
    usedToExplore: isPlanned ? ['hiddenNeurons', 'boundary'] : [],
    searches: searches.map(([name]) => name),
  };
}

export type PolicyRules = Record<Settings['policy'], PolicyRule>;

export const POLICY_RULES = Object.fromEntries(
  settingsSchema.shape.policy.options.map((policy) => [policy, ruleOf(policy)]),
) as PolicyRules;
