import { SIMULATED_PLANTS } from '../../text.ts';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { badInput, throwIfStopped } from '../../errors.ts';
import { listFolderIfAny, pathKind } from '../../io/files.ts';
import type { Episode } from '../../learn/episode.ts';
import { rows, vector } from '../../math/schemas.ts';
import type { Trajectory } from '../../learn/trajectory.ts';
import { range, type Vector } from '../../math/vectors.ts';
import { VERSION } from '../../package-files.ts';
import type { ScenarioDescription, Variable } from '../../scenario/description.ts';
import { episodePath, EPISODES_FOLDER, readEpisode } from '../episode-files.ts';
import type { FoundRun } from '../find-runs.ts';
import { MANIFEST_FILE, readManifest, type Manifest } from '../manifest.ts';
import { openRun } from '../open-run.ts';
import { recogniseScenario } from '../scenario-of-run.ts';

/** What every export says of a run. A folder of the original has nulls. */
export interface RunMetadata {
  run: string;
  scenario: string | null;
  description: string;
  state: Variable[];
  actions: ScenarioDescription['actions'] | Variable[];
  dt: number | null;
  solvedAt: number | null;
  seed: number | null;
  settings: Manifest['settings'] | null;
  plant: Manifest['plant'] | null;
  prior: Manifest['prior'] | null;
  /** Its first episodes, if they were logged elsewhere. */
  imported: Manifest['imported'] | null;
  createdAt: string | null;
  versions: Record<string, string>;
}

export interface ExportedEpisode extends Trajectory {
  number: number;
  /** Whether the task ended at its last step, and did not just run out of time. */
  terminated: boolean;
  /** Seconds at each state: as measured on an arm, else nominal. Steps, if dt is not known. */
  times: Vector;
  /** The indices of the states that had a stale value. */
  gaps: readonly number[];
}

/** A run whose episodes are read one at a time. */
export interface Source extends FoundRun {
  metadata: RunMetadata;
  episodeCount: number;
  /** Whether its episodes can terminate. Only then does a table have a column for that. */
  canTerminate: boolean;
  /** Whether some state has a stale value. Only then does an export mark those. */
  hasGaps: boolean;
  read(number: number): Promise<ExportedEpisode>;
}

/** What a format's writer is given. */
export interface Feed {
  sources: readonly Source[];
  /** Reports progress, and throws once the export is stopped. */
  episodesOf(source: Source): AsyncGenerator<ExportedEpisode>;
  warn(cause: string): void;
}

const READ_AHEAD = 8;
/** The keys that an export needs come before this one, and are a small part of an episode's file. */
const END_OF_STEPS = ',"modelInputs":';

/** The steps alone, if the file is laid out as Droplab writes it. */
async function readSteps(
  folder: string,
  number: number,
  { state, actions, steps }: ScenarioDescription,
): Promise<Trajectory | undefined> {
  const longest = 26 * (steps + 2) * (2 * state.length + actions.length + 2);
  const file = await open(episodePath(folder, number));
  const { buffer, bytesRead } = await file
    .read(Buffer.allocUnsafe(longest), 0, longest, 0)
    .finally(() => file.close());
  const end = buffer.subarray(0, bytesRead).indexOf(END_OF_STEPS);
  if (end < 0) return undefined;
  const head = JSON.parse(`${buffer.toString('utf8', 0, end)}}`) as Episode;
  const { length } = vector.parse(head.rewards);
  const fits = (values: unknown, count: number, width: number): boolean =>
    rows.parse(values).length === count && (values as Vector[])[0].length === width;
  return head.number === number &&
    fits(head.states, length + 1, state.length) &&
    fits(head.actions, length, actions.length)
    ? head
    : undefined;
}

function exported(
  number: number,
  {
    states,
    actions,
    rewards,
    terminated,
    gaps = [],
    plantLog,
  }: Trajectory & Pick<Episode, 'terminated' | 'gaps' | 'plantLog'>,
  dt: number | null,
): ExportedEpisode {
  return {
    number,
    states,
    actions,
    rewards,
    terminated: terminated === true,
    gaps,
    times: plantLog?.times ?? states.map((_, step) => Number((step * (dt ?? 1)).toPrecision(14))),
  };
}

