import { badInput, type Problem } from '../../core/errors.ts';
import { listFolderIfAny, makeFolder } from '../../core/io/files.ts';
import { inBatches } from '../../core/queue.ts';
import { lockRun } from '../../core/runs/lock.ts';
import { startJob } from '../jobs/job.ts';
import { reportOnCell, type CellReport } from './cells.ts';
import { isQueued } from './slurm-commands.ts';
import { cellsOf, type Cell } from './spec.ts';
import { isSweepFolder, readSweep, writeSweep, type Sweep } from './sweep-file.ts';

/** What an executor is given. */
export interface Assignment {
  folder: string;
  sweep: Sweep;
  /** Those that have work to do. */
  cells: readonly Cell[];
  signal: AbortSignal;
  /** A run has ended. `problem` is why it failed, if its folder does not say. */
  report(cell: Cell, problem?: Problem): Promise<void>;
  say: (line: string) => void;
  save: (changes: Partial<Sweep>) => Promise<void>;
}

/** Returns how it leaves the sweep. `running` is one that goes on without this process. */
export type Executor = (assignment: Assignment) => Promise<Sweep['status']>;

export interface SweepListeners {
  signal: AbortSignal;
  /** `left` is how many runs are still to end. */
  onRun?: (run: CellReport, left: number) => void;
  say?: (line: string) => void;
  warn?: (problem: Problem) => void;
}

/** What `sweep` prints with --json. */
export interface SweepReport {
  folder: string;
  status: Sweep['status'];
  slurmJob: string | null;
  /** How many runs had work to do. */
  started: number;
  runs: CellReport[];
}

/** A sweep that has been checked, and whose folder no other process is working on. */
export class OpenSweep {
  private constructor(
    readonly folder: string,
    private sweep: Sweep,
    private readonly cells: readonly Cell[],
    private readonly warnings: readonly Problem[],
    readonly release: () => Promise<void>,
  ) {}

  /** Nothing is written unless every cell can run. */
  static async open(folder: string, wanted: Sweep): Promise<OpenSweep> {
    const isSweep = await isSweepFolder(folder);
    if (!isSweep && (await listFolderIfAny(folder)).some((name) => !name.startsWith('.')))
      throw badInput(
        folder,
        'is not empty, and is no sweep',
        'Choose a new or empty folder, or that of this sweep.',
      );
    const { missing, warnings } = await startJob('surveySweep', {
      folder,
      spec: wanted.spec,
      twin: wanted.twin,
    }).result;
    await makeFolder(folder);
    const lock = await lockRun(folder);
    try {
      const sweep = { ...(isSweep && (await readSweep(folder))), ...wanted };
      // Two executors would fight over the runs.
      if (
        sweep.executor === 'local' &&
        sweep.slurmJob !== undefined &&
        (await isQueued(sweep.slurmJob).catch(() => false))
      )
        throw badInput(
          folder,
          `is being run by Slurm's job ${sweep.slurmJob}`,
          'Follow it with --executor slurm, or end it with --cancel.',
        );
      await writeSweep(folder, sweep);
      const names = new Set(missing);
      return new OpenSweep(
        folder,
        sweep,
        cellsOf(sweep.spec).filter(({ name }) => names.has(name)),
        warnings,
        () => lock.release(),
      );
    } catch (error) {
      await lock.release();
      throw error;
    }
  }

  get hasWork(): boolean {
    return this.cells.length > 0;
  }

  /** Does what is missing, and lets go of the folder. */
  async run(
    executor: Executor,
    { signal, onRun, say = () => undefined, warn }: SweepListeners,
  ): Promise<SweepReport> {
    const { folder, cells } = this;
    const problems = new Map<string, Problem>();
    const look = async (cell: Cell): Promise<CellReport> => {
      const [report, problem] = [await reportOnCell(folder, cell), problems.get(cell.name)];
      return problem && report.status !== 'failed' ? { ...report, status: 'failed', problem } : report;
    };
    const save = (changes: Partial<Sweep>): Promise<void> =>
      writeSweep(folder, (this.sweep = { ...this.sweep, ...changes }));
    let left = cells.length;
    const report: Assignment['report'] = async (cell, problem) => {
      if (problem) problems.set(cell.name, problem);
      const run = await look(cell);
      onRun?.(run, --left);
    };
    let status: Sweep['status'] = 'stopped';
    try {
      for (const warning of this.warnings) warn?.(warning);
      status = this.hasWork
        ? await executor({ folder, sweep: this.sweep, cells, signal, report, say, save })
        : 'finished';
    } finally {
      await save({ status }).finally(this.release);
    }
    return {
      folder,
      status,
      slurmJob: this.sweep.slurmJob ?? null,
      started: cells.length,
      runs: await inBatches(cellsOf(this.sweep.spec), look),
    };
  }
}
