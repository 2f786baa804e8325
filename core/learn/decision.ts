// Decides the policy of the next episode: fits a model to the episodes so far, searches on it, and foretells the trial.
import { DroplabError, failure, isDroplabError } from '../errors.ts';
import { deriveSeed, Random } from '../math/random.ts';
import { mean } from '../math/statistics.ts';
import type { Vector } from '../math/vectors.ts';
import { GENERAL_MODEL } from '../model/kinds.ts';
import { isBlackdrops, type PolicyKind } from '../scenario/settings.ts';
import { drawSeeds } from '../search/candidates.ts';
import { assessFinalists, REPLANNING_DRAWS } from '../search/finalists.ts';
import { sharePolicies } from '../task/formulation.ts';
import { findingsOf } from '../task/report.ts';
import type { LearnContext } from './context.ts';
import { storedFit, type Episode, type Plan } from './episode.ts';
import { forecast, type Forecast } from './forecast.ts';
import { formulate } from './formulate.ts';
import { buildModel, type Modelled } from './modelling.ts';
import { findPolicy, withoutReplanning, type Found } from './policy-choice.ts';
import { recast } from './recast.ts';
import type { RolloutModel } from './rollout-model.ts';
import type { SearchedEpisode } from './search-problem.ts';
import type { Tally } from './search-service.ts';
import type { Trajectory } from './trajectory.ts';

export interface Decision {
  policy: PolicyKind;
  parameters: Vector;
  /** What it was searched on, which a policy that re-plans goes on using. */
  model: RolloutModel;
  plan: Plan;
  /** Wall seconds. */
  timing: { fit: number; search: number };
  /** If the plant chooses its own start: what the plan lacks until that is known. */
  foretell: ((trial: Trajectory) => Forecast) | undefined;
}

const PREDICTION_ROLLOUTS = 64;

export async function decide(context: LearnContext, episodes: readonly Episode[]): Promise<Decision> {
  const began = performance.now();
  context.emit({ type: 'progress', episode: episodes.length + 1, phase: 'fit', progress: 0 });
  const formulation = formulate(context, episodes);
  const modelled = await buildModel(context, episodes, formulation);
  const isNews = modelled.choice.reason !== episodes.at(-1)?.plan?.choice?.model.reason;
  if (isNews) for (const problem of modelled.warnings) context.emit({ type: 'warning', problem });
  try {
    return await decideOn(modelled, context, episodes, began);
  } catch (error) {
    if (modelled.fit.kind === GENERAL_MODEL || !isDroplabError(error) || error.problem.kind === 'interrupted')
      throw error;
    const reason = `Every rollout on the ${modelled.choice.title} failed.`;
    return decideOn(await buildModel(context, episodes, formulation, reason), context, episodes, began);
  }
}

async function decideOn(
  modelled: Modelled,
  context: LearnContext,
  episodes: readonly Episode[],
  began: number,
): Promise<Decision> {
  const { model, fit, rewardLogHyper, identified } = modelled;
  const number = episodes.length + 1;
  context.pool.broadcast('useModel', model);
  const fitted = performance.now();
  const tally: Tally = { rollouts: 0, failures: 0 };
  const { formulation } = model;
  const { description } = context.scenario;
  const last = episodes[episodes.length - 1];
  const found = await findPolicy({
    context: { ...context, scenario: recast(context.scenario, formulation) },
    episodes: searchedEpisodes(episodes, modelled),
    model,
    solved: description.solvedAt === null ? undefined : !last.imported && last.return >= description.solvedAt,
    tally,
    report: searchReporter(context, number),
  });
  const { rollouts } = tally;
  const predictedReturn = await predictReturn(context, formulation ? withoutReplanning(found) : found, tally);
  const timing = { fit: (fitted - began) / 1000, search: (performance.now() - fitted) / 1000 };
  const { logHyper, model: stored } = storedFit(fit, formulation !== undefined);
  const foretell = (trial?: Trajectory): Forecast =>
    forecast(
      context,
      { policy: found.problem.policy, parameters: found.parameters },
      modelled,
      number,
      trial,
    );
  const findings = formulation && findingsOf(description, formulation);
  const plan: Plan = {
    start: found.start,
    logHyper,
    rewardLogHyper,
    predictedReturn,
    rollouts,
    ...(description.plantRewards ? { mean: null, samples: [] } : foretell()),
    identified,
    ...((formulation ?? !isBlackdrops(context.settings)) && {
      model: stored,
      choice: { model: modelled.choice, policy: found.choice, findings },
      formulation,
    }),
  };
  return {
    policy: found.choice.kind,
    parameters: found.parameters,
    model,
    plan,
    timing,
    foretell: description.plantRewards && foretell,
  };
}

/** In the learner's state, and without parameters that meant something else under an earlier formulation. */
function searchedEpisodes(
  episodes: readonly Episode[],
  { model: { formulation }, resampled }: Modelled,
): SearchedEpisode[] {
  return episodes.map((episode, e) => ({
    ...episode,
    states: resampled?.[e].states ?? episode.states,
    parameters: sharePolicies(episode.plan?.formulation, formulation) ? episode.parameters : null,
  }));
}

function searchReporter({ emit }: LearnContext, episode: number): (progress: number) => void {
  let reported = -1;
  return (progress) => {
    const percent = Math.floor(100 * Math.min(1, progress));
    if (percent <= reported) return;
    reported = percent;
    emit({ type: 'progress', episode, phase: 'search', progress: percent / 100 });
  };
}

/** A candidate that fails on the model just loses. It is an error only if the winner always fails too. */
async function predictReturn({ emit }: LearnContext, found: Found, tally: Tally): Promise<number> {
  const returns = Array.from(await sampleReturns(found)).filter(Number.isFinite);
  const first = tally.problem;
  if (returns.length === 0) {
    const { problem } = failure(
      'a rollout',
      'its return is not finite',
      'Check the reward, or try another --model.',
    );
    const { cause, ...rest } = first ?? problem;
    throw new DroplabError({
      ...rest,
      cause: `${cause}, on the model, and the search found no policy that avoids it`,
    });
  }
  if (first) {
    const cause = `${first.cause}; ${tally.failures} of ${tally.rollouts} rollouts on the model failed, and their candidates lost`;
    emit({ type: 'warning', problem: { ...first, cause } });
  }
  return mean(returns);
}

async function sampleReturns(found: Found): Promise<ArrayLike<number>> {
  const { problem, parameters, returns } = found;
  const { replans } = problem.policy;
  const seeds = drawSeeds(
    new Random(deriveSeed(problem.seed, 'prediction')),
    replans ? REPLANNING_DRAWS : PREDICTION_ROLLOUTS,
  );
  if (!replans)
    return problem.rollOut({ candidates: Float64Array.from(parameters), seeds, steps: problem.steps });
  return returns ?? (await assessFinalists([found], seeds))[0].returns;
}
