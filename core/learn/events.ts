import type { Problem } from '../errors.ts';
import type { Choice } from './choice.ts';
import type { Episode } from './episode.ts';

export type Phase = 'fit' | 'search' | 'trial';

export interface EpisodeSummary {
  /** From 1, the random episodes included. */
  number: number;
  /** A `prior` run's policy and `imported` episodes take the place of random ones. */
  kind: 'random' | 'first plan' | 'prior' | 'imported' | 'learning';
  return: number;
  /** After how many steps the task ended, if it did. */
  terminatedAfter?: number;
  /** What the model expected of the policy. */
  predictedReturn: number | null;
  /** The mean over extra simulated episodes. */
  evaluatedReturn: number | null;
  rollouts: number;
  timing: Episode['timing'];
  /** The prior's parameters, as identified before it. */
  priorValues?: Record<string, number>;
  /** Its model and its policy, and why those; absent in a run that keeps to Black-DROPS. */
  choice?: Choice;
}

export type LearnEvent =
  | { type: 'progress'; episode: number; phase: Phase; /** Of the phase, from 0 to 1. */ progress: number }
  | { type: 'episode'; episode: EpisodeSummary }
  | { type: 'warning'; problem: Problem };

export function summariseEpisode(episode: Episode): EpisodeSummary {
  const { number, plan, evaluatedReturn, timing } = episode;
  return {
    number,
    kind: kindOf(episode),
    return: episode.return,
    ...(episode.terminated && { terminatedAfter: episode.rewards.length }),
    predictedReturn: plan?.predictedReturn ?? null,
    evaluatedReturn,
    rollouts: plan?.rollouts ?? 0,
    timing,
    ...(plan?.identified && { priorValues: plan.identified.values }),
    ...(plan?.choice && { choice: plan.choice }),
  };
}

function kindOf({ plan, fromPrior, imported, policy }: Episode): EpisodeSummary['kind'] {
  if (plan) return 'learning';
  if (fromPrior ?? imported) return fromPrior ? 'prior' : 'imported';
  return policy === 'trajectory' ? 'first plan' : 'random';
}
