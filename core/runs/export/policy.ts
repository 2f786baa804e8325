import { badInput } from '../../errors.ts';
import { policyKindOf, type Episode } from '../../learn/episode.ts';
import type { Vector } from '../../math/vectors.ts';
import { builtInPolicy } from '../../policy/create.ts';
import type { PolicyForm } from '../../policy/policy.ts';
import { trajectoryShape } from '../../policy/trajectory.ts';
import type { ScenarioDescription, Variable } from '../../scenario/description.ts';
import { isExpansion } from '../features.ts';
import type { FoundRun } from '../find-runs.ts';
import type { Manifest } from '../manifest.ts';
import { bestWithPolicy, openRun } from '../open-run.ts';
import { storedTrajectory, type StoredTrajectory } from '../stored-trajectory.ts';
import { metadataOf, type RunMetadata } from './source.ts';

/** A policy with all that it takes to run it elsewhere. */
export interface PortablePolicy {
  /** A trajectory is in format 2, since a reader of format 1 would give it cosines and sines, and no step. */
  format: 1 | 2;
  /** What a user of it has to know, if anything. */
  note?: string;
  /** What it is given. An angle is replaced by its cosine and sine, but a trajectory takes it as it is. */
  inputs: (Variable & { angle: boolean })[];
  /** Whether those are the state. If not, they are what the scenario's own `features` and `policyInput` give. */
  takesState: boolean;
  actions: ScenarioDescription['actions'];
  /** Seconds for which each action is held. */
  dt: number;
  /** Null for a scenario's own policy function. */
  form: PolicyForm | null;
  /** As in the run's policy_params file; under `mpc`, those of the plan. */
  parameters: Vector;
  episode: number;
  return: number;
  run: RunMetadata;
}

type Definition = Pick<PortablePolicy, 'format' | 'note' | 'inputs' | 'takesState' | 'form' | 'parameters'>;

const LATEST_PLAN =
  'The mpc policy plans anew at each step, which takes its model. This is only its latest plan, for the start and the target of that episode, and it does not re-plan.';

/** Which states are angles, if the policy's input is no more than the state with those expanded. */
function anglesOf(
  { state, features }: ScenarioDescription,
  { states, actions, modelInputs: inputs, policyInputs }: Episode,
): boolean[] | undefined {
  const isAngle = state.map(({ name }) => features.includes(`cos ${name}`));
  return isExpansion({ states, actions, inputs }, isAngle) && policyInputs === null ? isAngle : undefined;
}

function feedbackDefinition(
  { scenario, settings }: Manifest,
  episode: Episode & { parameters: Vector },
): Definition {
  const angles = anglesOf(scenario, episode);
  const policy = builtInPolicy(scenario, { ...settings, policy: policyKindOf(episode, settings) });
  return {
    format: 1,
    inputs: angles
      ? scenario.state.map((variable, i) => ({ ...variable, angle: angles[i] }))
      : scenario.policyInputs.map((input) => ({ name: input, unit: '', angle: false })),
    takesState: angles !== undefined,
    form: policy?.form?.(episode.parameters) ?? null,
    parameters: episode.parameters,
  };
}

function trajectoryDefinition(
  { scenario }: Manifest,
  { waypoints, parameters, isReplanned }: StoredTrajectory,
): Definition {
  const { isAngle } = trajectoryShape(scenario);
  return {
    format: 2,
    ...(isReplanned && { note: LATEST_PLAN }),
    inputs: scenario.state.map((variable, i) => ({ ...variable, angle: isAngle[i] })),
    takesState: true,
    form: { kind: 'trajectory', waypoints },
    parameters,
  };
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
  const { scenario } = run.manifest;
  const episode = bestWithPolicy(run, number);
  const trajectory = storedTrajectory(run, episode);
  const { form, parameters, ...head } = trajectory
    ? trajectoryDefinition(run.manifest, trajectory)
    : feedbackDefinition(run.manifest, episode);
  return {
    ...head,
    actions: scenario.actions,
    dt: scenario.dt,
    form,
    parameters,
    episode: episode.number,
    return: episode.return,
    run: metadataOf(name, run.manifest),
  };
}
