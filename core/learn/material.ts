// What a model is made from: the stored episodes, in the terms of the formulation if there is one.
import { spreadEvenly } from '../formula/fit.ts';
import { mean, minimum } from '../math/statistics.ts';
import { range, type Vector } from '../math/vectors.ts';
import { MODEL_KINDS, type ModelName } from '../model/kinds.ts';
import { isLarge, layoutOf } from '../model/layout.ts';
import type { TrainingData } from '../model/model.ts';
import { sliceSegment, stepCount, thinned, type Segment } from '../model/segments.ts';
import type { ScenarioDescription } from '../scenario/description.ts';
import { expandAngles } from '../scenario/scenario.ts';
import { modelLayout } from '../structure/embedding.ts';
import { resampleAll, type Resampled } from '../structure/resample.ts';
import { driverIndices, keepsState, stateVariables, type Structure } from '../structure/structure.ts';
import type { Formulation } from '../task/formulation.ts';
import { segmentsByEpisode, surroundingsOf } from './datasets.ts';
import type { Episode } from './episode.ts';
import { keptRuns } from './gaps.ts';
import { scalesOf, type RolloutModel } from './rollout-model.ts';

/** From a plant with long episodes, a model whose cost grows with its data learns no more steps than these. */
const MAX_STEPS = 500;
/** Rollouts that are shorter than an episode also start from up to this many later states. */
const LATER_STARTS = 32;

export interface Material {
  dataFor(kind: ModelName): TrainingData;
  /** The last segments for the general model, which are those of the latest episode. */
  latest: readonly Segment[];
  surroundings: Pick<RolloutModel, 'starts' | 'scales' | 'poorReward' | 'formulation'>;
  resampled: Resampled[] | undefined;
}

/** Per episode. */
type Segments = readonly (readonly Segment[])[];

export function materialOf(
  description: ScenarioDescription,
  episodes: readonly Episode[],
  {
    formulation,
    guesses,
  }: { formulation?: Formulation | undefined; guesses?: readonly Vector[] | undefined },
): Material {
  const stored = segmentsByEpisode(episodes, guesses);
  if (!formulation) {
    const asStored = { layout: layoutOf(description), segments: stored.flat() };
    const { scales } = surroundingsOf(asStored, episodes, { exact: false });
    const starts = episodes.map(({ states }) => states[0]);
    return {
      dataFor: () => asStored,
      latest: stored[stored.length - 1],
      surroundings: { starts, scales, poorReward: poorRewardOf(episodes) },
      resampled: undefined,
    };
  }
  const { structure, hold } = formulation;
  const resampled = resampleAll(structure, description, episodes);
  const layout = modelLayout(structure, description, resampled);
  const isAngle = layout.state.map((variable) => variable.isAngle);
  const all = keepsState(structure)
    ? stored.map((own, e) => own.map((segment) => sliceSegment(segment, 0, resampled[e].actions.length)))
    : resampled.map((episode) => segmentsOf(structure, isAngle, episode));
  const affordable = description.plantRewards ? withinBudget(all) : all;
  const scales = scalesOf(
    stateVariables(structure, description.actions),
    resampled.flatMap(({ states }) => states),
    resampled.flatMap(({ rewards, terminated }) =>
      terminated && rewards.length > 1 ? rewards.slice(0, -1) : rewards,
    ),
  );
  return {
    dataFor: (kind) => ({ layout, segments: (MODEL_KINDS[kind].isChosenBySize ? all : affordable).flat() }),
    latest: affordable[affordable.length - 1],
    surroundings: {
      starts: startsOf(formulation, resampled),
      scales: { ...scales, reward: Math.max(scales.reward, hold?.weight ?? 0) },
      poorReward: poorRewardOf(resampled),
      formulation,
    },
    resampled,
  };
}

function poorRewardOf(episodes: readonly { rewards: Vector }[]): number {
  return minimum(episodes.map(({ rewards }) => mean(rewards)));
}

/** The runs of steps in which an action was held for the whole repeat. */
function segmentsOf(
  structure: Structure,
  isAngle: readonly boolean[],
  { states, actions, isWhole }: Resampled,
): Segment[] {
  const indices = driverIndices(structure, actions[0].length);
  const coordinates = states.map((state) => state.slice(0, isAngle.length));
  const drivers = actions.map((action, k) =>
    indices.map((i) => states[k].at(i) ?? action[i - states[k].length]),
  );
  const inputs = drivers.map((each, k) => [...expandAngles(coordinates[k], isAngle, []), ...each]);
  return keptRuns({ states: coordinates, actions: drivers, inputs, guesses: null }, isWhole);
}

/** Shortens the longest episodes first, since a short one that failed says more than a long one that stood still. */
function withinBudget(segments: Segments): Segments {
  const lengths = segments.map(stepCount).sort((a, b) => a - b);
  let left = MAX_STEPS;
  for (const [k, length] of lengths.entries()) {
    const share = left / (lengths.length - k);
    if (length > share) return segments.map((each) => thinned(each, share));
    left -= length;
  }
  return segments;
}

/**
 * The real starts. Beyond its horizon a policy has to carry on from wherever it is, so later states are added. That is
 * not so if it only has a goal to reach, or a gait, which would be judged on the wrong turns of earlier ones.
 */
function startsOf(
  { horizon, steps, isSparse, endings, hold, structure }: Formulation,
  episodes: readonly Resampled[],
): Vector[] {
  const firsts = episodes.map(({ states }) => states[0]);
  const isGait = !hold && isLarge(structure.coordinates.length, episodes[0].actions[0].length);
  if (horizon >= steps || isGait || (isSparse && endings.every(({ isGoal }) => isGoal))) return firsts;
  const later = episodes.flatMap(({ states, terminated }) =>
    terminated ? states.slice(0, -horizon) : states,
  );
  const chosen = spreadEvenly(later.length, LATER_STARTS).map((k) => later[k]);
  return [...range(Math.max(firsts.length, chosen.length)).map((k) => firsts[k % firsts.length]), ...chosen];
}
