import { resolve } from 'node:path';
import { badInput, type Problem } from '../errors.ts';
import { listFolder } from '../io/files.ts';
import type { Episode } from '../learn/episode.ts';
import { orderDescending, type Vector } from '../math/vectors.ts';
import { isOriginalRun, readOriginalRun } from './blackdrops/read-run.ts';
import { readEpisodes } from './episode-files.ts';
import { isBeingWritten } from './lock.ts';
import { MANIFEST_FILE, readManifest, type Manifest } from './manifest.ts';

/** `stopped` was asked for; `interrupted` is a crash, a kill or a power cut. */
export type RunStatus = Manifest['status'] | 'interrupted';

export interface Run {
  /** Null for a run that was kept in memory only. */
  folder: string | null;
  /** The content of run.json; null for a folder of the original Black-DROPS. */
  manifest: Manifest | null;
  status: RunStatus;
  episodes: Episode[];
  /** Parts of the folder that could not be read. */
  warnings: Problem[];
}

/** The episode of that number, or else the one with the best return, among those that ran a policy. */
export function bestWithPolicy({ folder, episodes }: Run, number?: number): Episode & { parameters: Vector } {
  const withPolicy = episodes.filter(
    (episode): episode is Episode & { parameters: Vector } => episode.parameters !== null,
  );
  if (withPolicy.length === 0)
    throw badInput(folder ?? 'the run', 'has no policy yet', 'Let the run finish a learning episode first.');
  const chosen =
    number === undefined
      ? withPolicy[orderDescending(withPolicy.map((each) => (each.imported ? -Infinity : each.return)))[0]]
      : withPolicy.find((episode) => episode.number === number);
  if (chosen) return chosen;
  throw badInput(
    '--episode',
    `episode ${number ?? ''} has no policy`,
    `Choose from: ${withPolicy.map((episode) => episode.number).join(', ')}.`,
  );
}

/** `names` are those of the folder's files, listed before the manifest was read. */
export async function statusOf(
  folder: string,
  manifest: Manifest,
  names: readonly string[],
): Promise<RunStatus> {
  if (manifest.status !== 'running' || (await isBeingWritten(folder, names))) return manifest.status;
  // A writer may have come or finished since the folder was listed.
  if (await isBeingWritten(folder, await listFolder(folder))) return 'running';
  const { status } = await readManifest(folder);
  return status === 'running' ? 'interrupted' : status;
}

/** Reads a run folder, ours or the original's. It runs no code and writes nothing. */
export async function openRun(path: string): Promise<Run> {
  const folder = resolve(path);
  const names = await listFolder(folder);
  if (names.includes(MANIFEST_FILE)) {
    const manifest = await readManifest(folder);
    const { episodes, damage } = await readEpisodes(folder, manifest.scenario);
    return {
      folder,
      manifest,
      status: await statusOf(folder, manifest, names),
      episodes,
      warnings: damage ? [damage] : [],
    };
  }
  if (!isOriginalRun(names)) {
    throw badInput(
      folder,
      'is not a run: it has neither run.json nor results.dat',
      'Give a folder that `droplab run` or Black-DROPS wrote.',
    );
  }
  const { episodes, interrupted, warnings } = await readOriginalRun(folder, names);
  return { folder, manifest: null, status: interrupted ? 'interrupted' : 'finished', episodes, warnings };
}
