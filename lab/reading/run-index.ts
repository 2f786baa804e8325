import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { problemOf, type Problem } from '../../core/errors.ts';
import { isPartial, listFolder } from '../../core/io/files.ts';
import { scoredReturns, solvedEpisode } from '../../core/learn/episode.ts';
import { maximum } from '../../core/math/statistics.ts';
import { inBatches, Queue } from '../../core/queue.ts';
import { isLockFile } from '../../core/runs/lock.ts';
import { MANIFEST_FILE, readManifest } from '../../core/runs/manifest.ts';
import { statusOf, type RunStatus } from '../../core/runs/open-run.ts';
import { isCellName } from '../sweeps/spec.ts';
import { NO_NOTES, NOTES_FILE, readNotes, type Notes } from './notes.ts';
import { placeOf, refuseEscapingLinks, type RunPlace } from './places.ts';
import { viewRun } from './run-view.ts';

/** A run as lists show it. */
export interface RunEntry extends Notes {
  folder: string;
  inWorkspace: boolean;
  /** The folder of the sweep that it is a cell of. */
  sweep: string | null;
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
  /** Runs and sweeps outside the workspace. */
  opened: readonly string[];
  sweeps: readonly string[];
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
> & { createdAt?: number; imported?: number | undefined };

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
  private readonly queue = new Queue();

  /** One at a time, so that those who ask together share the reading. */
  list(request: IndexRequest): Promise<RunEntry[]> {
    return this.queue.run(() => this.update(request));
  }

  private async update(request: IndexRequest): Promise<RunEntry[]> {
    const { workspace, opened } = request;
    const cells = sweepFolders(request)
      .flatMap(foldersIn)
      .filter((folder) => isCellName(basename(folder)));
    const folders = [...new Set([...foldersIn(join(workspace, 'runs')), ...opened, ...cells])];
    const current = new Map(
      await inBatches(
        folders,
        async (folder) => [folder, await this.refresh(placeOf(folder, workspace))] as const,
      ),
    );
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

export function sweepFolders({ workspace, sweeps }: IndexRequest): string[] {
  return [...new Set([...foldersIn(join(workspace, 'sweeps')), ...sweeps])];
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
  const { imported, createdAt = statOf(folder, 'mtimeMs'), ...shown } = facts;
  const scored = scoredReturns(facts.returns, imported);
  const sweep = isCellName(basename(folder)) ? dirname(folder) : null;
  return {
    ...notes,
    ...shown,
    name: notes.name || (sweep === null ? basename(folder) : `${basename(sweep)}/${basename(folder)}`),
    folder,
    sweep,
    inWorkspace: extras === folder,
    createdAt,
    bestReturn: maximum(scored) > -Infinity ? maximum(scored) : null,
    solvedEpisode: solvedEpisode(scored, facts.solvedAt),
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
    imported: manifest.imported?.episodes,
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
