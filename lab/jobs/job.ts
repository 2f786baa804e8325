import { Worker } from 'node:worker_threads';
import { DroplabError, messageOf, problemOf, STOPPED, type Problem } from '../../core/errors.ts';
import { packageFile } from '../../core/package-files.ts';
import { closeAbandonedRun } from '../../core/runs/abandoned.ts';
import { THREAD_LIMITS } from '../../core/threads/pool.ts';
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

const GRACE_MS = 5_000;

/** Runs one of the handlers on a thread of its own, so that this one stays free. It may call the methods of `host`. */
export function startJob<Kind extends JobKind>(
  kind: Kind,
  input: JobInput<Kind>,
  onEvent?: (event: JobEvent) => void,
  host?: object,
): Job<JobResult<Kind>> {
  const worker = new Worker(packageFile('dist', 'job-thread.js'), {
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
