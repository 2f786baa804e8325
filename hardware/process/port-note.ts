import { createHash } from 'node:crypto';
import { readFile, realpath, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import * as z from 'zod';
import { failure } from '../../core/errors.ts';
import { writeAtomically } from '../../core/io/files.ts';
import { Queue } from '../../core/queue.ts';
import type { ArmRecord } from '../arms/arm-file.ts';
import { tellUser } from './notice.ts';

// A process that has lost its owner leaves a note on its port, for the next program that wants it. A lock would not
// say what it is doing, and a CAN interface has none.

/** Milliseconds. A note is written again and again, so that one whose process was killed goes stale. */
const RENEW_EVERY = 500;
const STALE_AFTER = 3_000;
const LOOK_EVERY = 100;
/** Seconds. A park at the presets' speeds takes under ten. */
const LONGEST_WAIT = 60;

const noteSchema = z.object({ pid: z.int(), obstacle: z.string().optional() });
type Note = z.output<typeof noteSchema>;

async function noteFile({ port = '', serialNumber }: ArmRecord): Promise<string> {
  const device = serialNumber ?? (await realpath(port).catch(() => port));
  const key = createHash('sha256').update(`${process.getuid?.()} ${device}`).digest('hex');
  return join(tmpdir(), `droplab-port-${key.slice(0, 16)}.json`);
}

/** Another user's file is not believed. */
async function readNote(path: string): Promise<Note | undefined> {
  try {
    const { mtimeMs, uid } = await stat(path);
    if (Math.abs(Date.now() - mtimeMs) > STALE_AFTER || uid !== (process.getuid?.() ?? uid)) return undefined;
    return noteSchema.parse(JSON.parse(await readFile(path, 'utf8')));
  } catch {
    return undefined;
  }
}

export function howToRelease(pid: number): string {
  const command = process.platform === 'win32' ? `taskkill /f /pid ${pid}` : `kill ${pid}`;
  return `Support the arm. Then release it with \`${command}\`, or switch its power off.`;
}

/** The note of this process. One that cannot be written must not keep the arm from parking. */
export class PortNote {
  /** Why the arm cannot park, once that is known. */
  obstacle: string | undefined;
  private readonly path: Promise<string>;
  private readonly writes = new Queue();
  private readonly timer = setInterval(() => this.renew(), RENEW_EVERY);

  constructor(record: ArmRecord) {
    this.path = noteFile(record);
    this.renew();
  }

  async remove(): Promise<void> {
    clearInterval(this.timer);
    await this.writes.run(async () => rm(await this.path, { force: true })).catch(() => undefined);
  }

  private renew(): void {
    const text = JSON.stringify({ pid: process.pid, obstacle: this.obstacle } satisfies Note);
    this.writes.run(async () => writeAtomically(await this.path, text)).catch(() => undefined);
  }
}

/** Waits while an earlier program's process parks the arm, and throws if that one cannot let go. */
export async function awaitPort(record: ArmRecord): Promise<void> {
  const path = await noteFile(record);
  for (let looks = 0; ; looks++) {
    const note = await readNote(path);
    if (!note) return;
    const holder = `process ${note.pid}, which an earlier Droplab left to look after the arm`;
    const isOverdue = looks * LOOK_EVERY > 1000 * LONGEST_WAIT;
    if (note.obstacle !== undefined || isOverdue)
      throw failure(
        record.port ?? record.name,
        `is held by ${holder}. It cannot park: ${note.obstacle ?? `it has tried for ${LONGEST_WAIT} s`}`,
        howToRelease(note.pid),
      );
    if (looks === 0) tellUser(`waiting for ${holder}`);
    await sleep(LOOK_EVERY);
  }
}
