import { join } from 'node:path';
import { badInput } from '../errors.ts';
import { fitHyperparameters } from '../gp/fit.ts';
import { writeAtomically } from '../io/files.ts';
import { readChecked } from '../io/text.ts';
import { dynamicsData, trainingData } from '../learn/datasets.ts';
import { fitOfPlan, policyKindOf, type Episode } from '../learn/episode.ts';
import { expectedChanges, headStartSchema, type HeadStart } from '../learn/head-start.ts';
import { materialOf } from '../learn/material.ts';
import { obstacleTo } from '../learn/model-choice.ts';
import { recast } from '../learn/recast.ts';
import type { Vector } from '../math/vectors.ts';
import { fitModel } from '../model/fitted.ts';
import { GENERAL_MODEL, MODEL_KINDS } from '../model/kinds.ts';
import { namesOf, type ScenarioDescription } from '../scenario/description.ts';
import { createPolicy } from '../policy/create.ts';
import type { Scenario } from '../scenario/scenario.ts';
import {
  defaultModel,
  isBlackdrops,
  isBlackdropsPolicy,
  type PolicyKind,
  type Settings,
} from '../scenario/settings.ts';
import { keepsState } from '../structure/structure.ts';
import { isAsWritten } from '../task/formulation.ts';
import { count } from '../text.ts';
import type { Manifest } from './manifest.ts';
import { bestWithPolicy, openRun } from './open-run.ts';

const PRIOR_FILE = 'prior.json';

export interface Prior {
  headStart: HeadStart & { policy: PolicyKind };
  /** What the new run takes over, unless it is told otherwise. */
  settings: Pick<Settings, 'policy' | 'hiddenNeurons' | 'pseudoSamples'> & Partial<Pick<Settings, 'model'>>;
  record: NonNullable<Manifest['prior']>;
}

/** What gives a policy and a model their meaning. */
function meaningOf({
  state,
  actions,
  features,
  policyInputs,
  dt,
}: ScenarioDescription): Record<string, unknown> {
  return {
    state: namesOf(state),
    actions: namesOf(actions),
    features,
    'policy inputs': policyInputs.length,
    dt,
  };
}

/** Takes the best policy of a run, and fits a model to all its steps. */
export async function priorFrom(path: string, scenario: Scenario): Promise<Prior> {
  const run = await openRun(path);
  const { manifest, episodes } = run;
  if (!manifest)
    throw badInput(
      path,
      'was written by the original Black-DROPS, which stores too little for a prior',
      'Give a run of Droplab.',
    );
  const [theirs, ours] = [manifest.scenario, scenario.description].map(meaningOf);
  const different = Object.keys(ours).filter(
    (key) => JSON.stringify(theirs[key]) !== JSON.stringify(ours[key]),
  );
  if (different.length > 0)
    throw badInput(
      path,
      `differs from this scenario in its ${different.join(' and ')}`,
      'Give a run of the same scenario; for an arm, one on its own twin, from --twin.',
    );
  const best = bestWithPolicy(run);
  const { policy, model, hiddenNeurons, pseudoSamples } = manifest.settings;
  const headStart = {
    ...policyOf(episodes, best, manifest, scenario),
    ...(recastModelOf(episodes, best, scenario) ?? { model: modelOf(episodes, manifest, scenario) }),
  };
  return {
    // As a resumed run would read it back.
    headStart: JSON.parse(JSON.stringify(headStart)) as Prior['headStart'],
    settings: { policy, hiddenNeurons, pseudoSamples, ...(model !== defaultModel(policy) && { model }) },
    record: { run: run.folder ?? path, episode: best.number },
  };
}

