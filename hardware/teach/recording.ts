// A recording is a folder of demonstrations on one arm. docs/formats.md describes its files.
import { open } from 'node:fs/promises';
import { basename, join } from 'node:path';
import * as z from 'zod';
import { badInput } from '../../core/errors.ts';
import {
  listFolderIfAny,
  makeFolder,
  movePath,
  onFile,
  pathKind,
  writeAtomically,
} from '../../core/io/files.ts';
import { checkStored, readChecked, readJson, requireKnownFormat } from '../../core/io/text.ts';
import { rows, vector } from '../../core/math/schemas.ts';
import { listed } from '../../core/text.ts';
import { Arm } from '../arms/arm.ts';
import { configSchema } from '../arms/config.ts';
import type { TimedPath } from '../safety/tracking.ts';
import { cameraModelSchema, detectionSchema } from '../vision/camera-model.ts';

export const RECORDING_FILE = 'recording.json';
const RECORDING_FORMAT = 1;
const EPISODES = 'episodes';
/** A deleted episode is moved here, so that it can be brought back. */
const DELETED = 'deleted';

const manifestSchema = z.looseObject({
  format: z.literal(RECORDING_FORMAT),
  arm: z.object({ name: z.string(), config: configSchema }),
  /** What is shown, in a sentence. */
  task: z.string(),
  createdAt: z.string(),
});

const episodeSchema = z.object({
  source: z.enum(['leader', 'hand', 'lerobot']),
  /** Why it ended, unless the user ended it. Such an episode is kept, and is neither learned from nor exported. */
  cutShort: z.string().optional(),
  /** Seconds from the first sample, as are all its other times. */
  times: vector,
  positions: rows,
  /** Where the joints should be, and what their motors were sent for that. Null for an arm that was limp. */
  goals: rows.nullable(),
  commands: rows.nullable(),
  camera: cameraModelSchema.nullable(),
  /** One to a picture. `bytes` is its length in the episode's video, if that was recorded. */
  pictures: z.array(z.object({ time: z.number(), markers: z.array(detectionSchema), bytes: z.int().min(0) })),
  /** Of other sensors, by name. */
  readings: z.record(z.string(), z.object({ times: vector, values: vector })),
});

export type RecordedEpisode = z.output<typeof episodeSchema>;

/** The way that the arm was meant to go. */
export function pathOf({ times, goals, positions }: RecordedEpisode): TimedPath {
  return { times, poses: goals ?? positions };
}

export function hasVideo({ pictures }: RecordedEpisode): boolean {
  return pictures.length > 0 && pictures.every(({ bytes }) => bytes > 0);
}

export interface VideoPlace {
  time: number;
  start: number;
  length: number;
}

/** Where each picture lies in the episode's video. */
export function videoPlaces({ pictures }: RecordedEpisode): VideoPlace[] {
  let end = 0;
  return pictures.map(({ time, bytes }) => ({ time, start: (end += bytes) - bytes, length: bytes }));
}

export async function isRecording(folder: string): Promise<boolean> {
  return (await pathKind(folder)) === 'folder' && (await pathKind(join(folder, RECORDING_FILE))) === 'file';
}

async function numbersIn(folder: string): Promise<number[]> {
  return (await listFolderIfAny(folder))
    .flatMap((name) => /^(\d+)\.json$/.exec(name)?.[1] ?? [])
    .map(Number)
    .sort((a, b) => a - b);
}

export class Recording {
  private constructor(
    readonly folder: string,
    readonly manifest: z.output<typeof manifestSchema>,
  ) {}

  static async open(folder: string): Promise<Recording> {
    if (!(await isRecording(folder)))
      throw badInput(
        folder,
        `is not a recording: it has no ${RECORDING_FILE}`,
        'Give a folder that `droplab arm record` wrote. `droplab arm recordings` lists those of the workspace.',
      );
    const path = join(folder, RECORDING_FILE);
    const stored = await readJson(path);
    requireKnownFormat(path, stored, RECORDING_FORMAT);
    return new Recording(folder, checkStored(path, manifestSchema, stored));
  }

