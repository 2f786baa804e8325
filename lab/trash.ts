import { randomBytes } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { badInput } from '../core/errors.ts';
import { listFolder, listFolderIfAny, makeFolder, movePath, onFile, pathKind } from '../core/io/files.ts';
import { isBeingWritten } from '../core/runs/lock.ts';
import { SHELVES, type Access } from './access.ts';

const KEPT_DAYS = 30;

/** Deleting that can be undone. A run of the workspace moves to `.trash`; any other is only taken off the list. */
export class Trash {
  private readonly folder: string;
  private readonly undoers = new Map<string, () => Promise<void>>();

  constructor(private readonly access: Access) {
    this.folder = join(access.root, '.trash');
  }

  /** Returns the ticket that `restore` takes. */
  async remove(path: string): Promise<string> {
    const ticket = `${Date.now()}-${randomBytes(4).toString('hex')}`;
    const kind = (['run', 'sweep'] as const).find((each) => this.access.opened(each).includes(path));
    if (kind) {
      await this.access.revoke(path);
      this.undoers.set(ticket, () => this.access.grant({ kind, path }));
      return ticket;
    }
    const run = await this.access.check(path);
    const [runs, sweeps] = [SHELVES.run, SHELVES.sweep].map((shelf) => join(this.access.root, shelf));
    if (dirname(run) !== runs && dirname(run) !== sweeps && dirname(dirname(run)) !== sweeps)
      throw badInput(path, 'is not a run or a sweep of the workspace', 'Choose one from the list.');
    if (await isBeingWritten(run, await listFolder(run)))
      throw badInput(path, 'is still running', 'Stop it first.');
    const kept = join(this.folder, ticket, basename(run));
    await makeFolder(dirname(kept));
    await onFile(run, () => movePath(run, kept));
    this.undoers.set(ticket, async () => {
      if (await pathKind(run))
        throw badInput(run, 'exists again', `Move it away, or take the deleted run from ${kept}.`);
      await onFile(kept, () => movePath(kept, run));
    });
    return ticket;
  }

  async restore(ticket: string): Promise<void> {
    const undo = this.undoers.get(ticket);
    if (!undo)
      throw badInput(
        'the deleted run',
        'is not one that this lab has deleted since it started',
        `Look for it in ${this.folder}.`,
      );
    await undo();
    this.undoers.delete(ticket);
  }

  async purgeOld(now = Date.now()): Promise<void> {
    for (const ticket of await listFolderIfAny(this.folder)) {
      const deletedAt = Number(/^(\d+)-[0-9a-f]{8}$/.exec(ticket)?.[1]);
      if (now - deletedAt > KEPT_DAYS * 86_400_000)
        await rm(join(this.folder, ticket), { recursive: true, force: true });
    }
  }
}
