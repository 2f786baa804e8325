import { execFile } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import type { Vector } from '../core/math/vectors.ts';
import { packageFile } from '../core/package-files.ts';
import { openRun } from '../core/runs/open-run.ts';
import type { RunSummary } from '../core/runs/summary.ts';
import { withTemporaryFolder } from '../testing/folders.ts';

export interface Measured<Result> {
  summary: Result;
  /** Of the whole process, from its start: user and system time of all threads. */
  cpuSeconds: number;
  wallSeconds: number;
  peakMegabytes: number;
}

export interface MeasuredRun extends Measured<RunSummary> {
  /** Those of the solving episode, each as a share of its range. Undefined if none solved. */
  solvingActions: Vector[] | undefined;
}

/** Runs a `droplab` command as a user would, in a process of its own. */
export async function measureCommand<Result>(args: readonly (string | number)[]): Promise<Measured<Result>> {
  const usage = pathToFileURL(packageFile('bench', 'report-usage.mjs')).href;
  const command = ['--import', usage, packageFile('dist', 'cli.js'), ...args.map(String), '--json'];
  const began = performance.now();
  const { stdout } = await promisify(execFile)(process.execPath, command, { maxBuffer: 2 ** 26 });
  const [summary, used] = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line) as unknown) as [Result, NodeJS.ResourceUsage];
  return {
    summary,
    cpuSeconds: (used.userCPUTime + used.systemCPUTime) / 1e6,
    wallSeconds: (performance.now() - began) / 1000,
    peakMegabytes: used.maxRSS / 1024,
  };
}

export function measureRun(args: readonly (string | number)[]): Promise<MeasuredRun> {
  return withTemporaryFolder(async (out) => {
    const measured = await measureCommand<RunSummary>(['run', ...args, '--out', out]);
    const { solvedEpisode } = measured.summary;
    const solvingActions = solvedEpisode === null ? undefined : await scaledActions(out, solvedEpisode);
    return { ...measured, solvingActions };
  });
}

async function scaledActions(folder: string, episode: number): Promise<Vector[]> {
  const { manifest, episodes } = await openRun(folder);
  const bounds = manifest?.scenario.actions ?? [];
  return episodes[episode - 1].actions.map((action) =>
    bounds.map(({ low, high }, j) => (action[j] - low) / (high - low)),
  );
}

/** As many seeds at a time as there are cores. */
export async function forSeeds<Result>(
  firstSeed: number,
  count: number,
  measure: (seed: number) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  let next = 0;
  const work = async (): Promise<void> => {
    for (let i = next++; i < count; i = next++) results[i] = await measure(firstSeed + i);
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  return results;
}

/** One run per seed, each on one thread. */
export function measureSeeds(
  args: readonly (string | number)[],
  firstSeed: number,
  count: number,
): Promise<MeasuredRun[]> {
  return forSeeds(firstSeed, count, (seed) => measureRun([...args, '--seed', seed, '--threads', 1]));
}