function policyOf(
  episodes: readonly Episode[],
  best: Episode & { parameters: Vector },
  { settings }: Manifest,
  { learnedReward }: Scenario,
): Omit<Prior['headStart'], 'model'> {
  const { parameters } = best;
  const kind = policyKindOf(best, settings);
  if (kind !== 'mpc') return { parameters, policy: kind };
  // A learned reward is not carried over, so there is nothing to re-plan for until the first episode is in.
  if (learnedReward) return { parameters: parameters.slice(0, -1), policy: 'trajectory' };
  return { parameters, policy: kind, rewards: episodes.flatMap(({ rewards }) => rewards) };
}

/** The model of the best episode, if its policy was found in a state, or for a reward, that the run had worked out itself. */
function recastModelOf(
  episodes: readonly Episode[],
  { number, plan }: Episode,
  { description }: Scenario,
): Pick<HeadStart, 'model' | 'recast'> | undefined {
  const formulation = plan?.formulation;
  if (!formulation || !plan.model || (isAsWritten(formulation) && !formulation.reward)) return undefined;
  const material = materialOf(description, episodes.slice(0, number - 1), {
    formulation,
    guesses: plan.identified?.changes,
  });
  return {
    model: { ...plan.model, ...material.dataFor(plan.model.kind) },
    recast: { ...material.surroundings, formulation },
  };
}

/** Of the kind that the run last chose. It learns what the scenario's own prior gets wrong, if there is one. */
function modelOf(
  episodes: readonly Episode[],
  { settings }: Manifest,
  scenario: Scenario,
): HeadStart['model'] {
  const { description } = scenario;
  const guesses = expectedChanges({ scenario }, episodes);
  const plan = episodes.at(-1)?.plan;
  if (isBlackdrops(settings)) {
    const { inputs, targets } = dynamicsData(episodes, guesses);
    const logHyper = targets.map((each, output) =>
      fitHyperparameters({ inputs, targets: each }, plan?.logHyper?.at(output)),
    );
    return { inputs, targets, logHyper };
  }
  const last =
    plan && (!plan.formulation || keepsState(plan.formulation.structure)) ? fitOfPlan(plan) : undefined;
  const unguided = episodes.map((episode) => ({ ...episode, priorChanges: null }));
  const data = trainingData(description, unguided, description.hasPrior ? guesses : undefined);
  const kind =
    last && !description.hasPrior && !obstacleTo(last.kind, data.layout) ? last.kind : GENERAL_MODEL;
  const { parts } = fitModel(kind, data, last);
  const wasSimple = last?.kind === kind && MODEL_KINDS[kind].simplified?.(last.parts) === undefined;
  return { kind, parts: (wasSimple ? MODEL_KINDS[kind].simplified?.(parts) : undefined) ?? parts, ...data };
}

/** Refuses settings under which the prior's policy cannot run. Where format 1 can say it all, it is left at that. */
export function headStartFor(
  { headStart, settings: theirs, record }: Prior,
  scenario: Scenario,
  settings: Settings,
): HeadStart {
  const { policy, ...plain } = headStart;
  const { length } = headStart.parameters;
  const isOtherKind =
    isBlackdropsPolicy(settings.policy) && isBlackdropsPolicy(theirs.policy) && settings.policy !== policy;
  if (
    isOtherKind ||
    createPolicy(recast(scenario, headStart.recast?.formulation), { ...settings, policy }).size !== length
  )
    throw badInput(
      record.run,
      `has a ${policy} policy of ${count(length, 'parameter')}, and this run asks for another`,
      isBlackdropsPolicy(policy)
        ? "Leave the policy's settings out: they are taken from the prior."
        : 'Give a run whose episodes are as long as those of this scenario.',
    );
  return settings.policy === policy && !('kind' in plain.model) ? plain : headStart;
}

/** A copy in the run's own folder, so that it can be resumed when the earlier run has gone. */
export function writeHeadStart(folder: string, headStart: HeadStart): Promise<void> {
  return writeAtomically(join(folder, PRIOR_FILE), `${JSON.stringify(headStart)}\n`, { durable: true });
}

export function readHeadStart(folder: string): Promise<HeadStart> {
  return readChecked(join(folder, PRIOR_FILE), headStartSchema);
}
