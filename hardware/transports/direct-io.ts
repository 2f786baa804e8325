import { readSync, writeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { SerialPort } from 'serialport';
import { codeOf } from '../../core/errors.ts';

type Binding = NonNullable<SerialPort['port']>;

/** Milliseconds between tries at a full buffer. The driver's poller cannot wait for room and for input at once. */
const RETRY_MS = 2;

/** How many bytes a call on a non-blocking descriptor moved. */
function moved(call: () => number): number {
  try {
    return call();
  } catch (error) {
    if (codeOf(error) === 'EAGAIN' || codeOf(error) === 'EINTR') return 0;
    throw error;
  }
}

/**
 * On Linux and macOS the driver reads and writes through Node's pool of four threads, which every thread's file
 * operations share. A busy disk, or a learner of low priority that is descheduled with the pool's lock, would then
 * silence the motors for longer than their watchdogs allow. The port never blocks, so this thread can do it itself.
 */
export function bypassThreadPool(binding: Binding): void {
  // On Windows the driver has threads of its own.
  if (!('poller' in binding)) return;
  const descriptor = (): number => {
    if (binding.fd === null) throw Object.assign(new Error('the port is closed'), { canceled: true });
    return binding.fd;
  };
  const readable = (): Promise<void> =>
    new Promise((resolve, reject) => {
      descriptor();
      binding.poller.once('readable', (error: Error | null) => (error ? reject(error) : resolve()));
    });

  binding.read = async (buffer: Buffer, offset: number, length: number) => {
    for (;;) {
      await readable();
      const bytesRead = moved(() => readSync(descriptor(), buffer, offset, length, null));
      if (bytesRead > 0) return { buffer, bytesRead };
    }
  };
  binding.write = async (buffer: Buffer) => {
    for (let sent = 0; ;) {
      sent += moved(() => writeSync(descriptor(), buffer, sent));
      if (sent === buffer.length) return;
      await sleep(RETRY_MS);
    }
  };
}
