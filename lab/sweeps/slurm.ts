import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import * as z from 'zod';
import { badInput, describeProblem, failure, problemOf, type Problem } from '../../core/errors.ts';
import { makeFolder, writeAtomically } from '../../core/io/files.ts';
import { readChecked } from '../../core/io/text.ts';
import { sum } from '../../core/math/statistics.ts';
import { range } from '../../core/math/vectors.ts';
import { packageFile } from '../../core/package-files.ts';
import { inBatches } from '../../core/queue.ts';
import { count, singleQuoted } from '../../core/text.ts';
import { reportOnCell, type CellReport } from './cells.ts';
import { runCell } from './local.ts';
import type { Assignment, Executor } from './run-sweep.ts';
import { arrayLimit, cancelJob, isQueued, submitArray, type SlurmResources } from './slurm-commands.ts';
import { cellsOf, type Cell } from './spec.ts';
import { readSweep, writeSweep } from './sweep-file.ts';

export interface SlurmOptions extends SlurmResources {
  /** The most tasks that run at once. */
  jobs?: number | undefined;
  /** When this is aborted, the array is left to itself. */
  detach?: AbortSignal | undefined;
}

const SLURM_FOLDER = 'slurm';
const TASKS_FILE = 'tasks.json';
/** Milliseconds. A controller is shared, so it is asked less and less often. */
const POLL = { first: 500, last: 20_000, growth: 1.15 };
/** Arrays in a row that may add no episode before the rest is given up. */
const FRUITLESS_ARRAYS = 3;
/** A task that was killed on another node leaves a lock, which lapses after three minutes. */
const LOCK_WAIT_SECONDS = 200;

async function submit(
  { folder, say, save }: Assignment,
  cells: readonly Cell[],
  options: SlurmOptions,
): Promise<string> {
  const size = Math.min(cells.length, await arrayLimit());
  const tasks = range(size).map((task) => cells.filter((_, i) => i % size === task).map(({ name }) => name));
  const logs = join(folder, SLURM_FOLDER);
  const command = [process.execPath, packageFile('dist', 'cli.js'), 'sweep-task', folder]
    .map(singleQuoted)
    .join(' ');
  await makeFolder(logs);
  await writeAtomically(join(logs, TASKS_FILE), `${JSON.stringify(tasks)}\n`, { durable: true });
  await writeAtomically(join(logs, 'job.sh'), `#!/bin/sh\nexec ${command} "$SLURM_ARRAY_TASK_ID"\n`);
  const slurmJob = await submitArray(join(logs, 'job.sh'), logs, size, options.jobs, options);
  await save({ slurmJob });
  say(
    `Submitted job ${slurmJob}: ${count(cells.length, 'run')} in ${count(size, 'task')}. Its logs are in ${logs}.`,
  );
  return slurmJob;
}

/** The runs that have yet to end, and what is known of each. */
class Outstanding {
  constructor(
    private readonly assignment: Assignment,
    public runs: CellReport[],
  ) {}

  get episodes(): number {
    return sum(this.runs.map(({ returns }) => returns.length));
  }

  /** Until the array has gone, a run that was finished or failed before it may still be waiting for its task. */
  async refresh(isOver: boolean): Promise<void> {
    const now = await inBatches(this.runs, (cell) => reportOnCell(this.assignment.folder, cell));
    const hasEnded = now.map(
      (run, i) =>
        ['finished', 'failed'].includes(run.status) &&
        (isOver || run.status !== this.runs[i].status || run.returns.length > this.runs[i].returns.length),
    );
    for (const run of now.filter((_, i) => hasEnded[i])) await this.assignment.report(run);
    this.runs = now.filter((_, i) => !hasEnded[i]);
  }
}

