// From the episodes so far to a formulation: the structure of the observations, the reward, and where episodes end.
import { maximum, mean, standardDeviation, sum } from '../math/statistics.ts';
import { column, type Vector } from '../math/vectors.ts';
import { isLarge } from '../model/layout.ts';
import { expandAngles, stateTransformOf, type Scenario } from '../scenario/scenario.ts';
import type { Settings } from '../scenario/settings.ts';
import { findStructure } from '../structure/find.ts';
import { resampleAll, type Resampled } from '../structure/resample.ts';
import {
  haveSameState,
  keepsState,
  plainStructure,
  stateVariables,
  taskVariables,
  type Structure,
} from '../structure/structure.ts';
import { findEndings, findHold } from '../task/endings.ts';
import { fitReward, type RewardSample } from '../task/fit-reward.ts';
import type { Formulation } from '../task/formulation.ts';
import { findPushes } from '../task/pushes.ts';
import type { RegionVariable } from '../task/regions.ts';
import { dependsOnState, rewardFunction, type PlantReward } from '../task/reward.ts';
import type { LearnContext } from './context.ts';
import type { Episode } from './episode.ts';
import { plantRecord, trialSeed } from './trial.ts';

/** In the learner's steps: an episode up to the first is searched whole, and a longer one this far ahead. */
const HORIZON = { whole: 120, short: 60, long: 100 };
/** In the plant's steps: the least that is searched for a reward that comes only at a goal. */
const SPARSE_REACH = 200;
/** The scales of a policy's inputs are kept, and so its parameters too, until one is off by this factor. */
const SCALE_TOLERANCE = 4;

type Given = Pick<LearnContext, 'scenario' | 'settings' | 'base'>;

/** Whether the learner may read more into the observations than the scenario states. */
export function mayFindStructure({ scenario, settings, base }: Given): boolean {
  const isAsked = settings.policy === 'auto' || scenario.description.plantRewards === true;
  return (
    isAsked &&
    !base &&
    stateTransformOf(scenario.definition) === undefined &&
    plantRecord(scenario).arm === undefined
  );
}

/** The steps for which each action is held; undefined if the learner chooses that. */
export function givenRepeat(given: Given): number | undefined {
  const { scenario, settings } = given;
  const isOpen = scenario.description.plantRewards && !scenario.learnedReward && mayFindStructure(given);
  return settings.actionRepeat ?? (isOpen ? undefined : 1);
}

/** Undefined if the scenario, as it is written, says all that there is to know. */
export function formulate(given: Given, episodes: readonly Episode[]): Formulation | undefined {
  const { scenario, settings } = given;
  const { description, definition } = scenario;
  const randomCount = episodes.findIndex(({ plan }) => plan !== null);
  const structure = findStructure(description, {
    episodes,
    randomCount: randomCount < 0 ? episodes.length : randomCount,
    mayFind: mayFindStructure(given),
    repeat: givenRepeat(given),
  });
  const isPlain = haveSameState(structure, plainStructure(description)) && keepsState(structure);
  const resampled = resampleAll(structure, description, episodes);
  const hasEnded = (mayFindStructure(given) ? resampled : episodes).some(({ terminated }) => terminated);
  if (isPlain && !description.plantRewards && !hasEnded) return undefined;

  const variables = taskVariables(structure).map(({ isAngle }, index): RegionVariable => ({
    index,
    isAngle,
    isRate: structure.joints.some(({ velocity }) => velocity === index),
  }));
  const isLearned = definition.reward === undefined && !scenario.learnedReward;
  const reward = isLearned ? fitReward(rewardSamples(resampled), variables) : undefined;
  const lastRewards = resampled.map(({ rewards }) => rewards[rewards.length - 1]);
  const bonuses = reward ? bonusesOf(reward, structure, resampled) : lastRewards;
  const found = findEndings(resampled, bonuses, variables);
  const isSparse =
    reward !== undefined && !dependsOnState(reward, variables.length, description.actions.length);
  const horizon = horizonOf(given, structure, isSparse && found.every(({ isGoal }) => isGoal), isSparse);
  // A scenario's own reward already pays for the last step, so only what came after a plant froze is a bonus.
  const afterwards = resampled.flatMap(({ terminated, times }, e) =>
    terminated ? [sum(episodes[e].rewards.slice(times[times.length - 1]))] : [],
  );
  const previous = episodes.at(-1)?.plan?.formulation;
  const isScaled =
    !keepsState(structure) ||
    (description.plantRewards && !definition.featureScale && stateTransformOf(definition) === undefined);
  return {
    structure,
    steps: Math.ceil(description.steps / structure.repeat),
    horizon,
    featureScale: isScaled ? featureScaleOf(scenario, structure, resampled, previous) : undefined,
    reward,
    isSparse,
    endings: reward ? found : found.map((ending) => ({ ...ending, bonus: mean(afterwards) })),
    endsAreKnown: episodes.every(
      (episode, e) => !resampled[e].terminated || isEndKnown(scenario, settings, episode),
    ),
    hold: findHold(structure, resampled, found, horizon),
    pushes: structure.contact && findPushes(structure.contact, resampled, horizon),
  };
}

