import { DroplabError, messageOf, problemOf, STOPPED, type Problem } from '../../core/errors.ts';
import { packageFile } from '../../core/package-files.ts';
import { closeAbandonedRun } from '../../core/runs/abandoned.ts';
import { THREAD_LIMITS } from '../../core/threads/pool.ts';
import {
  releaseSlot,
  startThread,
  takeSlot,
  waitForSlot,
  type Slot,
  type ThreadKind,
} from '../../core/threads/slots.ts';
import type { JobEvent, JobInput, JobKind, JobResult } from './handlers.ts';

type Outcome = { result: unknown } | { problem: Problem };

/** From a job's thread. It makes one call of its host at a time. */
export type JobMessage = Outcome | { event: JobEvent } | { call: string; argument: unknown };
/** To it: the answer to that call, or the reason to stop. */
export type HostMessage = Outcome | { stop: Problem };

export interface Job<Result> {
  /** Rejects with a DroplabError, of the kind `interrupted` after a stop. */
  result: Promise<Result>;
  /** Asks the job to stop. Its thread is ended if it has not within the grace period, or on a second call. */
  stop(reason?: Problem): void;
}

export interface QueuedJob<Result> extends Job<Result> {
  /** Resolves when it waits for a thread no longer. */
  admitted: Promise<void>;
}

const GRACE_MS = 5_000;
/** These start pools of their own, and may last for hours. */
const LONG_JOBS: readonly JobKind[] = ['learn', 'resume', 'plan', 'planDraft'];

/**
 * Runs one of the handlers on a thread of its own, so that this one stays free. It waits its turn if the process
 * has no slot for that thread. A job that may call the methods of a `host` drives the arm, and never waits: the arm
 * must not begin to move long after the user's word.
 */
export function startJob<Kind extends JobKind>(
  kind: Kind,
  input: JobInput<Kind>,
  onEvent?: (event: JobEvent) => void,
  host?: object,
): QueuedJob<JobResult<Kind>> {
  const start = (slot: Slot): Job<JobResult<Kind>> => runJob(slot, kind, input, onEvent, host);
  if (host) return { ...start('reserved'), admitted: Promise.resolve() };
  return queueJob(LONG_JOBS.includes(kind) ? 'long' : 'brief', start);
}

/** A cell of a sweep in the lab. It keeps to the slots of pools, so that a run that the user starts need not wait. */
export function startBackgroundJob<Kind extends 'learn' | 'resume'>(
  kind: Kind,
  input: JobInput<Kind>,
): Job<JobResult<Kind>> {
  return queueJob('pool', (slot) => runJob(slot, kind, input));
}

function queueJob<Result>(kind: ThreadKind, start: (slot: Slot) => Job<Result>): QueuedJob<Result> {
  const free = takeSlot(kind);
  if (free !== undefined) return { ...start(free), admitted: Promise.resolve() };

  const stopping = new AbortController();
  const turn = waitForSlot(kind, stopping.signal);
  let job: Job<Result> | undefined;

  async function run(): Promise<Result> {
    const slot = await turn;
    // A stop may also come between the grant of a slot and this line.
    if (slot === undefined || stopping.signal.aborted) {
      if (slot !== undefined) releaseSlot(slot);
      throw stopping.signal.reason as DroplabError;
    }
    job = start(slot);
    return job.result;
  }

  return {
    result: run(),
    admitted: turn.then(() => undefined),
    stop(reason = STOPPED) {
      if (job) job.stop(reason);
      else stopping.abort(new DroplabError(reason));
    },
  };
}

function runJob<Kind extends JobKind>(
  slot: Slot,
  kind: Kind,
  input: JobInput<Kind>,
  onEvent?: (event: JobEvent) => void,
  host?: object,
): Job<JobResult<Kind>> {
  const worker = startThread(slot, packageFile('dist', 'job-thread.js'), {
    workerData: { kind, input },
    execArgv: [],
    stdout: true,
    resourceLimits: THREAD_LIMITS,
  });
  // Standard output is for results, so what a scenario prints goes with the progress.
  worker.stdout.on('data', (chunk: Buffer) => process.stderr.write(chunk));
  const { threadId } = worker;
  let outcome: Outcome | undefined;
  let runFolder: string | null = null;
  let deadline: NodeJS.Timeout | undefined;

  const tell = (message: HostMessage): void => worker.postMessage(message);
  const answer = async (call: string, argument: unknown): Promise<void> => {
    try {
      tell({ result: await (host as Record<string, (argument: unknown) => unknown>)[call](argument) });
    } catch (error) {
      tell({ problem: problemOf(error) });
    }
  };
  const end = (ending: Outcome): void => {
    outcome ??= ending;
    void worker.terminate();
  };
  worker.on('message', (message: JobMessage) => {
    if ('call' in message) void answer(message.call, message.argument);
    else if (!('event' in message)) end(message);
    else {
      if (message.event.type === 'started') runFolder = message.event.folder;
      onEvent?.(message.event);
    }
  });
  worker.on('error', (error) => {
    end({ problem: crash(messageOf(error)) });
  });

  async function finish(): Promise<JobResult<Kind>> {
    await new Promise((resolve) => worker.once('exit', resolve));
    clearTimeout(deadline);
    outcome ??= { problem: crash('its thread ended before the work was done') };
    if ('result' in outcome) return outcome.result as JobResult<Kind>;
    if (runFolder) await closeAbandonedRun(runFolder, threadId, outcome.problem).catch(() => undefined);
    throw new DroplabError(outcome.problem);
  }

  return {
    result: finish(),
    stop(reason = STOPPED) {
      if (deadline) end({ problem: reason });
      deadline ??= setTimeout(() => end({ problem: reason }), GRACE_MS).unref();
      tell({ stop: reason });
    },
  };
}

function crash(cause: string): Problem {
  return {
    kind: 'failed',
    place: 'the job',
    cause,
    remedy: 'Check that the scenario does not end its process or exhaust memory. A run can be resumed.',
  };
}
