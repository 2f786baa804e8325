// Electron allows about 125 WebAssembly memories in a process, and a thread of ours makes up to 4. So a thread
// needs one of 26 slots. The other 21 memories are for the few threads that must never wait.
import {
  getEnvironmentData,
  setEnvironmentData,
  threadId,
  Worker,
  type WorkerOptions,
} from 'node:worker_threads';
import { range } from '../math/vectors.ts';

/**
 * How many of the slots, counted from the first, each kind of thread may have. Pools leave room for eight runs,
 * and runs leave room for brief work. Brief work never waits for a second slot, so nothing can deadlock.
 */
export const SLOT_LIMITS = { pool: 16, long: 24, brief: 26 } as const;
export type ThreadKind = keyof typeof SLOT_LIMITS;

/** The right to one thread. `reserved` is for those that are few and never wait: the lab's services, the arm's job. */
export type Slot = number | 'reserved';

interface SlotTable {
  /** Per slot, the thread that took it. */
  owners: Int32Array;
  /** Per slot, the thread that was started in it. */
  occupants: Int32Array;
}

interface Waiter {
  kind: ThreadKind;
  admit(slot: Slot): void;
}

const NOBODY = -1;
const TABLE_KEY = 'droplab:thread-slots';
/** Another thread gives a slot back without telling this one. */
const POLL_MS = 50;

function emptyColumn(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(SLOT_LIMITS.brief * Int32Array.BYTES_PER_ELEMENT)).fill(NOBODY);
}

// Every worker inherits the table. Each change is one atomic step, so a thread may be ended at any moment.
const inherited = getEnvironmentData(TABLE_KEY) as SlotTable | undefined;
const table: SlotTable = inherited ?? { owners: emptyColumn(), occupants: emptyColumn() };
setEnvironmentData(TABLE_KEY, table);

const waiters = new Set<Waiter>();
let polling: NodeJS.Timeout | undefined;

// A worker that is ended cannot give back what it took. This also covers the workers of a user's program.
process.on('worker', (worker) => {
  const id = worker.threadId;
  worker.once('exit', () => releaseSlotsOf(id));
});

/** A thread's workers end before it does, and theirs before them. */
function releaseSlotsOf(owner: number): void {
  if (owner === NOBODY) return;
  for (const slot of range(SLOT_LIMITS.brief)) {
    if (Atomics.load(table.owners, slot) !== owner) continue;
    releaseSlotsOf(Atomics.load(table.occupants, slot));
    releaseSlot(slot);
  }
}

function admitWaiters(): void {
  for (const waiter of waiters) {
    const slot = takeSlot(waiter.kind);
    if (slot !== undefined) waiter.admit(slot);
  }
}

/** The last free slot that this kind may have, since the first ones are open to more kinds. */
export function takeSlot(kind: ThreadKind): Slot | undefined {
  for (let slot = SLOT_LIMITS[kind] - 1; slot >= 0; slot--) {
    const previous = Atomics.compareExchange(table.owners, slot, NOBODY, threadId);
    if (previous === NOBODY) return slot;
  }
  return undefined;
}

/** As many slots for a pool as are free now, up to `wanted`. There may be none. */
export function takePoolSlots(wanted: number): Slot[] {
  const slots: Slot[] = [];
  while (slots.length < wanted) {
    const slot = takeSlot('pool');
    if (slot === undefined) break;
    slots.push(slot);
  }
  return slots;
}

/** Waits behind this thread's earlier requests. Gives undefined if the signal ends the wait. */
export function waitForSlot(kind: ThreadKind, signal?: AbortSignal): Promise<Slot | undefined> {
  if (signal?.aborted) return Promise.resolve(undefined);
  return new Promise((resolve) => {
    const leave = (slot: Slot | undefined): void => {
      waiters.delete(waiter);
      signal?.removeEventListener('abort', giveUp);
      if (waiters.size === 0) {
        clearInterval(polling);
        polling = undefined;
      }
      resolve(slot);
    };
    const giveUp = (): void => leave(undefined);
    const waiter: Waiter = { kind, admit: leave };
    waiters.add(waiter);
    signal?.addEventListener('abort', giveUp);
    polling ??= setInterval(admitWaiters, POLL_MS);
    admitWaiters();
  });
}

/** Gives back a slot in which no thread was started. */
export function releaseSlot(slot: Slot): void {
  if (slot === 'reserved') return;
  Atomics.store(table.occupants, slot, NOBODY);
  Atomics.store(table.owners, slot, NOBODY);
  admitWaiters();
}

/** Starts a worker in a slot, which is given back however the worker ends, and also if it cannot start. */
export function startThread(slot: Slot, entry: string, options: WorkerOptions): Worker {
  try {
    const worker = new Worker(entry, options);
    if (slot !== 'reserved') Atomics.store(table.occupants, slot, worker.threadId);
    worker.once('exit', () => releaseSlot(slot));
    return worker;
  } catch (error) {
    releaseSlot(slot);
    throw error;
  }
}
