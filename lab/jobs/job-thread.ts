import { parentPort, workerData } from 'node:worker_threads';
import { problemOf } from '../../core/errors.ts';
import { userFrame } from '../../core/scenario/hooks.ts';
import { handlers, type JobContext, type JobKind } from './handlers.ts';
import type { JobMessage } from './job.ts';

const { kind, input } = workerData as { kind: JobKind; input: never };
const send = (message: JobMessage): void => parentPort?.postMessage(message);
const fail = (error: unknown): void => {
  send({ problem: { place: userFrame(error), ...problemOf(error) } });
};

// The only message that comes this way asks the job to stop.
const stopping = new AbortController();
parentPort?.once('message', () => {
  stopping.abort();
});
// A user's plant may throw from a timer or a socket, outside any call of ours.
process.on('uncaughtException', fail);

const context: JobContext = {
  signal: stopping.signal,
  onEvent: (event) => {
    send({ event });
  },
};
const table: Record<JobKind, (input: never, context: JobContext) => Promise<unknown>> = handlers;
table[kind](input, context)
  .then((result) => {
    send({ result });
  })
  .catch(fail);