  /** The recording in that folder, to add episodes of this arm to. Nothing is written before the first of them. */
  static async of(
    folder: string,
    { name, config }: Pick<Arm, 'name' | 'config'>,
    task: string,
  ): Promise<Recording> {
    if ((await listFolderIfAny(folder)).length === 0) {
      const createdAt = new Date().toISOString();
      return new Recording(folder, { format: RECORDING_FORMAT, arm: { name, config }, task, createdAt });
    }
    const recording = await Recording.open(folder);
    const { arm } = recording.manifest;
    if (arm.name !== name || Object.keys(arm.config.motors).join() !== Object.keys(config.motors).join())
      throw badInput(
        folder,
        `is a recording of ${arm.name === name ? 'other joints' : `the arm ${arm.name}`}`,
        'Choose another name.',
      );
    return recording;
  }

  get name(): string {
    return basename(this.folder);
  }

  arm(): Promise<Arm> {
    return Arm.load(this.manifest.arm.name, this.manifest.arm.config);
  }

  /** An episode keeps its number when others are deleted. */
  numbers(): Promise<number[]> {
    return numbersIn(join(this.folder, EPISODES));
  }

  async read(number: number): Promise<RecordedEpisode> {
    await this.requireEpisode(number);
    const path = this.pathOf(EPISODES, number, 'json');
    const remedy = 'Restore the file from a copy, or delete the episode.';
    const episode = await readChecked(path, episodeSchema, remedy);
    const { times, positions, goals, commands, readings } = episode;
    const width = Object.keys(this.manifest.arm.config.motors).length;
    const isWhole =
      times.length > 1 &&
      times.every((time, k) => k === 0 || time > times[k - 1]) &&
      [positions, goals ?? positions, commands ?? positions].every(
        (poses) => poses.length === times.length && poses.every(({ length }) => length === width),
      ) &&
      Object.values(readings).every((series) => series.times.length === series.values.length);
    if (!isWhole)
      throw badInput(path, 'does not have a pose of the arm at each of its times, in order', remedy);
    return episode;
  }

  /** Returns its number. `video` has a JPEG for each of its pictures, or none. */
  async add(episode: RecordedEpisode, video: readonly Uint8Array[] = []): Promise<number> {
    const { folder, manifest } = this;
    await makeFolder(join(folder, EPISODES));
    if (!(await isRecording(folder)))
      await writeAtomically(join(folder, RECORDING_FILE), `${JSON.stringify(manifest, null, 2)}\n`, {
        durable: true,
      });
    const number = 1 + Math.max(0, ...(await this.numbers()), ...(await numbersIn(join(folder, DELETED))));
    if (video.length > 0)
      await writeAtomically(this.pathOf(EPISODES, number, 'mjpeg'), Buffer.concat(video), { durable: true });
    await writeAtomically(this.pathOf(EPISODES, number, 'json'), `${JSON.stringify(episode)}\n`, {
      durable: true,
    });
    return number;
  }

  async delete(number: number): Promise<void> {
    await this.requireEpisode(number);
    await this.move(number, EPISODES, DELETED);
  }

  async restore(number: number): Promise<void> {
    if (!(await pathKind(this.pathOf(DELETED, number, 'json'))))
      throw badInput(this.folder, `has no deleted episode ${number}`, 'Choose one that was deleted.');
    await this.move(number, DELETED, EPISODES);
  }

  /** One JPEG of an episode's video, by its place in that. */
  picture(number: number, { start, length }: Omit<VideoPlace, 'time'>): Promise<Uint8Array> {
    const path = this.pathOf(EPISODES, number, 'mjpeg');
    return onFile(path, async () => {
      const file = await open(path);
      const { buffer, bytesRead } = await file
        .read(Buffer.alloc(length), 0, length, start)
        .finally(() => file.close());
      if (bytesRead < length) throw badInput(path, 'ends before its last picture', 'Restore it from a copy.');
      return buffer;
    });
  }

  private async requireEpisode(number: number): Promise<void> {
    const numbers = await this.numbers();
    if (!numbers.includes(number))
      throw badInput(this.folder, `has no episode ${number}`, `Choose from: ${listed(numbers.map(String))}.`);
  }

  private async move(number: number, from: string, to: string): Promise<void> {
    await makeFolder(join(this.folder, to));
    for (const ending of ['mjpeg', 'json']) {
      const path = this.pathOf(from, number, ending);
      if (await pathKind(path)) await onFile(path, () => movePath(path, this.pathOf(to, number, ending)));
    }
  }

  private pathOf(shelf: string, number: number, ending: string): string {
    return join(this.folder, shelf, `${String(number).padStart(4, '0')}.${ending}`);
  }
}
