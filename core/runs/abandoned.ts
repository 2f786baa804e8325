import type { Problem } from '../errors.ts';
import { lockRun, releaseLockOfThread } from './lock.ts';
import { endingOf, readManifest, writeManifest } from './manifest.ts';

/** Records the end of a run whose thread was ended, or crashed, before it could do so itself. */
export async function closeAbandonedRun(folder: string, thread: number, problem: Problem): Promise<void> {
  if (!(await releaseLockOfThread(folder, thread))) return;
  const lock = await lockRun(folder);
  try {
    await writeManifest(folder, { ...(await readManifest(folder)), ...endingOf(problem) });
  } finally {
    await lock.release();
  }
}
