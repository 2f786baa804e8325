import { badInput } from '../../core/errors.ts';
import { column, type Vector } from '../../core/math/vectors.ts';
import { storedTrajectory } from '../../core/runs/stored-trajectory.ts';
import { asPolicySaw, episodeOf, type RunView } from './run-view.ts';
import { withUnit } from './surface.ts';

/** One action of the trajectory that an episode followed, step by step. */
export interface TrajectoryView {
  action: string;
  /** Whether it is the last of many plans. */
  isReplanned: boolean;
  planned: Vector;
  /** With the feedback, as the robot got it. */
  applied: Vector;
  /** Per state: how much is added to the action for each unit by which that state is above the plan. */
  gains: { state: string; values: Vector }[];
}

/** The labels of the actions, if the episode followed a trajectory. */
export function trajectoryActions(run: RunView, number: number): string[] | null {
  if (!run.scenario || !storedTrajectory(run, episodeOf(run, number))) return null;
  return run.scenario.actions.map(({ name, unit }) => withUnit(name, unit));
}

export function viewTrajectory(run: RunView, number: number, output: number): TrajectoryView {
  const episode = episodeOf(run, number);
  const trajectory = storedTrajectory(run, episode);
  const action = run.scenario?.actions.at(output);
  if (!run.scenario || !trajectory || !action)
    throw badInput(
      run.folder,
      `episode ${number} followed no trajectory with an action ${output + 1}`,
      'Choose from those that the model view lists.',
    );
  const { waypoints, isReplanned } = trajectory;
  const { scenario, actions } = asPolicySaw(run.scenario, episode);
  return {
    action: withUnit(action.name, action.unit),
    isReplanned,
    planned: waypoints.map((waypoint) => waypoint.action[output]),
    applied: column(actions, output),
    gains: scenario.state.map(({ name, unit }, i) => ({
      state: withUnit(name, unit),
      values: waypoints.map(({ gains }) => gains[output][i]),
    })),
  };
}
