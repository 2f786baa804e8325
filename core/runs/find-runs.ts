import { readdir } from 'node:fs/promises';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { badInput } from '../errors.ts';
import { isInside, onFile } from '../io/files.ts';
import { isOriginalRun } from './blackdrops/read-run.ts';
import { MANIFEST_FILE } from './manifest.ts';

export interface FoundRun {
  folder: string;
  /** Its folder's name, with as much of its path as tells it from the others. */
  name: string;
}

/** A folder of sweeps holds its runs two levels down. */
const DEPTH = 2;
const COLLATOR = new Intl.Collator('en', { numeric: true });

export function isRunFolder(names: readonly string[]): boolean {
  return names.includes(MANIFEST_FILE) || isOriginalRun(names);
}

async function runsUnder(folder: string, depth: number): Promise<string[]> {
  const entries = await onFile(folder, () => readdir(folder, { withFileTypes: true }));
  if (isRunFolder(entries.map(({ name }) => name))) return [folder];
  const inner = entries
    .filter((entry) => depth > 0 && entry.isDirectory() && !entry.name.startsWith('.'))
    .map(({ name }) => name);
  return (
    await Promise.all(inner.sort(COLLATOR.compare).map((name) => runsUnder(join(folder, name), depth - 1)))
  ).flat();
}

/** The runs that some paths stand for: each is a run, a sweep, or any folder of those. */
export async function findRuns(paths: readonly string[]): Promise<FoundRun[]> {
  if (paths.length === 0) throw badInput('the runs', 'none was chosen', 'Give a run or a sweep.');
  const found = await Promise.all(
    paths.map(async (path) => {
      const runs = await runsUnder(resolve(path), DEPTH);
      if (runs.length === 0)
        throw badInput(path, 'holds no run', 'Give a run, a sweep that has begun, or a folder of runs.');
      return runs;
    }),
  );
  const folders = [...new Set(found.flat())];
  if (new Set(folders.map((folder) => basename(folder))).size === folders.length)
    return folders.map((folder) => ({ folder, name: basename(folder) }));
  let common = dirname(folders[0]);
  while (common !== dirname(common) && !folders.every((folder) => isInside(folder, common)))
    common = dirname(common);
  return folders.map((folder) => ({
    folder,
    name: relative(common, folder).split(sep).join('/').replace(':', ''),
  }));
}
