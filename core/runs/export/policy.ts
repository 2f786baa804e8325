import { badInput } from '../../errors.ts';
import { gymSpecSchema, type GymSpec } from '../../gym/environment.ts';
import { formulationOf, policyKindOf, type Episode } from '../../learn/episode.ts';
import type { Vector } from '../../math/vectors.ts';
import { builtInPolicy } from '../../policy/create.ts';
import type { PolicyForm } from '../../policy/policy.ts';
import { trajectoryShape } from '../../policy/trajectory.ts';
import { namesOf, type ScenarioDescription, type Variable } from '../../scenario/description.ts';
import { keepsState, plainStructure, type Structure } from '../../structure/structure.ts';
import { recastDescription, type Formulation } from '../../task/formulation.ts';
import { formatReturn } from '../../text.ts';
import { isExpansion } from '../features.ts';
import type { FoundRun } from '../find-runs.ts';
import type { Manifest } from '../manifest.ts';
import { bestWithPolicy, openRun } from '../open-run.ts';
import { storedTrajectory, type StoredTrajectory } from '../stored-trajectory.ts';
import { fitNetwork, MEASURED_EPISODES, type FittingOptions, type Measurement } from './fitted-policy.ts';
import { metadataOf, type RunMetadata } from './source.ts';

/** A policy with all that it takes to run it elsewhere. */
export interface PortablePolicy {
  /** Format 1 is a function of the observation alone. Its readers would give any other policy the wrong inputs. */
  format: 1 | 2;
  /** What a user of it has to know, if anything. */
  note?: string;
  /** What it is given. An angle is replaced by its cosine and sine, but a trajectory takes it as it is. */
  inputs: (Variable & { angle: boolean })[];
  /** With one, those inputs are the learner's own state, which has to be estimated from the observations. */
  wrapping?: Wrapping;
  /** Of a network that stands in for a policy that plans. */
  measured?: Measurement;
  /** Whether those are the state. If not, they are what the scenario's own `features` and `policyInput` give. */
  takesState: boolean;
  actions: ScenarioDescription['actions'];
  /** Seconds from one step of the plant to the next. */
  dt: number;
  /** Null for a scenario's own policy function. */
  form: PolicyForm | null;
  /** As in the run's policy_params file; under `mpc`, those of the plan. */
  parameters: Vector;
  episode: number;
  return: number;
  run: RunMetadata;
}

/** What lies between a policy and its plant. */
export interface Wrapping {
  observations: Variable[];
  structure: Structure;
  /** The indices of the actions that are rounded. */
  discrete: number[];
  /** The most steps in an episode. */
  steps: number;
  /** How a Gymnasium environment packs its observations and its actions. */
  environment?: Pick<GymSpec, 'observations' | 'actionShape' | 'actionType'> | undefined;
}

type Definition = Pick<
  PortablePolicy,
  'format' | 'note' | 'measured' | 'inputs' | 'takesState' | 'form' | 'parameters'
>;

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

function stateInputs(
  scenario: ScenarioDescription,
  angles = trajectoryShape(scenario).isAngle,
): PortablePolicy['inputs'] {
  return scenario.state.map((variable, i) => ({ ...variable, angle: angles[i] }));
}

function feedbackDefinition(
  { scenario: stated, settings }: Manifest,
  episode: Episode & { parameters: Vector },
): Definition {
  const formulation = formulationOf(episode);
  const scenario = recastDescription(stated, formulation);
  const angles = formulation?.featureScale ? trajectoryShape(scenario).isAngle : anglesOf(stated, episode);
  const policy = builtInPolicy(scenario, { ...settings, policy: policyKindOf(episode, settings) });
  const form = policy?.form?.(episode.parameters) ?? null;
  return {
    format: form?.kind === 'periodic' ? 2 : 1,
    inputs: angles
      ? stateInputs(scenario, angles)
      : scenario.policyInputs.map((input) => ({ name: input, unit: '', angle: false })),
    takesState: angles !== undefined,
    form,
    parameters: episode.parameters,
  };
}

function trajectoryDefinition(
  scenario: ScenarioDescription,
  { waypoints, parameters, isReplanned }: StoredTrajectory,
): Definition {
  return {
    format: 2,
    ...(isReplanned && { note: LATEST_PLAN }),
    inputs: stateInputs(scenario),
    takesState: true,
    form: { kind: 'trajectory', waypoints },
    parameters,
  };
}

function networkDefinition(
  scenario: ScenarioDescription,
  { network, measured }: Awaited<ReturnType<typeof fitNetwork>>,
): Definition {
  const where =
    measured.on === 'model' ? 'on the model' : `over ${MEASURED_EPISODES} new episodes in the environment`;
  return {
    format: 2,
    note: `The mpc policy plans on its model, so this is a network that was fitted to it. Its own mean return ${where} is ${formatReturn(measured.return)}.`,
    measured,
    inputs: stateInputs(scenario),
    takesState: true,
    form: { kind: 'network', network },
    parameters: [],
  };
}

/** Undefined if the policy takes the observations as they are, and gives the actions as the plant takes them. */
function wrappingOf(
  { scenario, plant }: Manifest,
  formulation: Formulation | undefined,
): Wrapping | undefined {
  const structure = formulation?.structure ?? plainStructure(scenario);
  const discrete = (scenario.discrete ?? []).map((name) => namesOf(scenario.actions).indexOf(name));
  const environment = gymSpecSchema
    .pick({ observations: true, actionShape: true, actionType: true })
    .safeParse(plant.spec).data;
  if (keepsState(structure) && discrete.length === 0 && !environment) return undefined;
  return { observations: scenario.state, structure, discrete, steps: scenario.steps, environment };
}

/** That of the chosen episode, by default the best. It runs scenario code only to fit a network. */
export async function portablePolicy(
  { folder, name }: FoundRun,
  number?: number,
  options: FittingOptions = {},
): Promise<PortablePolicy> {
  const run = await openRun(folder);
  if (!run.manifest)
    throw badInput(
      folder,
      'was written by the original Black-DROPS, which does not record the shape of its policy',
      'Its policy_params files hold the parameters.',
    );
  const { scenario } = run.manifest;
  const episode = bestWithPolicy(run, number);
  const formulation = formulationOf(episode);
  const own = recastDescription(scenario, formulation);
  // One plan is of no use where the plant chooses its own start.
  const isFitted = scenario.plantRewards && policyKindOf(episode, run.manifest.settings) === 'mpc';
  const trajectory = storedTrajectory(run, episode);
  const { form, parameters, ...head } = isFitted
    ? networkDefinition(own, await fitNetwork(run, episode, options))
    : trajectory
      ? trajectoryDefinition(own, trajectory)
      : feedbackDefinition(run.manifest, episode);
  const wrapping = head.takesState ? wrappingOf(run.manifest, formulation) : undefined;
  return {
    ...head,
    ...(wrapping && { format: 2, wrapping }),
    actions: scenario.actions,
    dt: scenario.dt,
    form,
    parameters,
    episode: episode.number,
    return: episode.return,
    run: metadataOf(name, run.manifest),
  };
}