/** Returns once the array has gone, or the user has had enough. */
async function follow(
  job: string,
  outstanding: Outstanding,
  { say }: Assignment,
  signal: AbortSignal,
): Promise<void> {
  let lastComplaint = '';
  const complain = (error: unknown): boolean => {
    const complaint = describeProblem({ ...problemOf(error), remedy: undefined });
    if (complaint !== lastComplaint) say(`Still waiting: ${(lastComplaint = complaint)}`);
    return true;
  };
  for (let wait = POLL.first; !signal.aborted; wait = Math.min(POLL.last, wait * POLL.growth)) {
    if (!(await isQueued(job).catch(complain))) return;
    await outstanding.refresh(false);
    await sleep(wait, undefined, { signal }).catch(() => undefined);
  }
}

/** One job array on a shared file system. Slurm requeues what it preempts; what times out or is killed goes into a next array. */
export function onSlurm(options: SlurmOptions): Executor {
  return async (assignment) => {
    const { folder, sweep, cells, signal, say } = assignment;
    const leaving = AbortSignal.any([signal, ...(options.detach ? [options.detach] : [])]);
    const outstanding = new Outstanding(
      assignment,
      await inBatches(cells, (cell) => reportOnCell(folder, cell)),
    );
    let job = sweep.slurmJob !== undefined && (await isQueued(sweep.slurmJob)) ? sweep.slurmJob : undefined;
    if (job) say(`Following job ${job}, which is still there.`);
    for (let fruitless = 0; outstanding.runs.length > 0 && fruitless < FRUITLESS_ARRAYS; job = undefined) {
      const before = { runs: outstanding.runs.length, episodes: outstanding.episodes };
      job ??= await submit(assignment, outstanding.runs, options);
      await follow(job, outstanding, assignment, leaving);
      if (signal.aborted) await cancelJob(job);
      if (leaving.aborted) return signal.aborted ? 'stopped' : 'running';
      if ((await readSweep(folder)).status === 'stopped') return 'stopped';
      await outstanding.refresh(true);
      fruitless =
        outstanding.runs.length < before.runs || outstanding.episodes > before.episodes ? 0 : fruitless + 1;
    }
    const remedy = `Read the logs in ${join(folder, SLURM_FOLDER)}. Each node must see this folder and Droplab at the same paths, and an episode must fit in --time and --memory.`;
    for (const run of outstanding.runs)
      await assignment.report(
        run,
        failure(run.name, `got no further in ${FRUITLESS_ARRAYS} jobs`, remedy).problem,
      );
    return 'finished';
  };
}

/** A process that is following the job sees the new status, and submits no other. */
export async function cancelOnSlurm(folder: string): Promise<string> {
  const sweep = await readSweep(folder);
  if (sweep.slurmJob === undefined)
    throw badInput(folder, 'was never submitted to Slurm', 'Stop a local sweep with Ctrl-C, or in the lab.');
  if (sweep.status === 'running') await writeSweep(folder, { ...sweep, status: 'stopped' });
  await cancelJob(sweep.slurmJob);
  return sweep.slurmJob;
}

/** What one task of the array does, on its node. Returns what went wrong. */
export async function runTask(folder: string, task: number, signal: AbortSignal): Promise<Problem[]> {
  const sweep = await readSweep(folder);
  const names =
    (await readChecked(join(folder, SLURM_FOLDER, TASKS_FILE), z.array(z.array(z.string())))).at(task) ?? [];
  const problems: Problem[] = [];
  for (const cell of cellsOf(sweep.spec).filter(({ name }) => names.includes(name))) {
    for (
      let waited = 0;
      waited < LOCK_WAIT_SECONDS &&
      !signal.aborted &&
      (await reportOnCell(folder, cell)).status === 'running';
      waited++
    )
      await sleep(1_000);
    if (signal.aborted) break;
    const problem = await runCell(
      { folder, sweep, signal },
      cell,
      Number(process.env.SLURM_CPUS_PER_TASK) || 1,
    );
    if (problem) problems.push({ ...problem, place: [cell.name, problem.place].filter(Boolean).join(': ') });
  }
  return problems;
}
