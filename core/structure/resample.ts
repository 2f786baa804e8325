// An episode as the learner sees it: in its own state, and a step to each action that it held.
import { maximum, mean, sum } from '../math/statistics.ts';
import { column, range, type Vector } from '../math/vectors.ts';
import type { ScenarioDescription } from '../scenario/description.ts';
import { StateEstimator } from './estimator.ts';
import { withHindsight } from './hindsight.ts';
import type { Structure } from './structure.ts';

/** What is needed of an episode on the plant. */
export interface Observed {
  states: readonly Vector[];
  actions: readonly Vector[];
  rewards: Vector;
  terminated?: boolean | undefined;
  /** The indices of the states that had a stale value. */
  gaps?: readonly number[] | undefined;
}

/** As a share of the episode's highest. Less may be too little to move a position that is rounded. */
const MIN_SPEED = 0.01;

export interface Resampled extends Observed {
  /** The plant's step at which each state was observed. */
  times: number[];
  /** Per state, the task's variables, with the outputs as they were observed. */
  values: Vector[];
  /** Per step, whether one action was held for the whole repeat, between two measured states. Only such steps teach the model. */
  isWhole: boolean[];
}

export function resample(
  structure: Structure,
  { actions: bounds }: Pick<ScenarioDescription, 'actions'>,
  episode: Observed,
): Resampled {
  const { coordinates, constants, outputs, repeat } = structure;
  const { length } = episode.actions;
  const times = range(Math.ceil(length / repeat) + 1).map((k) => Math.min(k * repeat, length));
  const windows = times.slice(1).map((end, k) => episode.actions.slice(times[k], end));
  const actions = windows.map((held) =>
    bounds.map((_, j) => (repeat > 1 ? mean(column(held, j)) : held[0][j])),
  );
  const estimator = new StateEstimator(structure, bounds);
  const states = [estimator.next(episode.states[0])];
  actions.forEach((action, k) =>
    states.push(estimator.next(episode.states[times[k + 1]], { state: states[k], action })),
  );
  return {
    states,
    actions,
    rewards: actions.map((_, k) => sum(episode.rewards.slice(times[k], times[k + 1]))),
    terminated: episode.terminated,
    times,
    values: states.map((state, k) => [
      ...state.slice(0, coordinates.length + constants.length),
      ...outputs.map(({ source }) => episode.states[times[k]][source]),
    ]),
    isWhole: windows.map(
      (held, k) =>
        !episode.gaps?.some((gap) => gap === times[k] || gap === times[k + 1]) &&
        held.length === repeat &&
        held.every((action) => action.every((value, j) => value === held[0][j])),
    ),
  };
}

/**
 * A plant that stays exactly as it is while it reports a speed has ended its task, without saying so. The episode is cut
 * there, and its last step is given all the rewards that followed.
 */
export function untilFrozen({ coordinates, joints }: Structure, episode: Observed): Observed {
  const { states, actions, rewards } = episode;
  const last = states[states.length - 1];
  const end = 1 + states.findLastIndex((state) => state.some((value, i) => value !== last[i]));
  const isMoving = joints.some(({ velocity }) => {
    const rate = coordinates[velocity];
    return (
      rate.kind === 'value' &&
      Math.abs(last[rate.source]) > MIN_SPEED * maximum(column(states, rate.source).map(Math.abs))
    );
  });
  if (end === 0 || end === actions.length || !isMoving) return episode;
  return {
    states: states.slice(0, end + 1),
    actions: actions.slice(0, end),
    rewards: [...rewards.slice(0, end - 1), sum(rewards.slice(end - 1))],
    terminated: true,
    gaps: episode.gaps,
  };
}

/** Logged episodes may never have held an action. The mean of each window then has to do. */
export function resampleAll(
  structure: Structure,
  description: Pick<ScenarioDescription, 'actions' | 'dt'>,
  episodes: readonly Observed[],
): Resampled[] {
  const causal = episodes.map((episode) => resample(structure, description, untilFrozen(structure, episode)));
  const all = withHindsight(structure, description, causal);
  if (all.some(({ isWhole }) => isWhole.includes(true))) return all;
  return all.map((episode) => ({ ...episode, isWhole: episode.isWhole.map(() => true) }));
}
