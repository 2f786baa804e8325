// The files of a LeRobotDataset v3.0, whatever its features.
import { writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { makeFolder } from '../../io/files.ts';
import { range, type Vector } from '../../math/vectors.ts';
import { ParquetFile, type Field } from './parquet-file.ts';
import { RunningStatistics, STATISTICS } from './running-statistics.ts';

const FILES = { perChunk: 1_000, megabytes: 100 };
/** A file's footer has an entry per episode, which is held in memory until it is closed. */
const EPISODES_PER = { dataFile: 2_000, metaGroup: 500 };
const DTYPES = { float32: 'float32', whole: 'int64', bool: 'bool' } as const;

export interface Feature extends Field {
  type: keyof typeof DTYPES;
  names: string[] | null;
}

/** One value is stored as a scalar, whatever it is. */
export function vectorFeature(name: string, names: string[]): Feature {
  return { name, type: 'float32', names, isList: names.length > 1 };
}

export function scalarFeature(name: string, type: Feature['type']): Feature {
  return { name, type, names: null };
}

/** Every data set ends with these. */
const INDICES = [
  scalarFeature('timestamp', 'float32'),
  ...['frame_index', 'episode_index', 'index', 'task_index'].map((name) => scalarFeature(name, 'whole')),
];

export interface DatasetShape {
  robot: string | null;
  fps: number;
  features: readonly Feature[];
  tasks: readonly string[];
  /** The name of its camera's feature, if it has one. Each episode then has a video of its own. */
  video?: string | undefined;
}

function numbered(chunk: number, index: number): string {
  const [folder, name] = [chunk, index].map((number) => String(number).padStart(3, '0'));
  return join(`chunk-${folder}`, `file-${name}`);
}

function episodeFields(features: readonly Feature[], video: string | undefined): Field[] {
  const wholes = [
    'length',
    'data/chunk_index',
    'data/file_index',
    'dataset_from_index',
    'dataset_to_index',
    'meta/episodes/chunk_index',
    'meta/episodes/file_index',
  ];
  const ofVideo = video === undefined ? [] : ['chunk_index', 'file_index', 'from_timestamp', 'to_timestamp'];
  return [
    { name: 'episode_index', type: 'whole' },
    { name: 'tasks', type: 'text', isList: true },
    ...wholes.map((name): Field => ({ name, type: 'whole' })),
    ...ofVideo.map((name, i): Field => ({ name: `videos/${video}/${name}`, type: i < 2 ? 'whole' : 'real' })),
    ...features.flatMap(({ name }) =>
      STATISTICS.map((statistic): Field => ({
        name: `stats/${name}/${statistic}`,
        type: statistic === 'count' ? 'whole' : 'real',
        isList: true,
      })),
    ),
  ];
}

async function parquetAt(
  path: string,
  fields: readonly Field[],
  metadata?: Record<string, unknown>,
): Promise<ParquetFile> {
  await makeFolder(dirname(path));
  return new ParquetFile(path, fields, metadata);
}

/** LeRobot takes a task's text from the table's pandas index. */
async function writeTasks(root: string, tasks: readonly string[]): Promise<void> {
  const column = (name: string, pandas_type: string, numpy_type: string): object => ({
    name,
    field_name: name,
    pandas_type,
    numpy_type,
    metadata: null,
  });
  const pandas = {
    index_columns: ['task'],
    column_indexes: [],
    columns: [column('task_index', 'int64', 'int64'), column('task', 'unicode', 'object')],
    pandas_version: '2.0.0',
  };
  const file = await parquetAt(
    join(root, 'meta', 'tasks.parquet'),
    [
      { name: 'task_index', type: 'whole' },
      { name: 'task', type: 'text' },
    ],
    { pandas },
  );
  await file.addGroup([tasks.map((_, i) => i), [...tasks]]);
  await file.close();
}

/** Fills data files one after another, each with whole episodes. */
class DataFiles {
  private number = -1;
  private episodes = 0;
  private file: ParquetFile | undefined;

  constructor(
    private readonly root: string,
    private readonly features: readonly Field[],
  ) {}

  /** Returns the chunk and the file that it went into. */
  async add(values: readonly Vector[][]): Promise<[number, number]> {
    if (
      this.file &&
      (this.file.bytes > FILES.megabytes * 2 ** 20 || this.episodes % EPISODES_PER.dataFile === 0)
    )
      await this.close();
    if (!this.file) this.number++;
    const [chunk, index] = [Math.floor(this.number / FILES.perChunk), this.number % FILES.perChunk];
    this.file ??= await parquetAt(
      join(this.root, 'data', `${numbered(chunk, index)}.parquet`),
      this.features,
    );
    await this.file.addGroup(
      this.features.map(({ isList, type }, i) =>
        values[i].map((row) => (isList ? row : type === 'bool' ? row[0] === 1 : row[0])),
      ),
    );
    this.episodes++;
    return [chunk, index];
  }

  async close(): Promise<void> {
    await this.file?.close();
    this.file = undefined;
  }
}

export class LerobotDataset {
  episodes = 0;
  frames = 0;
  private readonly features: readonly Feature[];
  private readonly fields: readonly Field[];
  private readonly data: DataFiles;
  private readonly overall: RunningStatistics[];
  private readonly unwritten: unknown[][] = [];
  private index: ParquetFile | undefined;

  constructor(
    private readonly root: string,
    private readonly shape: DatasetShape,
  ) {
    this.features = [...shape.features, ...INDICES];
    this.fields = episodeFields(this.features, shape.video);
    this.data = new DataFiles(root, this.features);
    this.overall = this.newStatistics();
  }

  /** Where the video of the next episode belongs. */
  get videoPath(): string {
    return join(this.root, 'videos', this.shape.video ?? '', `${numbered(...this.videoPlace)}.mp4`);
  }

  /** `given` has the frames of each of the shape's features. */
  async add(task: string, given: readonly (readonly Vector[])[]): Promise<void> {
    const { features, shape, episodes, frames } = this;
    const { length } = given[0];
    const indices = range(length).map((k) => [
      k / shape.fps,
      k,
      episodes,
      frames + k,
      shape.tasks.indexOf(task),
    ]);
    const values = [...given, ...INDICES.map((_, i) => indices.map((row) => [row[i]]))].map((rows, i) =>
      rows.map((row) => (features[i].type === 'float32' ? row.map(Math.fround) : row)),
    );
    const own = this.newStatistics();
    values.forEach((rows, i) =>
      rows.forEach((row) => [own[i], this.overall[i]].forEach((statistics) => statistics.add(row))),
    );
    this.unwritten.push([
      ...[episodes, [task], length, ...(await this.data.add(values)), frames, frames + length, 0, 0],
      ...(shape.video === undefined ? [] : [...this.videoPlace, 0, length / shape.fps]),
      ...own.flatMap((statistics) => Object.values(statistics.result())),
    ]);
    this.episodes++;
    this.frames += length;
    if (this.unwritten.length === EPISODES_PER.metaGroup) await this.flush();
  }

  /** `droplab` is written beside LeRobot's own files. `video` describes the camera's feature, and has its statistics. */
  async close(droplab: object, video?: { feature: object; statistics: object }): Promise<void> {
    const { root, features, episodes } = this;
    const { robot, fps, tasks, video: camera = '' } = this.shape;
    await this.flush();
    await Promise.all([this.data.close(), this.index?.close(), writeTasks(root, tasks)]);
    const info = {
      ...{ codebase_version: 'v3.0', robot_type: robot, fps },
      ...{ total_episodes: episodes, total_frames: this.frames, total_tasks: tasks.length },
      splits: { train: `0:${episodes}` },
      ...{ chunks_size: FILES.perChunk, data_files_size_in_mb: FILES.megabytes, video_files_size_in_mb: 200 },
      data_path: 'data/chunk-{chunk_index:03d}/file-{file_index:03d}.parquet',
      video_path: video ? 'videos/{video_key}/chunk-{chunk_index:03d}/file-{file_index:03d}.mp4' : null,
      features: {
        ...Object.fromEntries(
          features.map(({ name, type, names }) => [
            name,
            { dtype: DTYPES[type], shape: [names?.length ?? 1], names },
          ]),
        ),
        ...(video && { [camera]: video.feature }),
      },
    };
    const stats = {
      ...Object.fromEntries(features.map(({ name }, i) => [name, this.overall[i].result()])),
      ...(video && { [camera]: video.statistics }),
    };
    for (const [name, value] of Object.entries({ info, stats, droplab }))
      await writeFile(join(root, 'meta', `${name}.json`), `${JSON.stringify(value, null, 4)}\n`);
  }

  private get videoPlace(): [number, number] {
    return [Math.floor(this.episodes / FILES.perChunk), this.episodes % FILES.perChunk];
  }

  private newStatistics(): RunningStatistics[] {
    return this.features.map(({ names }) => new RunningStatistics(names?.length ?? 1));
  }

  private async flush(): Promise<void> {
    const rows = this.unwritten.splice(0);
    this.index ??= await parquetAt(
      join(this.root, 'meta', 'episodes', `${numbered(0, 0)}.parquet`),
      this.fields,
    );
    await this.index.addGroup(this.fields.map((_, i) => rows.map((row) => row[i])));
  }
}
