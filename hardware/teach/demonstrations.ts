// Turns recorded episodes into a scenario's own states and actions, at its own rate.
import { badInput, type Problem } from '../../core/errors.ts';
import { LIMITS } from '../../core/limits.ts';
import { range, subtract, type Vector } from '../../core/math/vectors.ts';
import type { ScenarioDescription } from '../../core/scenario/description.ts';
import type { Demonstrations, LerobotUnits } from '../../core/scenario/plant.ts';
import type { Arm } from '../arms/arm.ts';
import { isLerobotArmDataset, readLerobotArm } from '../lerobot/read.ts';
import { tableHeight, YawCounter } from '../plant/table.ts';
import { TaskMap, VELOCITY_WINDOW } from '../plant/task.ts';
import { tipOf } from '../plant/tip-kinematics.ts';
import type { Rig } from '../plant/twin-plant.ts';
import { valueAt } from '../safety/tracking.ts';
import type { ArmSensor } from '../sensors/arm-sensor.ts';
import { objectSensor } from '../sensors/marker-sensor.ts';
import { lagOf } from '../tasks/lag.ts';
import { isRecording, Recording, type RecordedEpisode } from './recording.ts';
import { heldAt, markerName, markerSeries, readingSeries, type Series } from './series.ts';

/** Rad. An arm that is this near to where it began or ended is only waiting. */
const STILL = 0.02;
/** Seconds of that waiting which are kept at the end, in which the arm and its object come to rest. */
const RESTING = 0.5;
const FEWEST_STEPS = 3;

/** Why an episode cannot serve. */
class Unusable extends Error {}

function seriesOf(
  episode: RecordedEpisode,
  { names, marker, staleAfter }: ArmSensor,
): (Series & Pick<ArmSensor, 'staleAfter'>)[] {
  const seen = marker && markerSeries(episode, marker.id, marker.valuesOf);
  if (seen) return [{ ...seen, staleAfter }];
  return names.map((name) => {
    const exported = marker && markerName(marker.id, name.slice(name.lastIndexOf(' ') + 1));
    const series = readingSeries(episode, name) ?? (exported && readingSeries(episode, exported));
    if (series) return { ...series, staleAfter };
    if (!marker) throw new Unusable(`has no values of ${name}`);
    throw new Unusable(
      episode.camera ? `never shows marker ${marker.id}` : 'was recorded without a calibrated camera',
    );
  });
}

/** The first and the last time of the part that shows the task. */
function spanOf({ arm, task, object }: Rig, { times, positions }: RecordedEpisode): [number, number] {
  const indices = task.joints.map((name) => arm.indexOf(name));
  const differs = (pose: Vector, other: Vector): boolean =>
    indices.some((i) => Math.abs(pose[i] - other[i]) > STILL * arm.joints[i].scale);
  const first = positions.findIndex((pose) => differs(pose, positions[0]));
  if (first < 0) throw new Unusable("does not move the task's joints");
  const last = positions.findLastIndex((pose) => differs(pose, positions[positions.length - 1]));
  const [from, to] = [times[first] - RESTING / 2, times[Math.max(first, last)] + RESTING];
  // A task on the level knows no height, so only a stretch in which the tip is low enough to push is of use.
  const top = task.level && object ? tableHeight(arm) + object.size[2] : Infinity;
  let longest: [number, number] = [0, 0];
  let began: number | undefined;
  times.forEach((time, k) => {
    const isShown = time >= from && time <= to && tipOf(arm, positions[k])[2] < top;
    began = isShown ? (began ?? time) : undefined;
    if (began !== undefined && time - began > longest[1] - longest[0]) longest = [began, time];
  });
  if (longest[1] === 0 && object) throw new Unusable(`never has the tip below the top of ${object.name}`);
  return longest;
}

