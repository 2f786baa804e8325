import { badInput } from '../errors.ts';
import type { GymOptions } from '../gym/options.ts';
import { deriveSeed } from '../math/random.ts';
import { clamp, type Vector } from '../math/vectors.ts';
import { namesOf } from '../scenario/description.ts';
import { toScenario, type ScenarioInput } from '../scenario/input.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { shown } from '../text.ts';
import { callPlant, Stepper } from './stepper.ts';
import { openPlant, preparePlant } from './trial.ts';

/** Gymnasium's Box, with a name for each entry. */
export interface BoxSpace {
  names: string[];
  low: number[];
  high: number[];
}

export interface Observation {
  observation: Vector;
  /** `state` is without observation noise. */
  info: { state: Vector; time: number; target: unknown };
}

export interface Transition extends Observation {
  reward: number;
  /** The task has ended in this state, by the scenario's `terminated` or the plant's word. */
  terminated: boolean;
  /** The episode's time is up. */
  truncated: boolean;
  /** `action` is the one that was really applied. */
  info: Observation['info'] & { action: Vector };
}

/** A scenario's plant and reward, with the `reset` and `step` of Gymnasium. */
export interface Environment {
  observationSpace: BoxSpace;
  actionSpace: BoxSpace;
  /** Seconds per step, and steps per episode. */
  dt: number;
  steps: number;
  /** A seed fixes this episode, and those that follow without one. */
  reset(options?: { seed?: number }): Promise<Observation>;
  /** The action is clipped to its bounds. */
  step(action: ArrayLike<number>): Promise<Transition>;
  close(): Promise<void>;
}

/** Of a built-in name, a scenario file, a planning problem, `gym:ID` or a definition. */
export async function createEnvironment(
  input: ScenarioInput,
  { gym }: { gym?: GymOptions } = {},
): Promise<Environment> {
  return environmentOf(await toScenario(input, { gym }));
}

export async function environmentOf(scenario: Scenario): Promise<Environment> {
  const { state, actions, dt, steps } = scenario.description;
  const [names, low, high] = [
    namesOf(actions),
    actions.map((each) => each.low),
    actions.map((each) => each.high),
  ];
  await preparePlant(scenario);
  const plant = await openPlant(scenario);
  let [nextSeed, running]: [number, Stepper?] = [1];

  async function stop(): Promise<void> {
    const wasRunning = running !== undefined;
    running = undefined;
    if (wasRunning) await callPlant(scenario, () => plant.stop?.());
  }
  async function stoppingOnFailure(work: Promise<void>): Promise<void> {
    await work.catch(async (error: unknown) => {
      await stop().catch(() => undefined);
      throw error;
    });
  }
  function observe({ tape: { states, trueStates, target } }: Stepper): Observation {
    const now = states.length - 1;
    return { observation: [...states[now]], info: { state: [...trueStates[now]], time: now * dt, target } };
  }

  return {
    observationSpace: {
      names: namesOf(state),
      low: state.map(() => -Infinity),
      high: state.map(() => Infinity),
    },
    actionSpace: { names, low: [...low], high: [...high] },
    dt,
    steps,
    async reset({ seed = nextSeed } = {}) {
      await stop();
      nextSeed = deriveSeed(seed, 'next');
      const stepper = (running = new Stepper(scenario, plant, seed));
      await stoppingOnFailure(stepper.reset());
      return observe(stepper);
    },
    async step(action) {
      const [stepper, values] = [running, Array.from(action)];
      if (!stepper)
        throw badInput('step', 'has no episode under way', 'Call reset first, and again after each episode.');
      if (values.length !== names.length || !values.every(Number.isFinite))
        throw badInput(
          'step',
          `was given ${shown(values)}`,
          `Give a finite number for each of: ${names.join(', ')}.`,
        );
      await stoppingOnFailure(stepper.step(() => values.map((value, i) => clamp(value, low[i], high[i]))));
      if (stepper.isOver) await stop();
      const [{ observation, info }, { rewards, actions: applied }] = [observe(stepper), stepper.tape];
      const last = rewards.length - 1;
      return {
        observation,
        reward: rewards[last],
        terminated: stepper.tape.terminated,
        truncated: stepper.isTruncated,
        info: { ...info, action: applied[last] },
      };
    },
    close: () => stop().finally(() => callPlant(scenario, () => plant.close?.())),
  };
}
