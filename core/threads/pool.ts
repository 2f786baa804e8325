import { setImmediate as nextTurn } from 'node:timers/promises';
import { parentPort, workerData, type Worker } from 'node:worker_threads';
import { DroplabError, failure, messageOf, problemOf, type Problem } from '../errors.ts';
import { releaseSlot, startThread, type Slot } from './slots.ts';

/** Functions of one argument. Arguments and results must survive structured cloning. */
type Service<Self> = { [Name in keyof Self]: (argument: never) => unknown };

interface Call {
  name: string;
  argument: unknown;
  /** False for a broadcast, which is not answered. */
  answer: boolean;
}

type Reply = { value: unknown } | { problem: Problem; /** The thread cannot go on. */ fatal: boolean };

interface Task {
  call: Call;
  priority: number;
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

/** Runs tasks on copies of a service. */
export interface Pool<Api extends Service<Api>> {
  readonly threads: number;
  /** Waiting tasks start in order of priority, the highest first; by default it is infinite. */
  run<Name extends keyof Api & string>(
    name: Name,
    argument: Parameters<Api[Name]>[0],
    priority?: number,
  ): Promise<Awaited<ReturnType<Api[Name]>>>;
  /** Calls every copy of the service, ahead of any later task. */
  broadcast<Name extends keyof Api & string>(name: Name, argument: Parameters<Api[Name]>[0]): void;
  close(): Promise<void>;
}

/** Short-lived objects are few here, and a small nursery keeps each thread's memory low. */
export const THREAD_LIMITS = { maxYoungGenerationSizeMb: 12 };

function perform(service: object, name: string, argument: unknown): unknown {
  return (service as Record<string, (argument: unknown) => unknown>)[name](argument);
}

/** The one-thread case: tasks run on the calling thread, between turns of its event loop. */
export function localPool<Api extends Service<Api>>(service: Api): Pool<Api> {
  return {
    threads: 1,
    run: (name, argument) => nextTurn().then(() => perform(service, name, argument) as never),
    broadcast: (name, argument) => void perform(service, name, argument),
    close: () => Promise.resolve(),
  };
}

/** Each task goes to the next free worker thread. There is one in each slot, and they run `entry`, which calls `serveTasks`. */
export class ThreadPool<Api extends Service<Api>> implements Pool<Api> {
  readonly threads: number;
  private readonly workers: Worker[] = [];
  private readonly idle: Worker[] = [];
  private readonly running = new Map<Worker, Task>();
  private readonly queue: Task[] = [];
  private broken: Error | undefined;

  constructor(slots: readonly Slot[], entry: string, setup: unknown) {
    this.threads = slots.length;
    try {
      for (const slot of slots) this.workers.push(this.startWorker(slot, entry, setup));
    } catch (error) {
      // The slot of the worker that failed has been given back already.
      slots.slice(this.workers.length + 1).forEach(releaseSlot);
      void this.close();
      throw error;
    }
  }

  run<Name extends keyof Api & string>(
    name: Name,
    argument: Parameters<Api[Name]>[0],
    priority = Infinity,
  ): Promise<Awaited<ReturnType<Api[Name]>>> {
    if (this.broken) return Promise.reject(this.broken);
    return new Promise((resolve, reject) => {
      const place = this.queue.findLastIndex((waiting) => waiting.priority >= priority) + 1;
      this.queue.splice(place, 0, { call: { name, argument, answer: true }, priority, resolve, reject });
      this.dispatch();
    });
  }

  broadcast<Name extends keyof Api & string>(name: Name, argument: Parameters<Api[Name]>[0]): void {
    for (const worker of this.workers) worker.postMessage({ name, argument, answer: false } satisfies Call);
  }

  get isBroken(): boolean {
    return this.broken !== undefined;
  }

  async close(): Promise<void> {
    this.fail(new Error('the thread pool is closed'));
    await Promise.all(this.workers.map((worker) => worker.terminate()));
  }

  private startWorker(slot: Slot, entry: string, setup: unknown): Worker {
    // The parent's flags are not passed on: some, such as --input-type, stop a worker from starting.
    const worker = startThread(slot, entry, {
      workerData: setup,
      execArgv: [],
      resourceLimits: THREAD_LIMITS,
    });
    const lost = (cause: string): void =>
      this.fail(failure('a worker thread', cause, 'Try again; a run can be resumed, also with --threads 1.'));
    worker.on('error', (error) => lost(`crashed: ${messageOf(error)}`));
    worker.on('exit', () => lost('ended unexpectedly'));
    worker.on('message', (reply: Reply) => {
      const task = this.running.get(worker);
      if ('value' in reply) task?.resolve(reply.value);
      else if (task && !reply.fatal) task.reject(new DroplabError(reply.problem));
      else this.fail(new DroplabError(reply.problem));
      this.running.delete(worker);
      this.idle.push(worker);
      // After the caller has had its answer, so that its next task can compete for the thread.
      setImmediate(() => this.dispatch());
    });
    return worker;
  }

  /** The thread that was busy last goes first, since its code is the most compiled. */
  private dispatch(): void {
    while (this.queue.length > 0 && this.idle.length > 0) {
      const [[task], [worker]] = [this.queue.splice(0, 1), this.idle.splice(-1)];
      this.running.set(worker, task);
      worker.postMessage(task.call);
    }
  }

  private fail(error: Error): void {
    this.broken ??= error;
    for (const task of [...this.queue.splice(0), ...this.running.values()]) task.reject(this.broken);
  }
}

/** The body of a pool's thread. Its first reply, which answers no task, says that it is ready. */
export async function serveTasks(create: (setup: never) => Promise<object>): Promise<void> {
  const reply = (message: Reply): void => parentPort?.postMessage(message);
  const service = await create(workerData as never).catch((error: unknown) =>
    reply({ problem: problemOf(error), fatal: true }),
  );
  if (!service) return;
  parentPort?.on('message', ({ name, argument, answer }: Call) => {
    new Promise((resolve) => resolve(perform(service, name, argument)))
      .then((value) => answer && reply({ value }))
      .catch((error: unknown) => reply({ problem: problemOf(error), fatal: !answer }));
  });
  reply({ value: undefined });
}
