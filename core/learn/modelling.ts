// From the episodes so far to the model that the next policy is searched on.
import { isDroplabError, throwIfStopped, type Problem } from '../errors.ts';
import { MAX_STORED_FACTOR_POINTS, posteriorOf, type GpModel } from '../gp/model.ts';
import { deriveSeed } from '../math/random.ts';
import { range } from '../math/vectors.ts';
import { assemble, condition, type ConditionedModel, type ModelFit } from '../model/fitted.ts';
import { GENERAL_MODEL, MODEL_KINDS } from '../model/kinds.ts';
import type { TrainingData } from '../model/model.ts';
import { hasGuesses, stepCount } from '../model/segments.ts';
import type { Choice } from './choice.ts';
import type { LearnContext } from './context.ts';
import { rewardData, surroundingsOf, trainingData } from './datasets.ts';
import { fitOfPlan, type Episode, type Plan } from './episode.ts';
import { expectedChanges } from './head-start.ts';
import { identifyPrior } from './identify.ts';
import { chooseModel, generalChoice, titleOf, type ModelChoice } from './model-choice.ts';
import type { RolloutModel } from './rollout-model.ts';

export interface Modelled {
  model: RolloutModel;
  /** The same without approximations, where that is affordable. */
  exactModel(): RolloutModel;
  fit: ModelFit;
  rewardLogHyper: Plan['rewardLogHyper'];
  identified: Plan['identified'];
  choice: Choice['model'];
  warnings: Problem[];
}

/** With a `fallbackReason` there is no choice: the model is the general one. */
export async function buildModel(
  context: LearnContext,
  episodes: readonly Episode[],
  fallbackReason?: string,
): Promise<Modelled> {
  const { scenario, settings, pool, base } = context;
  const last = episodes.at(-1)?.plan;
  const previous = last ? fitOfPlan(last) : undefined;
  const identified = await identify(context, episodes);
  const data = trainingData(scenario.description, episodes, identified?.changes);
  const surroundings = surroundingsOf(data, episodes, {
    base,
    priorValues: identified?.values,
    exact: settings.exact,
  });
  let chosen =
    fallbackReason === undefined
      ? await chooseModel({
          scenario,
          wanted: settings.model,
          data,
          newCount: last ? 1 : episodes.length,
          previous,
          tryModel(request) {
            throwIfStopped(context.signal);
            return pool.run('tryModel', { request, surroundings });
          },
        })
      : generalChoice(fallbackReason, previous);
  const [{ fit, dynamics }, reward] = await Promise.all([
    fitDynamics(context, data, chosen).catch((error: unknown) => {
      if (chosen.kind === GENERAL_MODEL || (isDroplabError(error) && error.problem.kind === 'interrupted'))
        throw error;
      chosen = {
        ...generalChoice(`The ${titleOf(chosen.kind, false)} could not be fitted.`, previous),
        errors: chosen.errors,
      };
      return fitDynamics(context, data, chosen);
    }),
    fitReward(context, episodes),
  ]);
  const model = { ...surroundings, dynamics, reward: reward?.posterior };
  const isAffordable = !settings.exact && stepCount(data.segments) <= MAX_STORED_FACTOR_POINTS;
  return {
    model,
    exactModel: () => ({
      ...model,
      ...(isAffordable && {
        dynamics: condition(fit, data, true),
        reward: reward && posteriorOf(reward.model, 0, Infinity),
      }),
      exact: true,
    }),
    fit,
    rewardLogHyper: reward?.model.logHyper[0] ?? null,
    identified,
    choice: describe(chosen, fit, dynamics),
    warnings: chosen.warnings,
  };
}

function describe(
  { kind, reason, errors }: ModelChoice,
  fit: ModelFit,
  dynamics: ConditionedModel,
): Choice['model'] {
  const model = assemble(dynamics);
  const equations = model.equations?.() ?? [];
  model.free();
  return {
    kind,
    title: titleOf(kind, MODEL_KINDS[kind].simplified?.(fit.parts) !== undefined),
    reason,
    errors,
    equations,
  };
}

async function identify(
  { scenario, settings, pool, base, signal }: LearnContext,
  episodes: readonly Episode[],
): Promise<Plan['identified']> {
  const { prior } = scenario.definition;
  if (typeof prior !== 'object') return undefined;
  const values = await identifyPrior(prior, {
    ...{ scenario, base, signal, episodes },
    seed: deriveSeed(settings.seed, 'identification', episodes.length + 1),
    fit: async (samples, previous) => (await pool.run('fit', { samples, previous })).logHyper,
  });
  return { values, changes: expectedChanges({ scenario, base, values }, episodes) };
}

async function fitDynamics(
  { pool }: LearnContext,
  data: TrainingData,
  { kind, start, isSimplified }: ModelChoice,
): Promise<{ fit: ModelFit; dynamics: ConditionedModel }> {
  const earlier = start?.kind === kind ? start.parts : [];
  const results = await Promise.all(
    range(MODEL_KINDS[kind].partCount(data)).map((index) =>
      pool.run('fitPart', { kind, data, index, previous: earlier.at(index) }),
    ),
  );
  const parts = results.map(({ part }) => part);
  const simpler = isSimplified ? MODEL_KINDS[kind].simplified?.(parts) : undefined;
  if (simpler) return { fit: { kind, parts: simpler }, dynamics: condition({ kind, parts: simpler }, data) };
  const posteriors = results.map(({ posterior }) => posterior);
  return {
    fit: { kind, parts },
    dynamics: { kind, layout: data.layout, hasPrior: hasGuesses(data.segments), posteriors },
  };
}

async function fitReward(
  { scenario, pool }: LearnContext,
  episodes: readonly Episode[],
): Promise<{ model: GpModel; posterior: RolloutModel['reward'] } | undefined> {
  const { rewardInputs, rewardPrior } = scenario.description;
  if (!rewardInputs) return undefined;
  const data = rewardData(episodes, rewardPrior);
  const samples = { inputs: data.inputs, targets: data.targets[0] };
  const { logHyper, posterior } = await pool.run('fit', {
    samples,
    previous: episodes.at(-1)?.plan?.rewardLogHyper ?? undefined,
  });
  return { model: { ...data, logHyper: [logHyper] }, posterior };
}
