import { join } from 'node:path';
import { badInput } from '../errors.ts';
import { fitHyperparameters } from '../gp/fit.ts';
import { writeAtomically } from '../io/files.ts';
import { readChecked } from '../io/text.ts';
import { dynamicsData } from '../learn/datasets.ts';
import { expectedChanges, headStartSchema, type HeadStart } from '../learn/head-start.ts';
import { namesOf, type ScenarioDescription } from '../scenario/description.ts';
import { createPolicy, type PolicyChoice } from '../policy/create.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { count } from '../text.ts';
import type { Manifest } from './manifest.ts';
import { bestWithPolicy, openRun } from './open-run.ts';

const PRIOR_FILE = 'prior.json';

export interface Prior {
  headStart: HeadStart;
  /** The kind of policy that its parameters are for. */
  policy: PolicyChoice;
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
  const { parameters, number } = bestWithPolicy(run);
  const { inputs, targets } = dynamicsData(episodes, expectedChanges({ scenario }, episodes));
  const logHyper = targets.map((each, output) =>
    fitHyperparameters({ inputs, targets: each }, episodes.at(-1)?.plan?.logHyper?.at(output)),
  );
  const { policy, hiddenNeurons, pseudoSamples } = manifest.settings;
  return {
    // As a resumed run would read it back.
    headStart: JSON.parse(JSON.stringify({ parameters, model: { inputs, targets, logHyper } })) as HeadStart,
    policy: { policy, hiddenNeurons, pseudoSamples },
    record: { run: run.folder ?? path, episode: number },
  };
}

export function requireSamePolicy(
  { headStart, policy, record }: Prior,
  scenario: Scenario,
  settings: PolicyChoice,
): void {
  const { length } = headStart.parameters;
  if (settings.policy !== policy.policy || createPolicy(scenario, settings).size !== length)
    throw badInput(
      record.run,
      `has a ${policy.policy} policy of ${count(length, 'parameter')}, and this run asks for another`,
      "Leave the policy's settings out: they are taken from the prior.",
    );
}

/** A copy in the run's own folder, so that it can be resumed when the earlier run has gone. */
export function writeHeadStart(folder: string, headStart: HeadStart): Promise<void> {
  return writeAtomically(join(folder, PRIOR_FILE), `${JSON.stringify(headStart)}\n`, { durable: true });
}

export function readHeadStart(folder: string): Promise<HeadStart> {
  return readChecked(join(folder, PRIOR_FILE), headStartSchema);
}
