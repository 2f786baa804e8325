import { basename, join } from 'node:path';
import { problemOf, type Problem } from '../../core/errors.ts';
import { listFolderIfAny } from '../../core/io/files.ts';
import type { Pose } from '../../core/math/pose.ts';
import { range } from '../../core/math/vectors.ts';
import type { Body, Meshes, Scene } from '../../core/scenario/scene.ts';
import { valueAt } from '../../hardware/safety/tracking.ts';
import {
  hasVideo,
  isRecording,
  Recording,
  videoPlaces,
  type RecordedEpisode,
  type VideoPlace,
} from '../../hardware/teach/recording.ts';
import { heldAt, markerSeries } from '../../hardware/teach/series.ts';
import { locateBySize } from '../../hardware/vision/camera-model.ts';
import { LAST_OBJECT_MARKER, OBJECT_MARKER_SIZE } from '../../hardware/vision/sheet.ts';
import { toQuaternion, vector3 } from '../../core/math/rotations.ts';
import { posesOf, sceneOfTwin } from '../arms/bench-view.ts';

export interface EpisodeEntry {
  number: number;
  /** Null if its file cannot be read, and `problem` then says why. */
  seconds: number | null;
  source: RecordedEpisode['source'] | null;
  /** Each marker that was seen, and in what share of the pictures. */
  markers: { id: number; share: number }[];
  hasVideo: boolean;
  cutShort: string | null;
  problem: Problem | null;
}

export interface RecordingEntry {
  name: string;
  folder: string;
  arm: string | null;
  task: string | null;
  episodes: EpisodeEntry[];
  problem: Problem | null;
}

/** An episode as it is played back: the twin and a tile for each marker. */
export interface EpisodePlayback {
  scene: Scene;
  meshes: Meshes;
  dt: number;
  /** Seven numbers to a body, as in a run. */
  frames: number[][];
  video: VideoPlace[];
}

const PLAYBACK_DT = 0.05;
/** Metres under the table at which a marker is put while it is not seen. */
const HIDDEN = -1_000;

function markersIn({ pictures }: RecordedEpisode): EpisodeEntry['markers'] {
  const ids = pictures
    .flatMap(({ markers }) => markers.map(({ id }) => id))
    .filter((id) => id <= LAST_OBJECT_MARKER);
  return [...new Set(ids)]
    .sort((a, b) => a - b)
    .map((id) => ({ id, share: ids.filter((each) => each === id).length / pictures.length }));
}

async function describeEpisode(recording: Recording, number: number): Promise<EpisodeEntry> {
  try {
    const episode = await recording.read(number);
    const { times, source, cutShort = null } = episode;
    const seconds = times[times.length - 1];
    return {
      number,
      seconds,
      source,
      markers: markersIn(episode),
      hasVideo: hasVideo(episode),
      cutShort,
      problem: null,
    };
  } catch (error) {
    return {
      number,
      seconds: null,
      source: null,
      markers: [],
      hasVideo: false,
      cutShort: null,
      problem: problemOf(error),
    };
  }
}

export async function describeRecording(folder: string): Promise<RecordingEntry> {
  const name = basename(folder);
  try {
    const recording = await Recording.open(folder);
    const { arm, task } = recording.manifest;
    const episodes: EpisodeEntry[] = [];
    for (const number of await recording.numbers()) episodes.push(await describeEpisode(recording, number));
    return { name, folder, arm: arm.name, task, episodes, problem: null };
  } catch (error) {
    return { name, folder, arm: null, task: null, episodes: [], problem: problemOf(error) };
  }
}

/** Those in a folder, by name. */
export async function listRecordings(shelf: string): Promise<RecordingEntry[]> {
  const entries: RecordingEntry[] = [];
  for (const name of (await listFolderIfAny(shelf)).sort())
    if (await isRecording(join(shelf, name))) entries.push(await describeRecording(join(shelf, name)));
  return entries;
}

export async function viewEpisode({
  folder,
  number,
}: {
  folder: string;
  number: number;
}): Promise<EpisodePlayback> {
  const recording = await Recording.open(folder);
  const [arm, episode] = [await recording.arm(), await recording.read(number)];
  const { scene, meshes } = sceneOfTwin(arm);
  const markers = markersIn(episode).flatMap(({ id }) => {
    const series = markerSeries(episode, id, (camera, corners) =>
      locateBySize(camera, corners, OBJECT_MARKER_SIZE),
    );
    return series ? [{ id, series }] : [];
  });
  const tiles = markers.map(({ id }): Body => ({
    name: `marker ${id}`,
    role: 'scenery',
    shapes: [{ kind: 'box', size: [OBJECT_MARKER_SIZE, OBJECT_MARKER_SIZE, 0.003], color: '#3b82f6' }],
  }));
  const { times, positions } = episode;
  const frames = range(1 + Math.ceil(times[times.length - 1] / PLAYBACK_DT)).map((step) => {
    const seen = markers.map(({ series }): Pose => {
      const { values, stale } = heldAt(series, step * PLAYBACK_DT);
      return {
        position: stale ? [0, 0, HIDDEN] : vector3(values),
        rotation: toQuaternion([0, 0, values[3]]),
      };
    });
    return [...posesOf(arm, valueAt({ times, poses: positions }, step * PLAYBACK_DT)), ...seen]
      .flatMap(({ position, rotation }) => [...position, ...rotation])
      .map((value) => Number(value.toFixed(5)));
  });
  return {
    ...{ scene: { ...scene, bodies: [...scene.bodies, ...tiles] }, meshes, dt: PLAYBACK_DT, frames },
    video: hasVideo(episode) ? videoPlaces(episode) : [],
  };
}
