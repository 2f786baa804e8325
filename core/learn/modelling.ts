// From the episodes so far to the model that the next policy is searched on.
import { isDroplabError, throwIfStopped, type Problem } from '../errors.ts';
import { MAX_STORED_FACTOR_POINTS, posteriorOf, type GpModel } from '../gp/model.ts';
import { deriveSeed } from '../math/random.ts';
import { range } from '../math/vectors.ts';
import { assemble, condition, type ConditionedModel, type ModelFit } from '../model/fitted.ts';
import { GENERAL_MODEL, MODEL_KINDS } from '../model/kinds.ts';
import { isLarge } from '../model/layout.ts';
import type { TrainingData } from '../model/model.ts';
import { hasGuesses, stepCount } from '../model/segments.ts';
import type { Resampled } from '../structure/resample.ts';
import { haveSameState, plainStructure } from '../structure/structure.ts';
import type { Formulation } from '../task/formulation.ts';
import { count } from '../text.ts';
import type { Choice } from './choice.ts';
import type { LearnContext } from './context.ts';
import { rewardData } from './datasets.ts';
import { fitOfPlan, type Episode, type Plan } from './episode.ts';
import { expectedChanges } from './head-start.ts';
import { identifyBySimulation, identifyPrior } from './identify.ts';
import { materialOf, type Material } from './material.ts';
import { chooseModel, generalChoice, titleOf, type ModelChoice } from './model-choice.ts';
import type { RolloutModel } from './rollout-model.ts';

const MIN_NEW_STEPS = 24;
const MIN_NETWORK_STEPS = 60;

export interface Modelled {
  model: RolloutModel;
  /** The same without approximations, where that is affordable. */
  exactModel(): RolloutModel;
  fit: ModelFit;
  rewardLogHyper: Plan['rewardLogHyper'];
  identified: Plan['identified'];
  /** The episodes in the learner's state and steps, if it has a formulation. */
  resampled: Resampled[] | undefined;
  choice: Choice['model'];
  warnings: Problem[];
}

/** With a `fallbackReason` there is no choice: the model is the general one. */
export async function buildModel(
  context: LearnContext,
  episodes: readonly Episode[],
  formulation: Formulation | undefined,
  fallbackReason?: string,
): Promise<Modelled> {
  const { scenario, settings, pool, base } = context;
  const identified = await identify(context, episodes);
  const material = materialOf(scenario.description, episodes, { formulation, guesses: identified?.changes });
  const surroundings = {
    ...material.surroundings,
    base,
    priorValues: identified?.values,
    exact: settings.exact,
  };
  const previous = earlierFit(context, episodes, material);
  let chosen =
    fallbackReason === undefined
      ? (choiceBySize(context, material) ??
        (await chooseModel({
          scenario,
          wanted: settings.model,
          data: material.dataFor(GENERAL_MODEL),
          newCount: previous ? material.latest.length : material.dataFor(GENERAL_MODEL).segments.length,
          previous,
          tryModel(request) {
            throwIfStopped(context.signal);
            return pool.run('tryModel', { request, surroundings });
          },
        })))
      : generalChoice(fallbackReason, previous);
  const [{ fit, dynamics }, reward] = await Promise.all([
    fitDynamics(context, material.dataFor(chosen.kind), chosen).catch((error: unknown) => {
      if (chosen.kind === GENERAL_MODEL || (isDroplabError(error) && error.problem.kind === 'interrupted'))
        throw error;
      chosen = {
        ...generalChoice(`The ${titleOf(chosen.kind, false)} could not be fitted.`, previous),
        errors: chosen.errors,
      };
      return fitDynamics(context, material.dataFor(chosen.kind), chosen);
    }),
    fitReward(context, episodes),
  ]);
  const data = material.dataFor(fit.kind);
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
    resampled: material.resampled,
    choice: describe(chosen, fit, dynamics),
    warnings: chosen.warnings,
  };
}

/** Where a fit can start. If the last episode was too short to tell models apart, all are held out, so no fit may have seen them. */
function earlierFit(
  { scenario }: LearnContext,
  episodes: readonly Episode[],
  { latest, surroundings }: Material,
): ModelFit | undefined {
  const last = episodes.at(-1)?.plan;
  const { formulation } = surroundings;
  if (!last || (formulation && stepCount(latest) < MIN_NEW_STEPS)) return undefined;
  const [before, now] = [last.formulation, formulation].map(
    (each) => each?.structure ?? plainStructure(scenario.description),
  );
  return haveSameState(before, now) ? fitOfPlan(last) : undefined;
}

function choiceBySize(
  { scenario: { description }, settings }: LearnContext,
  material: Material,
): ModelChoice | undefined {
  const { layout, segments } = material.dataFor('network');
  const isDue =
    settings.model === 'auto' && description.plantRewards && stepCount(segments) >= MIN_NETWORK_STEPS;
  if (!isDue || !isLarge(layout.state.length, description.actions.length)) return undefined;
  const reason = `With ${count(layout.state.length, 'state')} to predict, no other model is quick enough.`;
  return { ...generalChoice(reason, undefined), kind: 'network' };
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
  const values = await (settings.model === 'identified' ? identifyBySimulation : identifyPrior)(prior, {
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
