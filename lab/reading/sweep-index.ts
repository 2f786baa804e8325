import { basename } from 'node:path';
import { problemOf, type Problem } from '../../core/errors.ts';
import { listFolderIfAny } from '../../core/io/files.ts';
import { isBeingWritten } from '../../core/runs/lock.ts';
import { cellsOf, type SweepSpec } from '../sweeps/spec.ts';
import { readSweep, type Sweep } from '../sweeps/sweep-file.ts';

/** A sweep as lists show it. Its runs are in the list of runs. */
export interface SweepEntry {
  folder: string;
  name: string;
  status: Sweep['status'] | 'interrupted' | 'damaged';
  executor: Sweep['executor'] | null;
  spec: SweepSpec | null;
  size: number;
  problem: Problem | null;
}

export async function describeSweep(folder: string): Promise<SweepEntry> {
  const name = basename(folder);
  try {
    const isAttended = await isBeingWritten(folder, await listFolderIfAny(folder));
    const { spec, status, executor } = await readSweep(folder);
    const isLeft = status === 'running' && executor === 'local' && !isAttended;
    return {
      folder,
      name,
      status: isLeft ? (spec.arm === undefined ? 'interrupted' : 'waiting') : status,
      executor,
      spec,
      size: cellsOf(spec).length,
      problem: null,
    };
  } catch (error) {
    return {
      folder,
      name,
      status: 'damaged',
      executor: null,
      spec: null,
      size: 0,
      problem: problemOf(error),
    };
  }
}
