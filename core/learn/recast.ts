// The learner's scenario: the user's, in the state and the steps of a formulation. Models, rollouts and searches all work
// on it as on any other. Only the plant, the stored episodes and what is shown keep to the observations.
import { clamp, range, zeros, type Vector } from '../math/vectors.ts';
import type { Controller } from '../policy/policy.ts';
import type { ScenarioDefinition, StepInfo, TransitionFunction } from '../scenario/definition.ts';
import { namesOf, type ScenarioDescription } from '../scenario/description.ts';
import { Scenario } from '../scenario/scenario.ts';
import { observationOf, StateEstimator, taskValuesOf } from '../structure/estimator.ts';
import { keepsState, taskVariables, type Structure } from '../structure/structure.ts';
import { recastDescription, type Formulation } from '../task/formulation.ts';
import { rewardFunction, type PlantReward } from '../task/reward.ts';
import type { Trajectory } from './trajectory.ts';

export function recast(scenario: Scenario, formulation: Formulation | undefined): Scenario {
  if (!formulation) return scenario;
  const { structure, reward } = formulation;
  const description = recastDescription(scenario.description, formulation);
  const definition: ScenarioDefinition = {
    ...scenario.definition,
    ...(!keepsState(structure) && throughObservations(scenario, structure)),
    ...(reward && { reward: learnedReward(structure, reward, description.actions.length) }),
    state: namesOf(description.state),
    angles: description.angles ?? [],
  };
  // Such a plant chooses its own start, so rollouts start where its episodes did.
  if (description.plantRewards) delete definition.initialState;
  return new Scenario(definition, description, scenario.hooks);
}

function learnedReward(
  structure: Structure,
  reward: PlantReward,
  actionCount: number,
): TransitionFunction<number> {
  const size = taskVariables(structure).length;
  const rewardOf = rewardFunction(reward, size);
  const step = zeros(2 * size + actionCount);
  return (from, action, to) => {
    taskValuesOf(structure, from, step);
    for (let j = 0; j < actionCount; j++) step[size + j] = action[j];
    return rewardOf(taskValuesOf(structure, to, step, size + actionCount));
  };
}

/** The scenario's own functions, given what the plant would report. */
function throughObservations(scenario: Scenario, structure: Structure): Partial<ScenarioDefinition> {
  const { description, definition } = scenario;
  const { initialState, reward, terminated } = definition;
  const { repeat } = structure;
  const [before, after] = range(2).map(() => zeros(description.state.length));
  const onPlant = (info: StepInfo, offset: number): StepInfo =>
    repeat === 1
      ? info
      : scenario.infoAt(Math.min(info.step * repeat + offset, description.steps - 1), info.target);
  const between = (from: Vector, to: Vector, steps: number): Vector =>
    steps === 0
      ? from
      : steps === repeat
        ? to
        : from.map((value, i) => value + (steps / repeat) * (to[i] - value));
  const observed = (state: Vector, into: number[]): Vector => observationOf(structure, state, into);
  const recastOnes: Partial<ScenarioDefinition> = {};
  if (initialState)
    recastOnes.initialState = (random) =>
      new StateEstimator(structure, description.actions).next(
        typeof initialState === 'function' ? initialState(random) : initialState,
      );
  // The steps for which an action is held are taken to lie on a straight line.
  if (reward)
    recastOnes.reward = (from, action, to, info) => {
      let total = 0;
      for (let k = 0; k < repeat; k++)
        total += reward(
          observed(between(from, to, k), before),
          action,
          observed(between(from, to, k + 1), after),
          onPlant(info, k),
        );
      return total;
    };
  if (terminated)
    recastOnes.terminated = (state, info) => terminated(observed(state, after), onPlant(info, repeat - 1));
  if (scenario.learnedReward)
    recastOnes.learnedReward = {
      input: (from, action, to, info) =>
        scenario.rewardInput(observed(from, before), action, observed(to, after), info),
    };
  return recastOnes;
}

/** Runs a policy of the learner's scenario on the plant: it estimates the state, and holds each action. */
export function onObservations(
  scenario: Scenario,
  own: Scenario,
  { structure }: Formulation,
  inner: Controller,
): Controller {
  const { repeat } = structure;
  const estimator = new StateEstimator(structure, scenario.description.actions);
  let last: { state: Vector; action: number[] } | undefined;
  const controller: Controller = (observation, { step, target }, action) => {
    if (!last || step % repeat === 0) {
      const state = estimator.next(observation, step > 0 ? last : undefined);
      const info = own.infoAt(step / repeat, target);
      last = { state, action: zeros(action.length) };
      inner(inner.takesState ? state : own.policyInput(own.features(state), info), info, last.action);
      for (const j of scenario.discrete) last.action[j] = Math.round(last.action[j]);
    }
    last.action.forEach((value, j) => (action[j] = value));
  };
  controller.takesState = true;
  controller.prepare = (start, target, seconds) =>
    inner.prepare?.(start && estimator.next(start), target, seconds);
  controller.replanning = () => inner.replanning?.();
  return controller;
}

/** A rollout in the plant's observations and steps. Between two of the learner's states it goes in a straight line. */
export function asObserved(
  { state, steps }: ScenarioDescription,
  structure: Structure,
  { states, actions, rewards }: Trajectory,
): Trajectory {
  const { repeat } = structure;
  const times = range(Math.min(steps, actions.length * repeat));
  const stateAt = (time: number): Vector => {
    const k = clamp(Math.floor(time / repeat), 0, Math.max(0, actions.length - 1));
    const [from, to = from] = states.slice(k, k + 2);
    const share = time / repeat - k;
    return observationOf(
      structure,
      from.map((value, i) => value + share * (to[i] - value)),
      zeros(state.length),
    );
  };
  return {
    states: [...times, times.length].map(stateAt),
    actions: times.map((time) => actions[Math.floor(time / repeat)]),
    rewards: times.map((time) => rewards[Math.floor(time / repeat)] / repeat),
  };
}
