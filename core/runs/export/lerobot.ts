import { writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { badInput } from '../../errors.ts';
import { makeFolder } from '../../io/files.ts';
import { sum } from '../../math/statistics.ts';
import type { Vector } from '../../math/vectors.ts';
import { namesOf } from '../../scenario/description.ts';
import { ParquetFile, type Field } from './parquet-file.ts';
import { RunningStatistics, STATISTICS } from './running-statistics.ts';
import { requireAlike, type ExportedEpisode, type Feed, type RunMetadata } from './source.ts';

// LeRobotDataset v3.0, without cameras.

const FILES = { perChunk: 1_000, megabytes: 100 };
/** A file's footer has an entry per episode, which is held in memory until it is closed. */
const EPISODES_PER = { dataFile: 2_000, metaGroup: 500 };
const DTYPES = { float32: 'float32', whole: 'int64', bool: 'bool' } as const;

interface Frame {
  episode: ExportedEpisode;
  step: number;
  place: Record<'episode' | 'firstFrame' | 'task', number> & { isSolved: boolean };
}

interface Feature extends Field {
  type: keyof typeof DTYPES;
  names: string[] | null;
  values(frame: Frame): Vector;
}

function featuresOf({ state, actions }: RunMetadata, fps: number, canTerminate: boolean): Feature[] {
  // One value is stored as a scalar, whatever it is.
  const vector = (name: string, names: string[], values: Feature['values']): Feature => ({
    name,
    type: 'float32',
    names,
    isList: names.length > 1,
    values,
  });
  const scalar = (
    name: string,
    type: Feature['type'],
    value: (frame: Frame) => number | boolean,
  ): Feature => ({ name, type, names: null, values: (frame) => [Number(value(frame))] });
  const isLast = ({ episode, step }: Frame): boolean => step === episode.rewards.length - 1;
  return [
    vector('observation.state', namesOf(state), ({ episode, step }) => episode.states[step]),
    vector('action', namesOf(actions), ({ episode, step }) => episode.actions[step]),
    vector('next.state', namesOf(state), ({ episode, step }) => episode.states[step + 1]),
    scalar('next.reward', 'float32', ({ episode, step }) => episode.rewards[step]),
    scalar('next.done', 'bool', isLast),
    ...(canTerminate
      ? [scalar('next.terminated', 'bool', (frame) => isLast(frame) && frame.episode.terminated)]
      : []),
    scalar('next.success', 'bool', (frame) => isLast(frame) && frame.place.isSolved),
    scalar('timestamp', 'float32', ({ step }) => step / fps),
    scalar('frame_index', 'whole', ({ step }) => step),
    scalar('episode_index', 'whole', ({ place }) => place.episode),
    scalar('index', 'whole', ({ place, step }) => place.firstFrame + step),
    scalar('task_index', 'whole', ({ place }) => place.task),
  ];
}

function episodeFields(features: readonly Feature[]): Field[] {
  const wholes = [
    'length',
    'data/chunk_index',
    'data/file_index',
    'dataset_from_index',
    'dataset_to_index',
    'meta/episodes/chunk_index',
    'meta/episodes/file_index',
  ];
  return [
    { name: 'episode_index', type: 'whole' },
    { name: 'tasks', type: 'text', isList: true },
    ...wholes.map((name): Field => ({ name, type: 'whole' })),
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

function rateOf({ dt, run }: RunMetadata, feed: Feed): number {
  if (dt === null)
    throw badInput(
      run,
      'does not say how long a step is, and LeRobot needs its rate',
      'Export it as CSV or Parquet.',
    );
  if (Math.abs(1 / dt - Math.round(1 / dt)) < 1e-9) return Math.round(1 / dt);
  feed.warn(
    `a step of ${dt} s is no whole number of frames a second, which LeRobot expects; the true rate is written`,
  );
  return 1 / dt;
}

/** Fills data files one after another, each with whole episodes. */
class DataFiles {
  private number = -1;
  private episodes = 0;
  private file: ParquetFile | undefined;

  constructor(
    private readonly root: string,
    private readonly features: readonly Feature[],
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
    const [folder, name] = [chunk, index].map((number) => String(number).padStart(3, '0'));
    this.file ??= await parquetAt(
      join(this.root, 'data', `chunk-${folder}`, `file-${name}.parquet`),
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

export async function writeLerobot(root: string, feed: Feed): Promise<void> {
  const shared = requireAlike(feed.sources, ['state', 'actions', 'dt']);
  const fps = rateOf(shared, feed);
  const features = featuresOf(
    shared,
    fps,
    feed.sources.some(({ canTerminate }) => canTerminate),
  );
  const taskOf = ({ description, scenario }: RunMetadata): string => description || (scenario ?? '');
  const tasks = [...new Set(feed.sources.map(({ metadata }) => taskOf(metadata)))];
  const newStatistics = (): RunningStatistics[] =>
    features.map(({ names }) => new RunningStatistics(names?.length ?? 1));
  const [data, overall, fields] = [new DataFiles(root, features), newStatistics(), episodeFields(features)];
  const index = await parquetAt(join(root, 'meta', 'episodes', 'chunk-000', 'file-000.parquet'), fields);
  const unwritten: unknown[][] = [];
  const flush = (): Promise<void> => {
    const rows = unwritten.splice(0);
    return index.addGroup(fields.map((_, i) => rows.map((row) => row[i])));
  };

  let [episodes, frames] = [0, 0];
  const runs = [];
  for (const source of feed.sources) {
    const { metadata } = source;
    runs.push({ ...metadata, firstEpisodeIndex: episodes, episodes: source.episodeCount });
    for await (const episode of feed.episodesOf(source)) {
      const { length } = episode.rewards;
      const isSolved =
        episode.number > (metadata.imported?.episodes ?? 0) &&
        sum(episode.rewards) >= (metadata.solvedAt ?? Infinity);
      const place = {
        episode: episodes,
        firstFrame: frames,
        task: tasks.indexOf(taskOf(metadata)),
        isSolved,
      };
      const values = features.map((feature) =>
        episode.rewards.map((_, step) =>
          feature
            .values({ episode, step, place })
            .map((value) => (feature.type === 'float32' ? Math.fround(value) : value)),
        ),
      );
      const own = newStatistics();
      values.forEach((rows, i) =>
        rows.forEach((row) => [own[i], overall[i]].forEach((statistics) => statistics.add(row))),
      );
      const where = await data.add(values);
      unwritten.push([
        episodes++,
        [taskOf(metadata)],
        length,
        ...where,
        frames,
        (frames += length),
        0,
        0,
        ...own.flatMap((statistics) => Object.values(statistics.result())),
      ]);
      if (unwritten.length === EPISODES_PER.metaGroup) await flush();
    }
  }
  await flush();
  await Promise.all([data.close(), index.close(), writeTasks(root, tasks)]);

  const info = {
    ...{ codebase_version: 'v3.0', robot_type: shared.plant?.arm ?? shared.scenario, fps },
    ...{
      total_episodes: episodes,
      total_frames: frames,
      total_tasks: tasks.length,
      splits: { train: `0:${episodes}` },
    },
    ...{ chunks_size: FILES.perChunk, data_files_size_in_mb: FILES.megabytes, video_files_size_in_mb: 200 },
    ...{ data_path: 'data/chunk-{chunk_index:03d}/file-{file_index:03d}.parquet', video_path: null },
    features: Object.fromEntries(
      features.map(({ name, type, names }) => [
        name,
        { dtype: DTYPES[type], shape: [names?.length ?? 1], names },
      ]),
    ),
  };
  const stats = Object.fromEntries(features.map(({ name }, i) => [name, overall[i].result()]));
  for (const [name, value] of Object.entries({ info, stats, droplab: { runs } }))
    await writeFile(join(root, 'meta', `${name}.json`), `${JSON.stringify(value, null, 4)}\n`);
}
