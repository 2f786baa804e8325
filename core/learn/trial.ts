import { problemOf, throwIfStopped, type Problem } from '../errors.ts';
import { deriveSeed } from '../math/random.ts';
import { zeros, type Vector } from '../math/vectors.ts';
import type { Controller } from '../policy/policy.ts';
import type { MotionLog, Plant, PlantLog } from '../scenario/plant.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { callPlant, Stepper } from './stepper.ts';
import type { Trajectory } from './trajectory.ts';

/** One episode on the plant. `states` are as observed, which is all that the learner may use of them. */
export interface Trial extends Trajectory {
  /** Without observation noise; the rewards were taken at these. */
  trueStates: readonly Vector[];
  target: unknown;
  terminated: boolean;
  /** The indices of the states that had a stale value. */
  gaps?: readonly number[] | undefined;
  plantLog?: PlantLog | undefined;
  motion?: MotionLog | undefined;
}

export interface TrialOptions {
  signal?: AbortSignal | undefined;
  /** Is given what there is of an episode on hardware that is cut short. */
  keepPartial?: (trial: Trial, problem: Problem) => Promise<void>;
}

/** The most that a new plan may delay an action on hardware. An arm brakes if one is 50 ms overdue. */
const PLANNING_TIME = { shareOfStep: 0.25, seconds: 0.02 };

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
  if (typeof plant === 'function') await callPlant(scenario, () => plant.prepare?.(scenario.description));
}

export async function openPlant(scenario: Scenario): Promise<Plant> {
  const source = scenario.definition.plant;
  const plant = typeof source === 'function' ? await callPlant(scenario, source) : source;
  if (typeof (plant as Partial<Plant> | undefined)?.step === 'function') return plant;
  throw scenario.hooks.fault(
    'plant',
    'did not make an object with reset and step',
    'Wrap a differential equation in ode(…).',
  );
}

/** Opens the scenario's plant, lends it to `work`, and closes it whatever happens. */
export async function withPlant<Result>(
  scenario: Scenario,
  work: (plant: Plant) => Promise<Result>,
): Promise<Result> {
  const plant = await openPlant(scenario);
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
  const stepper = new Stepper(scenario, plant, seed);
  const { tape } = stepper;
  try {
    await finishing(
      async () => {
        if (plant.log ?? plant.arrange) await prepare(stepper, controller, plant.log !== undefined);
        await stepThrough(stepper, controller, signal);
      },
      () => callPlant(scenario, () => plant.stop?.()),
    );
  } catch (error) {
    if (plant.log && tape.states.length > 0)
      await keepPartial?.({ ...tape, plantLog: plant.log() }, problemOf(error));
    throw error;
  }
  return { ...tape, plantLog: plant.log?.(), motion: plant.motion?.() };
}

/** A real plant does not wait, so the long first plan is made before its episode begins. */
async function prepare(stepper: Stepper, controller: Controller, isHardware: boolean): Promise<void> {
  const { state, target } = await stepper.arrange();
  const { dt } = stepper.scenario.description;
  if (isHardware)
    controller.prepare?.(state, target, Math.min(PLANNING_TIME.shareOfStep * dt, PLANNING_TIME.seconds));
}

async function stepThrough(stepper: Stepper, controller: Controller, signal?: AbortSignal): Promise<void> {
  const { scenario } = stepper;
  await stepper.reset();
  while (!stepper.isOver) {
    throwIfStopped(signal);
    await stepper.step((observed, info) => {
      const wanted = zeros(scenario.description.actions.length);
      const input = controller.takesState
        ? observed
        : scenario.policyInput(scenario.features(observed), info);
      controller(input, info, wanted);
      return wanted;
    });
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
