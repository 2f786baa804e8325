import { DroplabError, isDroplabError } from '../errors.ts';
import { deriveSeed, Random } from '../math/random.ts';
import type { Vector } from '../math/vectors.ts';
import type { StepInfo } from '../scenario/definition.ts';
import { namesOf } from '../scenario/description.ts';
import type { Plant, PlantContext } from '../scenario/plant.ts';
import type { Scenario } from '../scenario/scenario.ts';

/** A trial that is being filled in. */
type Tape = Record<'states' | 'trueStates' | 'actions', Vector[]> & { rewards: number[]; target: unknown };

export async function callPlant<Result>(
  { hooks }: Scenario,
  call: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await call();
  } catch (error) {
    throw hooks.thrown('plant', error);
  }
}

/** Takes a plant through one episode, and records it. The seed fixes its start, target and noise. */
export class Stepper {
  readonly tape: Tape = { states: [], trueStates: [], actions: [], rewards: [], target: undefined };
  private readonly disturbance: Random;
  private readonly sensor: Random;

  constructor(
    readonly scenario: Scenario,
    private readonly plant: Plant,
    private readonly seed: number,
  ) {
    [this.disturbance, this.sensor] = ['plant', 'sensor'].map(
      (stream) => new Random(deriveSeed(seed, stream)),
    );
  }

  get isOver(): boolean {
    return this.tape.actions.length >= this.scenario.description.steps;
  }

  async reset(): Promise<void> {
    const { scenario, plant, tape } = this;
    const { state: start, target } = scenario.drawStart(this.seed);
    tape.target = target;
    const reached = await callPlant<unknown>(scenario, () => plant.reset([...start], this.contextAt(0)));
    tape.trueStates.push(scenario.hooks.vector('plant.reset', scenario.stateNames, () => reached ?? start));
    tape.states.push(scenario.observe(tape.trueStates[0], this.sensor));
  }

  async step(choose: (observed: Vector, info: StepInfo) => Vector): Promise<void> {
    const { scenario, plant } = this;
    const { description, hooks, stateNames } = scenario;
    const { states, trueStates, actions, rewards, target } = this.tape;
    const [step, actionNames] = [actions.length, namesOf(description.actions)];
    try {
      const info = scenario.infoAt(step, target);
      const wanted = choose(states[step], info);
      const command = hooks.vector('policy', actionNames, () => wanted);
      const result = await callPlant(scenario, () => plant.step(command, this.contextAt(info.time)));
      const { state = result, action = wanted } = Object(result) as { state?: unknown; action?: unknown };
      trueStates.push(hooks.vector('plant.step', stateNames, () => state));
      actions.push(hooks.vector('plant.step', actionNames, () => action));
      states.push(scenario.observe(trueStates[step + 1], this.sensor));
      rewards.push(scenario.reward(trueStates[step], actions[step], trueStates[step + 1], info));
    } catch (error) {
      if (!isDroplabError(error)) throw error;
      throw new DroplabError({
        ...error.problem,
        cause: `${error.problem.cause} (step ${step + 1} of ${description.steps})`,
      });
    }
  }

  private contextAt(time: number): PlantContext {
    return { dt: this.scenario.description.dt, time, random: this.disturbance, target: this.tape.target };
  }
}
