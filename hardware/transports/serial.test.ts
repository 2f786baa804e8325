import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, constants, openSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { range } from '../../core/math/vectors.ts';
import { scratchFolder } from '../../testing/scratch.ts';
import { openedSerial, ptyCable, withoutSocat } from '../../testing/wires.ts';

async function bothEnds() {
  const { near, far } = await ptyCable();
  const ends = [await openedSerial(near), await openedSerial(far)];
  return ends.map((link) => {
    const heard = [];
    link.listen(
      (bytes) => heard.push(Buffer.from(bytes)),
      () => undefined,
    );
    return { link, heard: () => Buffer.concat(heard) };
  });
}

describe.skipIf(withoutSocat)('a serial port', () => {
  test("carries bytes while every thread of Node's pool is stuck on a file", async () => {
    const [[near, far], folder] = [await bothEnds(), await scratchFolder()];
    const fifo = join(folder, 'slow-disk');
    execFileSync('mkfifo', [fifo]);
    const stuck = range(Number(process.env.UV_THREADPOOL_SIZE ?? 4)).map(() => open(fifo, 'r'));
    onTestFinished(async () => {
      const writer = openSync(fifo, 'r+');
      for (const file of await Promise.all(stuck)) await file.close();
      closeSync(writer);
    });
    void near.link.send([1, 2, 3]);
    await vi.waitFor(() => expect([...far.heard()]).toEqual([1, 2, 3]), { timeout: 20_000 });
  });

  test.runIf(process.platform === 'linux')(
    'is refused while a program that takes no lock has it open',
    async () => {
      const { near } = await ptyCable();
      const descriptor = openSync(near, constants.O_RDWR | constants.O_NOCTTY);
      const rival = spawn('sleep', ['60'], { stdio: [descriptor, 'ignore', 'ignore'] });
      onTestFinished(() => void rival.kill());
      closeSync(descriptor);
      await expect(openedSerial(near)).rejects.toThrow(
        `is in use by another program: sleep (process ${rival.pid})`,
      );
      rival.kill();
      await once(rival, 'exit');
      // socat still has it open, as the owner of the pty.
      await openedSerial(near);
    },
  );

  test('says that it was disconnected when a write is the first to notice', async () => {
    const { near, pull } = await ptyCable();
    const link = await openedSerial(near);
    pull();
    // These writes give the event loop no turn, in which a read would notice.
    await expect(async () => {
      for (;;) await link.send([1]);
    }).rejects.toThrow('was disconnected');
  });

  test('carries more than its buffer holds, both ways at once and in order', async () => {
    const ends = await bothEnds();
    const bytes = range(300_000).map((i) => i % 251);
    await Promise.all(ends.map(({ link }) => link.send(bytes)));
    for (const { heard } of ends)
      await vi.waitFor(() => expect(heard().equals(Buffer.from(bytes))).toBe(true), { timeout: 20_000 });
  });
});
