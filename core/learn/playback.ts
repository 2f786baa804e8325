import type { Vector } from '../math/vectors.ts';
import type { Scenario } from '../scenario/scenario.ts';
import type { Playback } from './episode.ts';
import type { Trajectory } from './trajectory.ts';

function toSixDigits(values: Vector): number[] {
  return values.map((value) => Number(value.toPrecision(6)));
}

/** The view's frame at each state; null if the scenario has no view. */
export function framesOf(scenario: Scenario, states: readonly Vector[], target: unknown): Vector[] | null {
  if (!scenario.description.scene) return null;
  return states.map((state, step) => toSixDigits(scenario.frame(state, scenario.infoAt(step, target))));
}

/** A trajectory that is only drawn, cut to six digits to keep episode files small. */
export function coarse({ states, actions, rewards }: Trajectory): Trajectory {
  return {
    states: states.map(toSixDigits),
    actions: actions.map(toSixDigits),
    rewards: toSixDigits(rewards),
  };
}

/** A rollout with its frames. It may stray where the view is undefined, and then goes without them. */
export function playbackOfRollout(
  scenario: Scenario,
  { states, actions, rewards }: Trajectory,
  target: unknown,
): Playback {
  try {
    return { states, actions, rewards, frames: framesOf(scenario, states, target) };
  } catch {
    return { states, actions, rewards, frames: null };
  }
}
