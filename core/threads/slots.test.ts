import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { build } from 'esbuild';
import { beforeEach, expect, test } from 'vitest';
import { scratchFile } from '../../testing/scratch.ts';
import { allSlotsFree, freeSlots, holdSlots } from '../../testing/slots.ts';
import { ThreadPool } from './pool.ts';
import { releaseSlot, SLOT_LIMITS, startThread, takePoolSlots, takeSlot, waitForSlot } from './slots.ts';

/** A thread that takes three slots and obeys a message. It starts `workerData` more, each inside the last. */
const NESTING = `
  import { parentPort, workerData } from 'node:worker_threads';
  import { releaseSlot, startThread, takePoolSlots, takeSlot } from './slots.ts';
  const spare = takePoolSlots(3);
  parentPort.on('message', (order) => {
    if (order === 'release') spare.forEach(releaseSlot);
    if (order === 'exit') process.exit(1);
    if (order === 'throw') throw new Error('crashed');
  });
  if (workerData === 0) parentPort.postMessage('ready');
  else
    startThread(takeSlot('pool'), __filename, { workerData: workerData - 1, execArgv: [] })
      .on('message', (message) => parentPort.postMessage(message));
`;

async function nestingThread() {
  const { outputFiles } = await build({
    stdin: { contents: NESTING, resolveDir: import.meta.dirname },
    bundle: true,
    platform: 'node',
    write: false,
  });
  return scratchFile('thread.cjs', outputFiles[0].text);
}

beforeEach(allSlotsFree);

test('pools leave room for runs, and runs for brief work', () => {
  expect(['pool', 'long', 'brief'].map((kind) => holdSlots(kind).length)).toEqual([16, 8, 2]);
});

test('waiting requests are served in order, but for one that is stopped', async () => {
  const held = holdSlots('long');
  const stopping = new AbortController();
  const stopped = waitForSlot('long', stopping.signal);
  const second = waitForSlot('long');
  const third = waitForSlot('long');
  stopping.abort();
  expect(await stopped).toBeUndefined();
  for (const waiting of [second, third]) {
    const slot = held.pop();
    releaseSlot(slot);
    expect(await waiting).toBe(slot);
    held.unshift(slot);
  }
});

test('a wait ends when another thread gives a slot back', async () => {
  const worker = startThread(takeSlot('long'), await nestingThread(), { workerData: 0, execArgv: [] });
  await once(worker, 'message');
  const held = holdSlots('long');
  const waiting = waitForSlot('long');
  expect(await Promise.race([waiting, sleep(120, 'waiting')])).toBe('waiting');
  worker.postMessage('release');
  held.push(await waiting);
  await worker.terminate();
});

test.each([
  ['is terminated', (worker) => void worker.terminate()],
  ['exits', (worker) => worker.postMessage('exit')],
  ['throws', (worker) => worker.postMessage('throw')],
])('the slots of a thread and of those inside it come back when it %s', async (_name, end) => {
  const worker = startThread(takeSlot('long'), await nestingThread(), { workerData: 2, execArgv: [] });
  await once(worker, 'message');
  expect(freeSlots()).toBe(SLOT_LIMITS.brief - 12);
  worker.on('error', () => undefined);
  end(worker);
  await new Promise((resolve) => worker.once('exit', resolve));
  expect(freeSlots()).toBe(SLOT_LIMITS.brief);
});

test("so do those that a worker of the user's own took", async () => {
  const worker = new Worker(await nestingThread(), { workerData: 1, execArgv: [] });
  await once(worker, 'message');
  expect(freeSlots()).toBe(SLOT_LIMITS.brief - 7);
  await worker.terminate();
  expect(freeSlots()).toBe(SLOT_LIMITS.brief);
});

test('a pool that cannot start keeps no slot', async () => {
  const entry = await nestingThread();
  expect(() => new ThreadPool(takePoolSlots(4), entry, () => 'no function can be cloned')).toThrow('cloned');
  expect(freeSlots()).toBe(SLOT_LIMITS.brief);
});
