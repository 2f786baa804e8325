import { badInput } from '../errors.ts';
import { formulationOf, policyKindOf, type Episode } from '../learn/episode.ts';
import type { Vector } from '../math/vectors.ts';
import { builtInPolicy } from '../policy/create.ts';
import { strideOf, trajectoryShape, waypointsOf, type Waypoint } from '../policy/trajectory.ts';
import { recastDescription } from '../task/formulation.ts';
import { count } from '../text.ts';
import { episodePath } from './episode-files.ts';
import type { Run } from './open-run.ts';

export interface StoredTrajectory {
  waypoints: Waypoint[];
  /** The same, as the parameters of a trajectory policy. */
  parameters: Vector;
  /** Whether it is the latest plan of a policy that re-plans, and so not all of that policy. */
  isReplanned: boolean;
}

/** The trajectory that an episode followed, if its policy had one. It runs no scenario code. */
export function storedTrajectory({ folder, manifest }: Run, episode: Episode): StoredTrajectory | undefined {
  if (!manifest || !episode.parameters) return undefined;
  const { settings } = manifest;
  const formulation = formulationOf(episode);
  // A plan that moved along with the episode covers only its last steps.
  if (formulation && formulation.horizon < formulation.steps) return undefined;
  const scenario = recastDescription(manifest.scenario, formulation);
  const policy = builtInPolicy(scenario, { ...settings, policy: policyKindOf(episode, settings) });
  if (!policy?.takesState) return undefined;
  const shape = trajectoryShape(scenario);
  const size = strideOf(shape) * scenario.steps;
  const parameters = (episode.replanning?.parameters ?? episode.parameters).slice(0, size);
  if (parameters.length < size)
    throw badInput(
      episodePath(folder ?? '', episode.number),
      `has a trajectory of ${count(parameters.length, 'parameter')}, and one for ${scenario.name} has ${size.toLocaleString('en')}`,
      'Restore the file from a copy, or choose another episode.',
    );
  return { waypoints: waypointsOf(shape, parameters), parameters, isReplanned: policy.replans ?? false };
}
