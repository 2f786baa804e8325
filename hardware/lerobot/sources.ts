// An arm's episodes in one form, whether they were recorded or learned.
import { badInput } from '../../core/errors.ts';
import type { Episode } from '../../core/learn/episode.ts';
import { wrapAngle } from '../../core/math/rotations.ts';
import type { Vector } from '../../core/math/vectors.ts';
import { findRuns } from '../../core/runs/find-runs.ts';
import type { Manifest } from '../../core/runs/manifest.ts';
import { openRun } from '../../core/runs/open-run.ts';
import { namesOf } from '../../core/scenario/description.ts';
import type { MotionLog } from '../../core/scenario/plant.ts';
import type { Arm } from '../arms/arm.ts';
import { armOfChoice } from '../plant/arm-scenario.ts';
import { hasVideo, isRecording, Recording, videoPlaces, type RecordedEpisode } from '../teach/recording.ts';
import { markerName, markerSeries, readingSeries, type Series } from '../teach/series.ts';
import { locateBySize } from '../vision/camera-model.ts';
import { LAST_OBJECT_MARKER, OBJECT_MARKER_SIZE } from '../vision/sheet.ts';

export interface ArmEpisode extends Omit<MotionLog, 'joints'> {
  /** What else was measured, by name. Each series has one value at a time. */
  environment: Map<string, Series>;
  /** Seconds after which one of those values is stale, if that is not a sensor's usual time. */
  staleAfter?: number;
  video?: { times: Vector; picture(index: number): Promise<Uint8Array> } | undefined;
}

export interface ArmSource {
  folder: string;
  arm: Arm;
  task: string;
  episodes: ArmEpisode[];
  /** Why some are left out. */
  omissions: string[];
}

const AXES = ['x', 'y', 'z', 'yaw'];

function partsOf({ times, values }: Series, names: readonly string[]): [string, Series][] {
  return names.map((name, i) => [name, { times, values: values.map((row) => [row[i]]) }]);
}

function environmentOf(episode: RecordedEpisode): ArmEpisode['environment'] {
  const ids = new Set(episode.pictures.flatMap(({ markers }) => markers.map(({ id }) => id)));
  const markers = [...ids]
    .filter((id) => id <= LAST_OBJECT_MARKER)
    .sort((a, b) => a - b)
    .flatMap((id) => {
      let yaw = 0;
      const series = markerSeries(episode, id, (camera, corners) => {
        const place = locateBySize(camera, corners, OBJECT_MARKER_SIZE);
        yaw += wrapAngle(place[3] - yaw);
        return place.with(3, yaw);
      });
      return series
        ? partsOf(
            series,
            AXES.map((axis) => markerName(id, axis)),
          )
        : [];
    });
  const readings = Object.keys(episode.readings).flatMap((name) => {
    const series = readingSeries(episode, name);
    return series ? partsOf(series, [name]) : [];
  });
  return new Map([...markers, ...readings]);
}

async function fromRecording(folder: string): Promise<ArmSource> {
  const recording = await Recording.open(folder);
  const source: ArmSource = {
    folder,
    arm: await recording.arm(),
    task: recording.manifest.task,
    episodes: [],
    omissions: [],
  };
  for (const number of await recording.numbers()) {
    const episode = await recording.read(number);
    const { times, positions, commands, pictures, cutShort } = episode;
    if (cutShort !== undefined) {
      source.omissions.push(`episode ${number} was cut short`);
      continue;
    }
    const places = videoPlaces(episode);
    source.episodes.push({
      ...{ times, positions, environment: environmentOf(episode) },
      // A limp arm was sent nothing, so its action is where it went next.
      commands: commands ?? [...positions.slice(1), positions[positions.length - 1]],
      video: hasVideo(episode)
        ? {
            times: pictures.map(({ time }) => time),
            picture: (index) => recording.picture(number, places[index]),
          }
        : undefined,
    });
  }
  return source;
}

/** A run of format 1 has no log of its joints. Its states have those that it moved, and the others were at home. */
function motionFromStates(
  arm: Arm,
  { scenario }: Manifest,
  { states }: Episode,
  times: Vector,
): Omit<MotionLog, 'joints'> | undefined {
  const columns = arm.joints.map(({ name }) => namesOf(scenario.state).indexOf(name));
  const home = arm.poseOf(arm.config.home);
  const positions = states.map((state) => columns.map((column, i) => (column < 0 ? home[i] : state[column])));
  const commands = [...positions.slice(1), positions[positions.length - 1]];
  return columns.some((column) => column >= 0) ? { times, positions, commands } : undefined;
}

async function fromRun(folder: string): Promise<ArmSource> {
  const { manifest, episodes } = await openRun(folder);
  if (manifest?.plant.arm === undefined)
    throw badInput(folder, 'is not a run on an arm or on its twin', 'Export it with --format lerobot.');
  const { scenario, source, plant, format } = manifest;
  const arm = await armOfChoice(source?.twin, format);
  if (arm.name !== plant.arm)
    throw badInput(
      folder,
      `does not store its arm ${plant.arm ?? ''}, whose calibration gives the units`,
      'Export it with --format lerobot.',
    );
  const first = scenario.state.length - Number(plant.sensed ?? 0);
  const result: ArmSource = {
    folder,
    arm,
    task: scenario.description || scenario.name,
    episodes: [],
    omissions: [],
  };
  for (const episode of episodes) {
    const { states, gaps = [], plantLog, imported, number } = episode;
    const times = plantLog?.times ?? states.map((_, step) => step * scenario.dt);
    const motion = plantLog?.motion ?? episode.motion ?? motionFromStates(arm, manifest, episode, times);
    if (imported === true || !motion) {
      result.omissions.push(`episode ${number} ${imported ? 'was imported' : 'has no log of the joints'}`);
      continue;
    }
    const isMeasured = (_: unknown, step: number): boolean => !gaps.includes(step);
    const sensed = {
      times: times.filter(isMeasured),
      values: states.filter(isMeasured).map((state) => state.slice(first)),
    };
    const environment = new Map(partsOf(sensed, namesOf(scenario.state).slice(first)));
    result.episodes.push({ ...motion, environment, staleAfter: 1.2 * scenario.dt });
  }
  return result;
}

/** Each path is a recording, a run, or a folder of runs. */
export async function armSources(paths: readonly string[]): Promise<ArmSource[]> {
  const sources: ArmSource[] = [];
  for (const path of paths)
    if (await isRecording(path)) sources.push(await fromRecording(path));
    else for (const { folder } of await findRuns([path])) sources.push(await fromRun(folder));
  return sources;
}
