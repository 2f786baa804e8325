import type { Posterior } from '../core/gp/posterior.ts';
import type { RolloutModel } from '../core/learn/rollout-model.ts';
import { layoutOf } from '../core/model/layout.ts';
import type { Scenario } from '../core/scenario/scenario.ts';

/** Gaussian processes, one per state, as the model that rollouts run on. */
export function rolloutModelOf(
  { description }: Scenario,
  posteriors: readonly Posterior[],
  exact = false,
): RolloutModel {
  return {
    dynamics: { kind: 'gp', layout: layoutOf(description), hasPrior: description.hasPrior, posteriors },
    starts: [],
    exact,
    scales: { state: description.state.map(() => 1), reward: 1 },
  };
}
