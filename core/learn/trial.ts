import { DroplabError, isDroplabError, problemOf, throwIfStopped, type Problem } from '../errors.ts';
import { deriveSeed, Random } from '../math/random.ts';
import { zeros, type Vector } from '../math/vectors.ts';
import type { Controller } from '../policy/policy.ts';
import { namesOf } from '../scenario/description.ts';
import type { Plant, PlantContext, PlantLog } from '../scenario/plant.ts';
import type { Scenario } from '../scenario/scenario.ts';
import type { Trajectory } from './trajectory.ts';

/** One episode on the plant. `states` are as observed, which is all that the learner may use of them. */
export interface Trial extends Trajectory {
  /** Without observation noise; the rewards were taken at these. */
  trueStates: readonly Vector[];
  target: unknown;
  plantLog?: PlantLog | undefined;
}

export interface TrialOptions {
  signal?: AbortSignal | undefined;
  /** Is given what there is of an episode on hardware that is cut short. */
  keepPartial?: (trial: Trial, problem: Problem) => Promise<void>;
}

/** A trial that is being filled in. */
type Tape = Record<'states' | 'trueStates' | 'actions', Vector[]> & { rewards: number[]; target: unknown };

export function trialSeed(runSeed: number, episodeNumber: number): number {
  return deriveSeed(runSeed, 'trial', episodeNumber);
}

/** What a run folder says of its plant. */
export function plantRecord({ definition: { plant } }: Scenario): { kind: string; arm?: string } {
  return typeof plant === 'function'
    ? { kind: plant.kind ?? 'custom', ...plant.details }
    : { kind: 'custom' };
}

export async function preparePlant(scenario: Scenario): Promise<void> {
  const { plant } = scenario.definition;
  if (typeof plant === 'function') await callPlant(scenario, () => plant.prepare?.());
}

/** Opens the scenario's plant, lends it to `work`, and closes it whatever happens. */
export async function withPlant<Result>(
  scenario: Scenario,
  work: (plant: Plant) => Promise<Result>,
): Promise<Result> {
  const source = scenario.definition.plant;
  const plant = typeof source === 'function' ? await callPlant(scenario, source) : source;
  if (typeof (plant as Partial<Plant> | undefined)?.step !== 'function') {
    throw scenario.hooks.fault(
      'plant',
      'did not make an object with reset and step',
      'Wrap a differential equation in ode(…).',
    );
  }
  return finishing(
    () => work(plant),
    () => callPlant(scenario, () => plant.close?.()),
  );
}

/** Runs one episode. The seed fixes its start, target and noise. */
export async function runTrial(
  scenario: Scenario,
  plant: Plant,
  controller: Controller,
  seed: number,
  { signal, keepPartial }: TrialOptions = {},
): Promise<Trial> {
  const tape: Tape = { states: [], trueStates: [], actions: [], rewards: [], target: undefined };
  try {
    await finishing(
      () => stepThrough(scenario, plant, controller, seed, tape, signal),
      () => callPlant(scenario, () => plant.stop?.()),
    );
  } catch (error) {
    if (plant.log && tape.states.length > 0)
      await keepPartial?.({ ...tape, plantLog: plant.log() }, problemOf(error));
    throw error;
  }
  return { ...tape, plantLog: plant.log?.() };
}

async function stepThrough(
  scenario: Scenario,
  plant: Plant,
  controller: Controller,
  seed: number,
  tape: Tape,
  signal?: AbortSignal,
): Promise<void> {
  const { description, hooks, stateNames } = scenario;
  const actionNames = namesOf(description.actions);
  const { state: start, target } = scenario.drawStart(seed);
  const [random, sensor] = ['plant', 'sensor'].map((stream) => new Random(deriveSeed(seed, stream)));
  const contextAt = (time: number): PlantContext => ({ dt: description.dt, time, random, target });

  const reached = await callPlant<unknown>(scenario, () => plant.reset([...start], contextAt(0)));
  const { states, trueStates, actions, rewards } = Object.assign(tape, { target });
  trueStates.push(hooks.vector('plant.reset', stateNames, () => reached ?? start));
  states.push(scenario.observe(trueStates[0], sensor));
  for (let step = 0; step < description.steps; step++) {
    throwIfStopped(signal);
    try {
      const info = scenario.infoAt(step, target);
      const wanted = zeros(actionNames.length);
      controller(scenario.policyInput(scenario.features(states[step]), info), info, wanted);
      const command = hooks.vector('policy', actionNames, () => wanted);
      const result = await callPlant(scenario, () => plant.step(command, contextAt(info.time)));
      const { state = result, action = wanted } = Object(result) as { state?: unknown; action?: unknown };
      trueStates.push(hooks.vector('plant.step', stateNames, () => state));
      actions.push(hooks.vector('plant.step', actionNames, () => action));
      states.push(scenario.observe(trueStates[step + 1], sensor));
      rewards.push(scenario.reward(trueStates[step], actions[step], trueStates[step + 1], info));
    } catch (error) {
      if (!isDroplabError(error)) throw error;
      throw new DroplabError({
        ...error.problem,
        cause: `${error.problem.cause} (step ${step + 1} of ${description.steps})`,
      });
    }
  }
}

async function callPlant<Result>({ hooks }: Scenario, call: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await call();
  } catch (error) {
    throw hooks.thrown('plant', error);
  }
}

/** Like try and finally, but a failure of the clean-up does not hide that of the work. */
async function finishing<Result>(
  work: () => Promise<Result>,
  cleanUp: () => Promise<unknown>,
): Promise<Result> {
  const result = await work().catch(async (error: unknown) => {
    await cleanUp().catch(() => undefined);
    throw error;
  });
  await cleanUp();
  return result;
}