function stepsOf(rig: Rig, episode: RecordedEpisode, dt: number): Demonstrations['episodes'][number] {
  const { arm, task, object } = rig;
  const map = new TaskMap(arm, task);
  const yaw = object && new YawCounter(object);
  const sensors = [...(object && yaw ? [objectSensor(arm, object, yaw)] : []), ...rig.sensors];
  const all = sensors.flatMap((sensor) => seriesOf(episode, sensor));
  const [from, to] = spanOf(rig, episode);
  const steps = Math.min(LIMITS.stepsPerEpisode, Math.floor((to - from) / dt));
  if (steps < FEWEST_STEPS) throw new Unusable(`shows the task for only ${(to - from).toFixed(1)} s`);
  const measured = { times: episode.times, poses: episode.positions };
  // A limp arm had no goals. Servos would have needed theirs as much earlier as they lag.
  const lead = lagOf(arm, task.joints);
  const goalAt = (time: number): Vector =>
    episode.goals ? valueAt({ ...measured, poses: episode.goals }, time) : valueAt(measured, time + lead);
  const times = range(steps + 1).map((step) => from + step * dt);
  const sensed = times.map((time) => all.map((series) => heldAt(series, time, series.staleAfter)));
  const states = times.map((time, step) => {
    const [before, after] = [-1, 1].map((side) => valueAt(measured, time + side * VELOCITY_WINDOW));
    const velocity = subtract(after, before).map((way) => way / (2 * VELOCITY_WINDOW));
    return [
      ...map.stateOf(valueAt(measured, time), velocity, goalAt(time)),
      ...sensed[step].flatMap(({ values }) => values),
    ];
  });
  return {
    states,
    actions: range(steps).map((step) => map.appliedBetween(goalAt(times[step]), goalAt(times[step + 1]), dt)),
    gaps: range(steps + 1).filter((step) => sensed[step].some(({ stale }) => stale)),
  };
}

/** The episodes of a recording, which has to be of an arm like this one. */
export async function episodesFor(
  arm: Arm,
  recording: Recording,
  numbers?: readonly number[],
): Promise<Map<number, RecordedEpisode>> {
  const { name, config } = recording.manifest.arm;
  const jointsOf = (motors: object): string => Object.keys(motors).join(', ');
  if (jointsOf(config.motors) !== jointsOf(arm.config.motors) || config.robot !== arm.config.robot)
    throw badInput(
      recording.folder,
      `was recorded on ${name}, which is another kind of arm than ${arm.name}`,
      `Use it with --arm ${name} or --twin ${name}.`,
    );
  const episodes = new Map<number, RecordedEpisode>();
  for (const number of numbers ?? (await recording.numbers()))
    episodes.set(number, await recording.read(number));
  return episodes;
}

/** Of a recording, or of a LeRobot data set of an arm. Undefined for any other path. */
export async function readDemonstrations(
  rig: Rig,
  path: string,
  { dt }: ScenarioDescription,
  units: LerobotUnits | undefined,
): Promise<Demonstrations | undefined> {
  const warnings: Problem[] = [];
  let recorded: Map<number, RecordedEpisode>;
  if (await isRecording(path)) recorded = await episodesFor(rig.arm, await Recording.open(path));
  else if (await isLerobotArmDataset(path)) {
    const dataset = await readLerobotArm(path, rig.arm, units);
    recorded = new Map(dataset.episodes.map((episode, i) => [i + 1, episode]));
    warnings.push(...dataset.warnings);
  } else return undefined;

  const refusals: string[] = [];
  const episodes = [...recorded].flatMap(([number, episode]) => {
    try {
      if (episode.cutShort !== undefined) throw new Unusable(`was cut short (${episode.cutShort})`);
      return [stepsOf(rig, episode, dt)];
    } catch (error) {
      if (!(error instanceof Unusable)) throw error;
      refusals.push(`episode ${number} ${error.message}`);
      return [];
    }
  });
  const remedy = 'Record the task again, with all that it measures in view.';
  if (episodes.length === 0)
    throw badInput(path, refusals.slice(0, 3).join('; ') || 'has no episode', remedy);
  for (const cause of refusals.slice(0, 10))
    warnings.push({ kind: 'input', place: path, cause: `${cause}, so it is left out` });
  return { episodes, warnings };
}
