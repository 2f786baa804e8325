import { badInput } from '../../errors.ts';
import { policyKindOf, type Episode } from '../../learn/episode.ts';
import type { Vector } from '../../math/vectors.ts';
import { builtInPolicy } from '../../policy/create.ts';
import type { PolicyForm } from '../../policy/policy.ts';
import { expandAngles } from '../../scenario/scenario.ts';
import type { ScenarioDescription, Variable } from '../../scenario/description.ts';
import type { FoundRun } from '../find-runs.ts';
import { bestWithPolicy, openRun } from '../open-run.ts';
import { metadataOf, type RunMetadata } from './source.ts';

/** A policy with all that it takes to run it elsewhere. */
export interface PortablePolicy {
  format: 1;
  /** What it is given. An angle is replaced by its cosine and sine. */
  inputs: (Variable & { angle: boolean })[];
  /** Whether those are the state. If not, they are what the scenario's own `features` and `policyInput` give. */
  takesState: boolean;
  actions: ScenarioDescription['actions'];
  /** Seconds for which each action is held. */
  dt: number;
  /** Null for a scenario's own policy function. */
  form: PolicyForm | null;
  /** As in the run's policy_params file. */
  parameters: Vector;
  episode: number;
  return: number;
  run: RunMetadata;
}

/** Which states are angles, if the policy's input is no more than the state with those expanded. */
function anglesOf(
  { state, features }: ScenarioDescription,
  { states, modelInputs, policyInputs }: Episode,
): boolean[] | undefined {
  const isAngle = state.map(({ name }) => features.includes(`cos ${name}`));
  const isExpansion = modelInputs.every((input, step) => {
    const expanded: number[] = [];
    expandAngles(states[step], isAngle, expanded);
    return (
      expanded.length === features.length && expanded.every((value, i) => Math.abs(value - input[i]) < 1e-12)
    );
  });
  return isExpansion && policyInputs === null ? isAngle : undefined;
}

/** That of the chosen episode, by default the best. It runs no scenario code. */
export async function portablePolicy({ folder, name }: FoundRun, number?: number): Promise<PortablePolicy> {
  const run = await openRun(folder);
  if (!run.manifest)
    throw badInput(
      folder,
      'was written by the original Black-DROPS, which does not record the shape of its policy',
      'Its policy_params files hold the parameters.',
    );
  const { scenario, settings } = run.manifest;
  const episode = bestWithPolicy(run, number);
  const angles = anglesOf(scenario, episode);
  return {
    format: 1,
    inputs: angles
      ? scenario.state.map((variable, i) => ({ ...variable, angle: angles[i] }))
      : scenario.policyInputs.map((input) => ({ name: input, unit: '', angle: false })),
    takesState: angles !== undefined,
    actions: scenario.actions,
    dt: scenario.dt,
    form:
      builtInPolicy(scenario, { ...settings, policy: policyKindOf(episode, settings) })?.form?.(
        episode.parameters,
      ) ?? null,
    parameters: episode.parameters,
    episode: episode.number,
    return: episode.return,
    run: metadataOf(name, run.manifest),
  };
}