export function metadataOf(
  name: string,
  { scenario, seed, settings, plant, prior, imported, createdAt, versions }: Manifest,
): RunMetadata {
  const { description, state, actions, dt, solvedAt } = scenario;
  return {
    run: name,
    scenario: scenario.name,
    description,
    state,
    actions,
    dt,
    solvedAt,
    seed,
    settings,
    plant,
    prior: prior ?? null,
    imported: imported ?? null,
    createdAt,
    versions: { ...versions, exporter: VERSION },
  };
}

async function ownSource(run: FoundRun): Promise<Source> {
  const manifest = await readManifest(run.folder);
  const { scenario, plant } = manifest;
  const isTimed = !SIMULATED_PLANTS.includes(plant.kind) || manifest.hasGaps;
  return {
    ...run,
    metadata: metadataOf(run.name, manifest),
    canTerminate: manifest.hasTerminated ?? scenario.terminates ?? scenario.plantRewards ?? false,
    hasGaps: manifest.hasGaps ?? false,
    episodeCount: (await listFolderIfAny(join(run.folder, EPISODES_FOLDER))).filter((name) =>
      /^\d+\.json$/.test(name),
    ).length,
    async read(number) {
      // Whatever is odd about a file, the whole reader says.
      const steps = isTimed
        ? undefined
        : await readSteps(run.folder, number, scenario).catch(() => undefined);
      return exported(number, steps ?? (await readEpisode(run.folder, number, scenario)), scenario.dt);
    },
  };
}

async function originalSource(run: FoundRun): Promise<Source> {
  const episodes = (await openRun(run.folder)).episodes;
  const incomplete = episodes.find(
    ({ states, actions, rewards }) =>
      actions.length !== rewards.length || states.length !== rewards.length + 1,
  );
  if (incomplete)
    throw badInput(
      run.folder,
      `lacks the trajectory or the rewards of episode ${incomplete.number}`,
      'Restore its traj_real and real.dat files.',
    );
  const known = (await recogniseScenario(episodes))?.description;
  const numbered = (kind: string, values: Vector = []): Variable[] =>
    values.map((_, i) => ({ name: `${kind} ${i + 1}`, unit: '' }));
  const {
    name = null,
    description = '',
    dt = null,
    solvedAt = null,
    state = numbered('state', episodes.at(0)?.states[0]),
    actions = numbered('action', episodes.at(0)?.actions[0]),
  } = known ?? {};
  const unrecorded = {
    seed: null,
    settings: null,
    plant: null,
    prior: null,
    imported: null,
    createdAt: null,
  };
  return {
    ...run,
    metadata: {
      run: run.name,
      scenario: name,
      description,
      state,
      actions,
      dt,
      solvedAt,
      ...unrecorded,
      versions: { exporter: VERSION },
    },
    episodeCount: episodes.length,
    canTerminate: false,
    hasGaps: false,
    read: (number) => Promise.resolve(exported(number, episodes[number - 1], dt)),
  };
}

export async function sourceOf(run: FoundRun): Promise<Source> {
  return (await pathKind(join(run.folder, MANIFEST_FILE))) ? ownSource(run) : originalSource(run);
}

export async function* readAhead(
  source: Source,
  signal: AbortSignal | undefined,
): AsyncGenerator<ExportedEpisode> {
  for (let first = 1; first <= source.episodeCount; first += READ_AHEAD) {
    throwIfStopped(signal);
    yield* await Promise.all(
      range(Math.min(READ_AHEAD, source.episodeCount - first + 1)).map((i) => source.read(first + i)),
    );
  }
}

/** One table has one set of columns. */
export function requireAlike(
  sources: readonly Source[],
  keys: readonly ('state' | 'actions' | 'dt')[],
): RunMetadata {
  const [{ metadata, name }] = sources;
  const shapeOf = (value: RunMetadata[(typeof keys)[number]]): string =>
    JSON.stringify(value, ['name', 'unit']);
  for (const other of sources) {
    const key = keys.find((each) => shapeOf(other.metadata[each]) !== shapeOf(metadata[each]));
    if (key)
      throw badInput(
        other.folder,
        `differs from ${name} in its ${key}, so they cannot share a table`,
        'Export them apart, or together as HDF5, MCAP or zip.',
      );
  }
  return metadata;
}
