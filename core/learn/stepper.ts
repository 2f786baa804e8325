import { DroplabError, isDroplabError } from '../errors.ts';
import { deriveSeed, Random } from '../math/random.ts';
import type { Vector } from '../math/vectors.ts';
import type { StepInfo } from '../scenario/definition.ts';
import { namesOf } from '../scenario/description.ts';
import type { Plant, PlantContext, StepReport } from '../scenario/plant.ts';
import type { Scenario } from '../scenario/scenario.ts';

/** A trial that is being filled in. */
type Tape = Record<'states' | 'trueStates' | 'actions', Vector[]> & {
  rewards: number[];
  target: unknown;
  terminated: boolean;
  gaps: number[];
};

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
  readonly tape: Tape = {
    states: [],
    trueStates: [],
    actions: [],
    rewards: [],
    target: undefined,
    terminated: false,
    gaps: [],
  };
  private readonly disturbance: Random;
  private readonly sensor: Random;
  private isCutOff = false;

  constructor(
    readonly scenario: Scenario,
    private readonly plant: Plant,
    private readonly seed: number,
  ) {
    [this.disturbance, this.sensor] = ['plant', 'sensor'].map(
      (stream) => new Random(deriveSeed(seed, stream)),
    );
  }

  /** Whether its time is up. */
  get isTruncated(): boolean {
    return this.isCutOff || this.tape.actions.length >= this.scenario.description.steps;
  }

  get isOver(): boolean {
    return this.tape.terminated || this.isTruncated;
  }

  /** Where the episode will start, if that is known before its reset. */
  async arrange(): Promise<{ state: Vector | undefined; target: unknown }> {
    const { scenario, plant, tape } = this;
    const { state, target } = scenario.drawStart(this.seed);
    if (!plant.arrange) return { state: scenario.definition.initialState ? state : undefined, target };
    tape.target = target;
    const reached = await callPlant(scenario, () => plant.arrange?.([...state], this.contextAt(0)));
    return { state: scenario.hooks.vector('plant.arrange', scenario.stateNames, () => reached), target };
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
      const chosen = choose(states[step], info);
      const wanted = hooks.vector('policy', actionNames, () => chosen);
      for (const j of scenario.discrete) wanted[j] = Math.round(wanted[j]);
      const result = await callPlant(scenario, () => plant.step([...wanted], this.contextAt(info.time)));
      const report = Object(result) as Partial<StepReport>;
      const to = hooks.vector('plant.step', stateNames, () => report.state ?? result);
      const action = hooks.vector('plant.step', actionNames, () => report.action ?? wanted);
      trueStates.push(to);
      actions.push(action);
      states.push(scenario.observe(to, this.sensor));
      rewards.push(
        description.plantRewards && report.reward !== undefined
          ? hooks.number("plant.step's reward", () => report.reward)
          : scenario.reward(trueStates[step], action, to, info),
      );
      this.tape.terminated =
        hooks.flag("plant.step's terminated", () => report.terminated ?? false) ||
        scenario.terminated(to, info);
      if (hooks.flag("plant.step's stale", () => report.stale ?? false)) this.tape.gaps.push(step + 1);
      this.isCutOff = hooks.flag("plant.step's truncated", () => report.truncated ?? false);
    } catch (error) {
      if (!isDroplabError(error)) throw error;
      throw new DroplabError({
        ...error.problem,
        cause: `${error.problem.cause} (step ${step + 1} of ${description.steps})`,
      });
    }
  }

  private contextAt(time: number): PlantContext {
    const { scenario, seed, disturbance: random, tape } = this;
    return { dt: scenario.description.dt, time, random, seed, target: tape.target };
  }
}
