import { createHash } from 'node:crypto';
import { readdir, realpath } from 'node:fs/promises';
import { join } from 'node:path';
import { badInput } from '../../core/errors.ts';
import { isInside, onFile } from '../../core/io/files.ts';

/** A run folder, and where the lab keeps what it adds to it. */
export interface RunPlace {
  folder: string;
  /** The folder itself for a run in the workspace. Others are never written to, so theirs is in the workspace. */
  extras: string;
}

/** Both paths are real ones, without links. */
export function placeOf(folder: string, workspace: string): RunPlace {
  if (isInside(folder, workspace)) return { folder, extras: folder };
  return {
    folder,
    extras: join(workspace, '.opened', createHash('sha256').update(folder).digest('hex').slice(0, 24)),
  };
}

/** A colleague's folder could hold a link named like a result file that leads to a private one. */
export async function refuseEscapingLinks(folder: string, depth: number, root = folder): Promise<void> {
  for (const entry of await onFile(folder, () => readdir(folder, { withFileTypes: true }))) {
    const path = join(folder, entry.name);
    if (entry.isSymbolicLink() && !isInside(await realpath(path).catch(() => root), root)) {
      throw badInput(
        path,
        'is a link to something outside its run',
        'Replace the link by a copy of the file.',
      );
    }
    // A hidden folder may be one that a run is still writing, and about to be renamed.
    if (entry.isDirectory() && depth > 0 && !entry.name.startsWith('.'))
      await refuseEscapingLinks(path, depth - 1, root);
  }
}
