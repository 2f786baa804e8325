import type { Dataset } from '../gp/model.ts';
import { column, subtract, type Vector } from '../math/vectors.ts';
import type { Episode } from './episode.ts';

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