function isEndKnown(scenario: Scenario, { seed }: Settings, { number, trueStates }: Episode): boolean {
  const { target } = scenario.drawStart(trialSeed(seed, number));
  return scenario.terminated(
    trueStates[trueStates.length - 1],
    scenario.infoAt(trueStates.length - 2, target),
  );
}

function stepOf({ values, actions }: Resampled, k: number): Vector {
  return [...values[k], ...actions[k], ...values[k + 1]];
}

/** The step that ends an episode may pay a bonus, so it is left out if there are others. */
function rewardSamples(episodes: readonly Resampled[]): RewardSample[] {
  const all = episodes.flatMap((each, episode) =>
    each.rewards.map((reward, k) => ({
      step: stepOf(each, k),
      reward,
      episode,
      isUsual: each.isWhole[k] && !(each.terminated && k === each.rewards.length - 1),
    })),
  );
  return all.some(({ isUsual }) => isUsual) ? all.filter(({ isUsual }) => isUsual) : all;
}

/** Per episode, what its last step paid beyond the usual reward. That step may have been cut short. */
function bonusesOf(reward: PlantReward, structure: Structure, episodes: readonly Resampled[]): number[] {
  const rewardOf = rewardFunction(reward, taskVariables(structure).length);
  return episodes.map((episode) => {
    const last = episode.rewards.length - 1;
    const share = (episode.times[last + 1] - episode.times[last]) / structure.repeat;
    return episode.rewards[last] - share * rewardOf(stepOf(episode, last));
  });
}

function horizonOf(
  { scenario: { description }, settings }: Given,
  structure: Structure,
  seeksGoal: boolean,
  isSparse: boolean,
): number {
  const { repeat, coordinates } = structure;
  const whole = Math.ceil(description.steps / repeat);
  if (!description.plantRewards || settings.policy === 'trajectory' || whole <= HORIZON.whole) return whole;
  if (seeksGoal) return Math.min(whole, Math.max(HORIZON.long, Math.ceil(SPARSE_REACH / repeat)));
  return isSparse || isLarge(coordinates.length, description.actions.length) ? HORIZON.long : HORIZON.short;
}

function featureScaleOf(
  { description }: Scenario,
  structure: Structure,
  episodes: readonly Resampled[],
  previous: Formulation | undefined,
): Vector {
  const isAngle = stateVariables(structure, description.actions).map((variable) => variable.isAngle);
  const features = episodes.flatMap(({ states }) => states.map((state) => expandAngles(state, isAngle, [])));
  const scales = features[0].map((_, d) => {
    const values = column(features, d);
    // An input far from zero would need a bias beyond the search's bounds.
    const scale = Math.max(standardDeviation(values), maximum(values.map(Math.abs)) / 3);
    return Number(scale.toPrecision(2)) || 1;
  });
  const earlier =
    previous && haveSameState(previous.structure, structure) ? previous.featureScale : undefined;
  return earlier?.every((scale, d) => Math.abs(Math.log(scale / scales[d])) < Math.log(SCALE_TOLERANCE))
    ? earlier
    : scales;
}
