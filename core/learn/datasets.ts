import { failure } from '../errors.ts';
import type { Dataset } from '../gp/model.ts';
import { column, subtract, type Vector } from '../math/vectors.ts';
import { layoutOf } from '../model/layout.ts';
import type { TrainingData } from '../model/model.ts';
import type { Segment } from '../model/segments.ts';
import type { ScenarioDescription } from '../scenario/description.ts';
import type { Episode } from './episode.ts';
import { keptRuns, measuredSteps, whereMeasured } from './gaps.ts';
import { scalesOf, type RolloutModel } from './rollout-model.ts';

/** Per episode, its segments between the gaps. `guesses`, one per step of all episodes, take the place of those that they recorded. */
export function segmentsByEpisode(episodes: readonly Episode[], guesses?: readonly Vector[]): Segment[][] {
  let taken = 0;
  const segments = episodes.map((episode) => {
    const { states, actions, modelInputs: inputs, priorChanges } = episode;
    taken += actions.length;
    const own = guesses?.slice(taken - actions.length, taken) ?? priorChanges;
    return keptRuns({ states, actions, inputs, guesses: own }, measuredSteps(episode));
  });
  if (segments.flat().length === 0 && episodes.some(({ gaps }) => gaps))
    throw failure(
      'the sensors',
      'were stale at every step, so there is nothing to learn from',
      "Have them send more often, or raise the sensor's staleAfter.",
    );
  return segments;
}

export function trainingData(
  description: ScenarioDescription,
  episodes: readonly Episode[],
  guesses?: readonly Vector[],
): TrainingData {
  return { layout: layoutOf(description), segments: segmentsByEpisode(episodes, guesses).flat() };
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

/** Every measured step so far: from the observed features and the action to the observed change of state. */
export function dynamicsData(
  episodes: readonly Episode[],
  guesses: readonly Vector[] = episodes.flatMap(({ priorChanges }) => priorChanges ?? []),
): Dataset {
  const observations = episodes.flatMap(({ states }) =>
    states.slice(1).map((next, step) => subtract(next, states[step])),
  );
  const residuals =
    guesses.length > 0 ? observations.map((change, i) => subtract(change, guesses[i])) : observations;
  const measured = whereMeasured(episodes, residuals);
  return {
    inputs: whereMeasured(
      episodes,
      episodes.flatMap(({ modelInputs }) => modelInputs),
    ),
    observations: whereMeasured(episodes, observations),
    targets: observations[0].map((_, output) => column(measured, output)),
    priorMean: 0,
  };
}

export function rewardData(episodes: readonly Episode[], priorMean: number): Dataset {
  const rewards = whereMeasured(
    episodes,
    episodes.flatMap((episode) => episode.rewards),
  );
  return {
    inputs: whereMeasured(
      episodes,
      episodes.flatMap(({ rewardInputs }) => rewardInputs ?? []),
    ),
    observations: rewards.map((reward) => [reward]),
    targets: [rewards.map((reward) => reward - priorMean)],
    priorMean,
  };
}
