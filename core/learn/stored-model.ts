// Makes again, from what a run has stored, the model that an `mpc` policy planned on.
import { failure } from '../errors.ts';
import { posteriorOf } from '../gp/model.ts';
import { condition } from '../model/fitted.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { rewardData, surroundingsOf } from './datasets.ts';
import { fitOfPlan, type Episode } from './episode.ts';
import { baseModel, type HeadStart } from './head-start.ts';
import { materialOf } from './material.ts';
import type { RolloutModel } from './rollout-model.ts';

/** For an episode that runs a prior run's policy. */
export function modelOfHeadStart(
  scenario: Scenario,
  headStart: HeadStart | undefined,
  exact: boolean,
): RolloutModel {
  if (!headStart || !('kind' in headStart.model))
    throw failure(
      'the policy',
      'plans on a model that the run does not have',
      'Replay it with --policy trajectory.',
    );
  const rewards = headStart.rewards ?? [];
  return {
    ...surroundingsOf(headStart.model, [{ rewards }], { exact }),
    ...headStart.recast,
    dynamics: baseModel(scenario, headStart, exact),
  };
}

/** `episodes` end with the one whose model is wanted. */
export function modelOfEpisode(
  scenario: Scenario,
  episodes: readonly Episode[],
  headStart: HeadStart | undefined,
  exact: boolean,
): RolloutModel {
  const { plan } = episodes[episodes.length - 1];
  const fit = plan && fitOfPlan(plan);
  if (!fit) return modelOfHeadStart(scenario, headStart, exact);
  const earlier = episodes.slice(0, -1);
  const material = materialOf(scenario.description, earlier, {
    formulation: plan.formulation,
    guesses: plan.identified?.changes,
  });
  const base = headStart && !headStart.recast ? baseModel(scenario, headStart, exact) : undefined;
  const logHyper = plan.rewardLogHyper;
  const rewards = logHyper && {
    ...rewardData(earlier, scenario.description.rewardPrior),
    logHyper: [logHyper],
  };
  return {
    ...material.surroundings,
    base,
    priorValues: plan.identified?.values,
    exact,
    dynamics: condition(fit, material.dataFor(fit.kind), exact),
    reward: rewards ? posteriorOf(rewards, 0, exact ? Infinity : 0) : undefined,
  };
}
