import * as z from 'zod';
import { badInput, type Problem } from '../../../core/errors.ts';
import type { Episode } from '../../../core/learn/episode.ts';
import type { Vector } from '../../../core/math/vectors.ts';
import { openRun } from '../../../core/runs/open-run.ts';
import { namesOf, type ScenarioDescription } from '../../../core/scenario/description.ts';
import { listed } from '../../../core/text.ts';
import type { Arm } from '../../arms/arm.ts';
import { configSchema } from '../../arms/config.ts';
import type { MotionEpisode } from '../types.ts';

const twinSchema = z.object({ config: configSchema });
/** Rad. An episode that begins this near to home, less the nominal sag, was sent there. */
const AT_HOME = 0.15;

export interface RunMotion {
  /** The indices of the joints that every episode has. */
  joints: number[];
  episodes: MotionEpisode[];
  warnings: Problem[];
}

/** The joints of an arm's task: its states end with their positions, and its actions are their speeds. */
function taskJoints(arm: Arm, { state, actions }: ScenarioDescription, place: string): number[] {
  const names = namesOf(state).slice(-actions.length);
  const joints = names.map((name) => arm.joints.findIndex((joint) => joint.name === name));
  if (joints.includes(-1))
    throw badInput(
      place,
      `logs no commands, and its states (${listed(names)}) are not named after joints of ${arm.name}`,
      'Run the scenario on the arm again, since runs now log their commands.',
    );
  return joints;
}

/** For an episode without a log of commands. Its actions are the speeds of the goals, which went on the wire as they were. */
function rebuilt(arm: Arm, joints: readonly number[], episode: Episode, dt: number): MotionEpisode {
  const home = arm.poseOf(arm.config.home);
  const spread = (values: Vector): number[] =>
    home.map((position, i) => (joints.includes(i) ? values[joints.indexOf(i)] : position));
  const positions = episode.trueStates.map((state) => spread(state.slice(-joints.length)));
  const weights = arm.gravityTorques(positions[0]);
  const unsagged = joints.map(
    (i) => positions[0][i] + ((1 - arm.servos[i].gravityFeed) * weights[i]) / arm.servos[i].stiffness,
  );
  const isAtHome = joints.every((i, at) => Math.abs(unsagged[at] - home[i]) < AT_HOME * arm.joints[i].scale);
  const goals = [isAtHome ? joints.map((i) => home[i]) : unsagged];
  for (const action of episode.actions)
    goals.push(goals[goals.length - 1].map((goal, at) => goal + action[at] * dt));
  const times = episode.plantLog?.times ?? positions.map((_, step) => step * dt);
  return { times, commands: goals.map(spread), positions, ramps: true };
}

export async function readRunMotion(folder: string, arm: Arm): Promise<RunMotion> {
  const { manifest, episodes: all, warnings } = await openRun(folder);
  const config = twinSchema.safeParse(manifest?.source?.twin).data?.config;
  const episodes = all.filter(({ imported }) => !imported);
  const names = arm.joints.map(({ name }) => name);
  const logged = episodes.at(0)?.plantLog?.motion?.joints ?? (config && Object.keys(config.motors));
  if (!manifest || !logged || !['arm', 'virtual-arm', 'twin'].includes(manifest.plant.kind))
    throw badInput(folder, 'is not a run on an arm', 'Give a run that was made with --arm.');
  if (
    !names.every((name) => logged.includes(name)) ||
    (config && config.bus.protocol !== arm.config.bus.protocol)
  )
    throw badInput(
      folder,
      `was run on ${config?.title ?? manifest.plant.arm ?? 'another arm'}, whose motors are not those of ${arm.name}`,
      'Name that arm with --arm, or its kind with --preset.',
    );
  if (episodes.length === 0) throw badInput(folder, 'has no episode yet', 'Let the run finish one first.');
  const isWhole = episodes.every(({ plantLog }) => plantLog?.motion);
  const joints = isWhole ? names.map((_, i) => i) : taskJoints(arm, manifest.scenario, folder);
  const fitInUse = config && (config.fit ?? null);
  const motions = episodes.map((episode): MotionEpisode => {
    const motion = episode.plantLog?.motion;
    if (!motion) return { ...rebuilt(arm, joints, episode, manifest.scenario.dt), fitInUse };
    const inOrder = (row: Vector): number[] => names.map((name) => row[motion.joints.indexOf(name)]);
    return {
      times: motion.times,
      commands: motion.commands.map(inOrder),
      positions: motion.positions.map(inOrder),
      fitInUse,
    };
  });
  const simulated: Problem = {
    kind: 'input',
    place: folder,
    cause: 'was run on a twin and logs only its goals, so the fit says nothing of a physical arm',
    remedy: 'Give a run that was made with --arm.',
  };
  return {
    joints,
    episodes: motions,
    warnings: [...warnings, ...(manifest.plant.kind === 'twin' ? [simulated] : [])],
  };
}
