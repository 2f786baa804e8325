import { randomBytes } from 'node:crypto';
import { readFile, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { threadId } from 'node:worker_threads';
import { codeOf, failure } from '../errors.ts';
import { listFolder, onFile } from '../io/files.ts';

// A writer first makes an empty file whose name says who it is, then looks for others. Of two that come at
// once, at least one sees the other. No name is used twice, so a dead writer's file is always safe to remove.

const LOCK_NAME = /^\.lock-(\d+)-(\d+)-(\d+)-[0-9a-f]+-(.*)$/;
const HEARTBEAT_MS = 10_000;
/** Where a process cannot be identified, as on another computer, it counts as dead after this long a silence. */
const SILENCE_MS = 180_000;
const ATTEMPTS = 4;

interface Writer {
  name: string;
  pid: number;
  thread: number;
  /** Tells the process from a later one with the same id; 0 where the system does not say. */
  birth: number;
  host: string;
}

export interface RunLock {
  /** Throws if another computer has taken over, having heard nothing for too long. */
  confirm(): Promise<void>;
  release(): Promise<void>;
}

const HOST = hostname().replace(/[^\w.-]/g, '_');

export function isLockFile(name: string): boolean {
  return LOCK_NAME.test(name);
}

function writersAmong(names: readonly string[]): Writer[] {
  return names.flatMap((name) => {
    const match = LOCK_NAME.exec(name);
    return match
      ? [{ name, pid: Number(match[1]), thread: Number(match[2]), birth: Number(match[3]), host: match[4] }]
      : [];
  });
}

/** Linux's start time of a process; -1 if it is dead and not yet reaped, and 0 if unknown. */
async function birthOf(pid: number): Promise<number> {
  const status = await readFile(`/proc/${pid}/stat`, 'utf8').catch(() => '');
  const fields = status.slice(status.lastIndexOf(')') + 2).split(' ');
  return fields[0] === 'Z' ? -1 : Number(fields.at(19) ?? 0);
}

function processExists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

async function isAlive(folder: string, writer: Writer): Promise<boolean> {
  if (writer.host === HOST) {
    if (!processExists(writer.pid)) return false;
    const birth = await birthOf(writer.pid);
    if (birth !== 0) return birth === writer.birth;
  }
  const info = await stat(join(folder, writer.name)).catch(() => undefined);
  return info !== undefined && Date.now() - info.mtimeMs < SILENCE_MS;
}

/** `names` are those of the folder's files. */
export async function isBeingWritten(folder: string, names: readonly string[]): Promise<boolean> {
  return (await Promise.all(writersAmong(names).map((writer) => isAlive(folder, writer)))).includes(true);
}

/** Removes the lock of one of this process's threads, which was ended before it could. False if it had none. */
export async function releaseLockOfThread(folder: string, thread: number): Promise<boolean> {
  const own = writersAmong(await listFolder(folder)).find(
    (writer) => writer.host === HOST && writer.pid === process.pid && writer.thread === thread,
  );
  if (own) await rm(join(folder, own.name), { force: true });
  return own !== undefined;
}

export async function lockRun(folder: string): Promise<RunLock> {
  const birth = await birthOf(process.pid);
  for (let attempt = 1; ; attempt++) {
    const name = `.lock-${process.pid}-${threadId}-${birth}-${randomBytes(4).toString('hex')}-${HOST}`;
    const path = join(folder, name);
    await onFile(folder, () => writeFile(path, '', { flag: 'wx' }));
    const rival = await findRival(folder, name);
    if (!rival) return hold(folder, path);
    await rm(path, { force: true });
    if (attempt === ATTEMPTS) {
      throw failure(
        folder,
        `is being written by process ${rival.pid} on ${rival.host}`,
        'Wait for it to end, or stop it. Use another --out for a second run.',
      );
    }
    await sleep(10 + 60 * Math.random());
  }
}

async function findRival(folder: string, own: string): Promise<Writer | undefined> {
  for (const writer of writersAmong(await listFolder(folder))) {
    if (writer.name === own) continue;
    if (await isAlive(folder, writer)) return writer;
    await rm(join(folder, writer.name), { force: true });
  }
  return undefined;
}

function hold(folder: string, path: string): RunLock {
  const touch = (): Promise<void> => utimes(path, new Date(), new Date());
  const heartbeat = setInterval(() => void touch().catch(() => undefined), HEARTBEAT_MS).unref();
  return {
    confirm: () =>
      touch().catch(() => {
        throw failure(
          folder,
          'was moved, removed or taken over by another process',
          'Look at the folder, and resume the run if nothing else is writing it.',
        );
      }),
    release() {
      clearInterval(heartbeat);
      return rm(path, { force: true });
    },
  };
}
