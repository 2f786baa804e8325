import { setMaxListeners } from 'node:events';
import { availableParallelism } from 'node:os';
import { problemOf, type Problem } from '../../core/errors.ts';
import { range } from '../../core/math/vectors.ts';
import { startJob } from '../jobs/job.ts';
import { startCell, type Launch } from './cells.ts';
import type { Assignment, Executor } from './run-sweep.ts';
import type { Cell } from './spec.ts';

/** Returns what ended it, if it did not finish. */
export async function runCell(
  { folder, sweep, signal }: Pick<Assignment, 'folder' | 'sweep' | 'signal'>,
  cell: Cell,
  threads: number,
  launch: Launch = startJob,
): Promise<Problem | undefined> {
  try {
    const job = await startCell(folder, sweep, cell, { threads }, launch);
    const stop = (): void => job.stop();
    if (signal.aborted) stop();
    signal.addEventListener('abort', stop);
    await job.result.finally(() => signal.removeEventListener('abort', stop));
    return undefined;
  } catch (error) {
    return problemOf(error);
  }
}

/** A run per core. One that fails stops no other. */
export function onCores(cores = availableParallelism(), launch?: Launch): Executor {
  return async (assignment) => {
    const { cells, signal } = assignment;
    const waiting = [...cells];
    const lanes = Math.min(cores, cells.length);
    // Every lane listens for the stop, and Node warns of more than ten listeners.
    setMaxListeners(0, signal);
    const work = async (): Promise<void> => {
      for (let cell = waiting.shift(); cell && !signal.aborted; cell = waiting.shift()) {
        const problem = await runCell(assignment, cell, Math.floor(cores / lanes), launch);
        if (problem?.kind !== 'interrupted') await assignment.report(cell, problem);
      }
    };
    await Promise.all(range(lanes).map(work));
    return signal.aborted ? 'stopped' : 'finished';
  };
}

/** One run at a time, on the user's word. After any fault or stop, the rest wait for a new one. */
export function onArm(launch: Launch): Executor {
  return async (assignment) => {
    for (const cell of assignment.cells) {
      if (assignment.signal.aborted) return 'waiting';
      const problem = await runCell(assignment, cell, 0, launch);
      if (problem?.kind !== 'interrupted') await assignment.report(cell, problem);
      if (problem) return 'waiting';
    }
    return 'finished';
  };
}
