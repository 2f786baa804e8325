import type { ChildProcess } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

/** V8 puts gigabytes of inaccessible addresses behind each WebAssembly memory, and behind nothing else. */
const GUARD_BYTES = 3.5 * 2 ** 30;

export const CAN_COUNT_MEMORIES = process.platform === 'linux' && process.arch === 'x64';

/** The WebAssembly memories that are alive in a process, on all its threads and whoever made them. */
function countMemories({ pid }: ChildProcess): number {
  const regions = readFileSync(`/proc/${pid}/maps`, 'utf8').matchAll(/^(\w+)-(\w+) ---p/gm);
  return [...regions].filter(([, start, end]) => parseInt(end, 16) - parseInt(start, 16) > GUARD_BYTES)
    .length;
}

/** The most that were seen at once, by the time that the process ends. */
export async function peakMemories(child: ChildProcess): Promise<number> {
  let peak = 0;
  while (child.exitCode === null && child.signalCode === null) {
    peak = Math.max(peak, countMemories(child));
    await sleep(20);
  }
  return peak;
}
