import { randomBytes } from 'node:crypto';
import { mkdir, open, readdir, readFile, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { badInput, codeOf, failure, isDroplabError, messageOf, type DroplabError } from '../errors.ts';
import { LIMITS } from '../limits.ts';

const FREE_SPACE = 'Free some space, then try again. A run keeps its finished episodes and can be resumed.';
const CHECK_PATH = 'Check the path.';

/** A failed system call, in a user's terms. */
export function fileError(path: string, error: unknown): DroplabError {
  if (isDroplabError(error)) return error;
  switch (codeOf(error)) {
    case 'ENOENT':
      return badInput(path, 'does not exist', CHECK_PATH);
    case 'ENOTDIR':
    case 'EEXIST':
      return badInput(path, 'has a file where a folder is needed', CHECK_PATH);
    case 'ENAMETOOLONG':
      return badInput(path, 'is too long a name', CHECK_PATH);
    case 'EACCES':
    case 'EPERM':
    case 'EROFS':
      return failure(path, 'permission is denied', 'Check the permissions, or choose another folder.');
    case 'ENOSPC':
      return failure(path, 'the disk is full', FREE_SPACE);
    case 'EDQUOT':
    case 'EFBIG':
      return failure(path, 'the disk quota or the file size limit is reached', FREE_SPACE);
    default:
      return failure(path, messageOf(error), 'Check the disk and the path, then try again.');
  }
}

/** Runs file operations on `path`, and explains any failure. */
export async function onFile<Result>(path: string, action: () => Promise<Result>): Promise<Result> {
  try {
    return await action();
  } catch (error) {
    throw fileError(path, error);
  }
}

export async function pathKind(path: string): Promise<'file' | 'folder' | undefined> {
  const info = await stat(path).catch(() => undefined);
  return info && (info.isDirectory() ? 'folder' : 'file');
}

export function readBytes(path: string): Promise<Buffer> {
  return onFile(path, async () => {
    const info = await stat(path);
    if (!info.isFile() && !info.isFIFO())
      throw badInput(
        path,
        info.isDirectory() ? 'is a folder, not a file' : 'is not a regular file',
        CHECK_PATH,
      );
    if (info.size > LIMITS.fileBytes) {
      const [size, limit] = [info.size, LIMITS.fileBytes].map((bytes) => Math.ceil(bytes / 2 ** 20));
      throw badInput(
        path,
        `has ${size} MB, and the limit is ${limit} MB`,
        'Split the file, or check that it is the right one.',
      );
    }
    return readFile(path);
  });
}

export function listFolder(path: string): Promise<string[]> {
  return onFile(path, () => readdir(path));
}

/** Empty if there is no such folder. */
export async function listFolderIfAny(path: string): Promise<string[]> {
  return (await pathKind(path)) === 'folder' ? listFolder(path) : [];
}

export async function makeFolder(path: string): Promise<void> {
  await onFile(path, () => mkdir(path, { recursive: true }));
}

/** What Windows answers while another program, such as OneDrive or a virus scanner, has the file open. */
const IN_USE_CODES = ['EPERM', 'EACCES', 'EBUSY'];
/** About 5 s in all. */
const RETRY_DELAYS_MS = [10, 20, 40, 80, 160, 320, 640, 1_280, 2_560];

/** Tries `action` again after each delay, for as long as Windows says that `path` is in use. */
export async function retryWhileInUse(
  path: string,
  action: () => Promise<void>,
  delaysMs: readonly number[] = RETRY_DELAYS_MS,
): Promise<void> {
  for (let attempt = 0; ; attempt++) {
    try {
      await action();
      return;
    } catch (error) {
      if (process.platform !== 'win32' || !IN_USE_CODES.includes(codeOf(error) ?? '')) throw error;
    }
    if (attempt === delaysMs.length)
      throw failure(
        path,
        'is open in another program, or permission is denied',
        'Close that program or pause OneDrive, check the permissions, then try again.',
      );
    await sleep(delaysMs[attempt]);
  }
}

/** Renames a file or a folder, and waits a bounded time for other programs to let go of it. */
export function movePath(from: string, to: string): Promise<void> {
  return retryWhileInUse(to, () => rename(from, to));
}

const PARTIAL = /^\..*\.[0-9a-f]{8}\.partial$/;

/** True for what `publish` leaves behind when its process is killed. */
export function isPartial(name: string): boolean {
  return PARTIAL.test(name);
}

export async function removePartials(folder: string): Promise<void> {
  for (const name of (await listFolderIfAny(folder)).filter(isPartial))
    await rm(join(folder, name), { recursive: true, force: true });
}

/** Has `write` make a file or folder under a hidden name, then renames it: readers see all of it or none. */
export function publish(path: string, write: (temporary: string) => Promise<void>): Promise<void> {
  const temporary = join(dirname(path), `.${basename(path)}.${randomBytes(4).toString('hex')}.partial`);
  return onFile(path, async () => {
    try {
      await write(temporary);
      await movePath(temporary, path);
    } catch (error) {
      // If it is held open too, `removePartials` takes it later; the first error is the one to report.
      await rm(temporary, { recursive: true, force: true }).catch(() => undefined);
      throw error;
    }
  });
}

/** Replaces a file in one step. A `durable` one is also on the disk, and named there, when this returns. */
export async function writeAtomically(
  path: string,
  data: string | Uint8Array,
  { durable = false } = {},
): Promise<void> {
  await publish(path, async (temporary) => {
    const file = await open(temporary, 'wx');
    try {
      await file.writeFile(data);
      if (durable) await file.sync();
    } finally {
      await file.close();
    }
  });
  if (durable) await syncFolder(dirname(path));
}

export async function requireNew(path: string): Promise<void> {
  if (await pathKind(path))
    throw badInput(
      path,
      'already exists, and nothing is ever overwritten',
      'Choose another name, or remove it.',
    );
}

/** `stem` with the ending, or with -2, -3 and so on before it if that is taken. */
export async function freePath(stem: string, ending = ''): Promise<string> {
  for (let copy = 1; ; copy++) {
    const candidate = `${stem}${copy > 1 ? `-${copy}` : ''}${ending}`;
    if (!(await pathKind(candidate))) return candidate;
  }
}

export async function writeNewFile(path: string, data: string | Uint8Array): Promise<void> {
  await requireNew(path);
  await makeFolder(dirname(path));
  await writeAtomically(path, data);
}

/** Windows and some network file systems cannot sync a folder; there the rename is all we can do. */
async function syncFolder(path: string): Promise<void> {
  const folder = await open(path, 'r').catch(() => undefined);
  await folder?.sync().catch(() => undefined);
  await folder?.close();
}

export function isInside(path: string, root: string): boolean {
  const way = relative(root, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}
