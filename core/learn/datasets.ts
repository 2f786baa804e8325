import type { Dataset } from '../gp/model.ts';
import { column, subtract, type Vector } from '../math/vectors.ts';
import { layoutOf } from '../model/layout.ts';
import type { TrainingData } from '../model/model.ts';
import type { ScenarioDescription } from '../scenario/description.ts';
import type { Episode } from './episode.ts';
import { scalesOf, type RolloutModel } from './rollout-model.ts';

/** An episode to a segment. `guesses`, one per step of all episodes, take the place of those that they recorded. */
export function trainingData(
  description: ScenarioDescription,
  episodes: readonly Episode[],
  guesses?: readonly Vector[],
): TrainingData {
  let taken = 0;
  const segments = episodes.map(({ states, actions, modelInputs: inputs, priorChanges }) => {
    taken += actions.length;
    return {
      states,
      actions,
      inputs,
      guesses: guesses?.slice(taken - actions.length, taken) ?? priorChanges,
    };
  });
  return { layout: layoutOf(description), segments };
}

/** All of a rollout's model but what is fitted. */
export function surroundingsOf(
  { layout, segments }: TrainingData,
  episodes: readonly Pick<Episode, 'rewards'>[],
  given: Pick<RolloutModel, 'base' | 'priorValues' | 'exact'>,
): Omit<RolloutModel, 'dynamics'> {
  const states = segments.flatMap((segment) => segment.states);
  const scales = scalesOf(
    layout.state,
    states,
    episodes.flatMap(({ rewards }) => rewards),
  );
  return { ...given, starts: segments.map((segment) => segment.states[0]), scales };
}

/** Every step so far: from the observed features and the action to the observed change of state. */
export function dynamicsData(
  episodes: readonly Episode[],
  guesses: readonly Vector[] = episodes.flatMap(({ priorChanges }) => priorChanges ?? []),
): Dataset {
  const observations = episodes.flatMap(({ states }) =>
    states.slice(1).map((next, step) => subtract(next, states[step])),
  );
  const residuals =
    guesses.length > 0 ? observations.map((change, i) => subtract(change, guesses[i])) : observations;
  return {
    inputs: episodes.flatMap(({ modelInputs }) => modelInputs),
    observations,
    targets: observations[0].map((_, output) => column(residuals, output)),
    priorMean: 0,
  };
}

export function rewardData(episodes: readonly Episode[], priorMean: number): Dataset {
  const rewards = episodes.flatMap((episode) => episode.rewards);
  return {
    inputs: episodes.flatMap(({ rewardInputs }) => rewardInputs ?? []),
    observations: rewards.map((reward) => [reward]),
    targets: [rewards.map((reward) => reward - priorMean)],
    priorMean,
  };
}
