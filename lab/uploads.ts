import { randomBytes } from 'node:crypto';
import { appendFile, rm } from 'node:fs/promises';
import { basename, dirname, extname, join } from 'node:path';
import * as z from 'zod';
import { badInput } from '../core/errors.ts';
import { freePath, listFolder, makeFolder, movePath, onFile, pathKind } from '../core/io/files.ts';
import { classify, isZipFile, OPENABLE, SHELVES, type Opened } from './access.ts';
import { startJob } from './jobs/job.ts';

const MAX_UPLOAD = { bytes: 2 * 2 ** 30, pieces: 50_000 };

/** A path inside an upload, in parts. None can climb out of it, or name a drive or a hidden file. */
export const uploadPathSchema = z
  .array(
    z
      .string()
      .max(200)
      .regex(/^[^.\\/:\p{Cc}][^\\/:\p{Cc}]*$/u, 'must be a plain file or folder name'),
  )
  .min(1)
  .max(12);

interface Upload {
  folder: string;
  bytes: number;
  pieces: number;
}

/** A browser gives a page the contents of a dropped folder but not its path, so it is copied into the workspace. */
export class Uploads {
  private readonly open = new Map<string, Upload>();

  constructor(private readonly workspace: string) {}

  async begin(): Promise<string> {
    const id = randomBytes(8).toString('hex');
    const folder = join(this.workspace, '.uploads', id);
    await makeFolder(folder);
    this.open.set(id, { folder, bytes: 0, pieces: 0 });
    return id;
  }

  async append(id: string, path: readonly string[], data: Buffer): Promise<void> {
    const upload = this.find(id);
    upload.bytes += data.length;
    if (upload.bytes > MAX_UPLOAD.bytes || ++upload.pieces > MAX_UPLOAD.pieces) {
      await this.discard(id);
      throw badInput(
        path[0],
        'is over 2 GB or 50,000 files',
        'Open it in place, with `droplab serve <path>`.',
      );
    }
    const file = join(upload.folder, ...path);
    await makeFolder(dirname(file));
    await onFile(file, () => appendFile(file, data));
  }

  /** Moves the one file or folder that was sent to its place in the workspace, under a name that is free. */
  async finish(id: string): Promise<Opened> {
    try {
      const { folder } = this.find(id);
      const names = await listFolder(folder);
      if (names.length === 1 && isZipFile(names[0])) return await this.unpack(join(folder, names[0]));
      const found =
        names.length === 1 ? await classify(join(folder, names[0])).catch(() => undefined) : undefined;
      if (!found || found.path === folder) {
        throw badInput(
          names.join(', ') || 'the upload',
          'is not a run folder, a scenario, a robot or a planning problem',
          OPENABLE,
        );
      }
      return { kind: found.kind, path: await this.shelve(found.path, SHELVES[found.kind]) };
    } finally {
      await this.discard(id);
    }
  }

  /** Keeps files in a folder of the workspace, and returns their path. Several files become one folder. */
  async keep(id: string, shelf: string): Promise<string> {
    try {
      const { folder } = this.find(id);
      const names = await listFolder(folder);
      return await this.shelve(names.length === 1 ? join(folder, names[0]) : folder, shelf);
    } finally {
      await this.discard(id);
    }
  }

  /** Each run of a zip goes among the workspace's runs. Returns the first. */
  async unpack(zip: string): Promise<Opened> {
    const id = await this.begin();
    try {
      const runs = await startJob('unpackRuns', {
        zip,
        out: join(this.find(id).folder, basename(zip, extname(zip))),
      }).result;
      const paths: string[] = [];
      for (const run of runs) paths.push(await this.shelve(run, SHELVES.run));
      return { kind: 'run', path: paths[0] };
    } finally {
      await this.discard(id);
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.open.keys()].map((id) => this.discard(id)));
  }

  /** Moves something into a folder of the workspace, under a name that is free. */
  private async shelve(path: string, shelf: string): Promise<string> {
    const ending = (await pathKind(path)) === 'folder' ? '' : extname(path);
    const destination = await freePath(join(this.workspace, shelf, basename(path, ending)), ending);
    await makeFolder(dirname(destination));
    await onFile(destination, () => movePath(path, destination));
    return destination;
  }

  private find(id: string): Upload {
    const upload = this.open.get(id);
    if (!upload) throw badInput('the upload', 'has ended', 'Open the folder again.');
    return upload;
  }

  private async discard(id: string): Promise<void> {
    const upload = this.open.get(id);
    this.open.delete(id);
    if (upload) await rm(upload.folder, { recursive: true, force: true });
  }
}
