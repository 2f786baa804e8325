import { readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { problemOf, type Problem } from '../../core/errors.ts';
import { isPartial, listFolder } from '../../core/io/files.ts';
import { solvedEpisode } from '../../core/learn/episode.ts';
import { maximum } from '../../core/math/statistics.ts';
import { isLockFile } from '../../core/runs/lock.ts';
import { MANIFEST_FILE, readManifest } from '../../core/runs/manifest.ts';
import { statusOf, type RunStatus } from '../../core/runs/open-run.ts';
import { NO_NOTES, NOTES_FILE, readNotes, type Notes } from './notes.ts';
import { placeOf, refuseEscapingLinks, type RunPlace } from './places.ts';
import { viewRun } from './run-view.ts';

/** A run as lists show it. */
export interface RunEntry extends Notes {
  folder: string;
  inWorkspace: boolean;
  origin: 'droplab' | 'blackdrops';
  scenario: string | null;
  status: RunStatus | 'damaged';
  problem: Problem | null;
  seed: number | null;
  plant: string | null;
  /** The arm, or the twin, that it ran on. */
  arm: string | null;
  /** Milliseconds since 1970. */
  createdAt: number;
  returns: number[];
  plannedEpisodes: number | null;
  bestReturn: number | null;
  solvedAt: number | null;
  solvedEpisode: number | null;
}

export interface IndexRequest {
  workspace: string;
  /** Run folders outside the workspace. */
  opened: readonly string[];
}

type Facts = Pick<
  RunEntry,
  | 'origin'
  | 'scenario'
  | 'status'
  | 'problem'
  | 'seed'
  | 'plant'
  | 'arm'
  | 'returns'
  | 'plannedEpisodes'
  | 'solvedAt'
> & { createdAt?: number };

const UNKNOWN: Omit<Facts, 'status'> = {
  origin: 'droplab',
  scenario: null,
  problem: null,
  seed: null,
  plant: null,
  arm: null,
  returns: [],
  plannedEpisodes: null,
  solvedAt: null,
};
/** Files open at once, well under the usual limit of a process. */
const BATCH = 32;

function statOf(path: string, field: 'mtimeMs' | 'ino'): number {
  try {
    return statSync(path, { throwIfNoEntry: false })?.[field] ?? 0;
  } catch {
    return 0;
  }
}

/** Changes whenever the run does: ours replace files by renaming, and the original appends to results.dat. */
export function versionOf({ folder, extras }: RunPlace): string {
  // Two saves can fall within one tick of the file system's clock, but each makes a new file.
  const notes = statOf(join(extras, NOTES_FILE), 'ino');
  return [
    ...[folder, extras, join(folder, 'results.dat')].map((path) => statOf(path, 'mtimeMs')),
    notes,
  ].join();
}

/** The runs of a workspace. It reads a folder again only when that has changed, or may have lost its writer. */
export class RunIndex {
  private known = new Map<string, { version: string; entry: RunEntry | undefined }>();

  async list({ workspace, opened }: IndexRequest): Promise<RunEntry[]> {
    const folders = [...new Set([...foldersIn(join(workspace, 'runs')), ...opened])];
    const current: typeof this.known = new Map();
    for (let first = 0; first < folders.length; first += BATCH) {
      const batch = folders.slice(first, first + BATCH);
      const found = await Promise.all(batch.map((folder) => this.refresh(placeOf(folder, workspace))));
      batch.forEach((folder, i) => current.set(folder, found[i]));
    }
    this.known = current;
    return [...current.values()].flatMap(({ entry }) => entry ?? []);
  }

  private async refresh(place: RunPlace): Promise<{ version: string; entry: RunEntry | undefined }> {
    const version = versionOf(place);
    const known = this.known.get(place.folder);
    if (known?.version === version && known.entry?.status !== 'running') return known;
    return { version, entry: await describeRun(place) };
  }
}

function foldersIn(parent: string): string[] {
  if (statOf(parent, 'mtimeMs') === 0) return [];
  const entries = readdirSync(parent, { withFileTypes: true });
  return entries
    .filter((entry) => entry.isDirectory() && !entry.name.startsWith('.'))
    .map(({ name }) => join(parent, name));
}

/** Never throws: a folder that cannot be read is listed as damaged. Undefined if its run has yet to begin. */
export async function describeRun(place: RunPlace): Promise<RunEntry | undefined> {
  const { folder, extras } = place;
  let facts: Facts;
  let notes = NO_NOTES;
  try {
    const names = await listFolder(folder);
    if (names.every((name) => isLockFile(name) || isPartial(name))) return undefined;
    await refuseEscapingLinks(folder, 0);
    if (extras !== folder || names.includes(NOTES_FILE)) notes = await readNotes(place);
    facts = names.includes(MANIFEST_FILE) ? await ownFacts(folder, names) : await originalFacts(place);
  } catch (error) {
    facts = { ...UNKNOWN, status: 'damaged', problem: problemOf(error) };
  }
  const { returns, solvedAt, createdAt = statOf(folder, 'mtimeMs') } = facts;
  return {
    ...notes,
    ...facts,
    name: notes.name || basename(folder),
    folder,
    inWorkspace: extras === folder,
    createdAt,
    bestReturn: returns.length > 0 ? maximum(returns) : null,
    solvedEpisode: solvedEpisode(returns, solvedAt),
  };
}

async function ownFacts(folder: string, names: readonly string[]): Promise<Facts> {
  const manifest = await readManifest(folder);
  const { scenario, settings, problem, seed, plant, returns } = manifest;
  return {
    origin: 'droplab',
    scenario: scenario.name,
    status: await statusOf(folder, manifest, names),
    problem,
    seed,
    plant: plant.kind,
    arm: plant.arm ?? null,
    createdAt: Date.parse(manifest.createdAt) || undefined,
    returns,
    plannedEpisodes: settings.randomEpisodes + settings.episodes,
    solvedAt: scenario.solvedAt,
  };
}

async function originalFacts(place: RunPlace): Promise<Facts> {
  const { status, scenario, episodes } = await viewRun(place);
  return {
    ...UNKNOWN,
    origin: 'blackdrops',
    status,
    scenario: scenario?.name ?? null,
    solvedAt: scenario?.solvedAt ?? null,
    returns: episodes.map((episode) => episode.return),
    createdAt: statOf(join(place.folder, 'results.dat'), 'mtimeMs'),
  };
}
