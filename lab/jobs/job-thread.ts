import { parentPort, workerData } from 'node:worker_threads';
import { DroplabError, problemOf } from '../../core/errors.ts';
import { userFrame } from '../../core/scenario/hooks.ts';
import { handlers, type JobContext, type JobKind } from './handlers.ts';
import type { HostMessage, JobMessage } from './job.ts';

const { kind, input } = workerData as { kind: JobKind; input: never };
const send = (message: JobMessage): void => parentPort?.postMessage(message);
const fail = (error: unknown): void => {
  send({ problem: { place: userFrame(error), ...problemOf(error) } });
};

const stopping = new AbortController();
let calling: { resolve: (result: unknown) => void; reject: (error: Error) => void } | undefined;
parentPort?.on('message', (message: HostMessage) => {
  if ('stop' in message) stopping.abort(new DroplabError(message.stop));
  else if ('result' in message) calling?.resolve(message.result);
  else calling?.reject(new DroplabError(message.problem));
});
// A user's plant may throw from a timer or a socket, outside any call of ours.
process.on('uncaughtException', fail);

const context: JobContext = {
  signal: stopping.signal,
  onEvent: (event) => {
    send({ event });
  },
  callHost: (call, argument) =>
    new Promise((resolve, reject) => {
      calling = { resolve, reject };
      send({ call, argument });
    }),
};
const table: Record<JobKind, (input: never, context: JobContext) => Promise<unknown>> = handlers;
table[kind](input, context)
  .then((result) => {
    send({ result });
  })
  .catch(fail);
