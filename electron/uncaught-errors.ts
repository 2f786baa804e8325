import { appendFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { failure, messageOf, type DroplabError } from '../core/errors.ts';
import { makeFolder } from '../core/io/files.ts';
import { say } from '../lab/terminal/output.ts';

/** The part of Node's `process` that reports errors. */
export interface ErrorSource {
  on(event: 'uncaughtException' | 'unhandledRejection', listener: (error: unknown) => void): unknown;
  stdout: Pick<NodeJS.EventEmitter, 'on'>;
  stderr: Pick<NodeJS.EventEmitter, 'on'>;
}

export interface ErrorResponse {
  logFile: string;
  holdArm(): void;
  show(error: DroplabError): Promise<void>;
}

/** An error in a timer comes again at each tick, and must not fill the disk. */
const MAX_REPORTS = 20;

/** Without a listener of ours, Electron opens an error box that blocks the main thread until it is closed. */
export function handleUncaughtErrors(source: ErrorSource, response: ErrorResponse): void {
  const reported = new Set<string>();

  async function log(trace: string): Promise<void> {
    say(`error: ${trace}`);
    await makeFolder(dirname(response.logFile));
    await appendFile(response.logFile, `${new Date().toISOString()} ${trace}\n`);
  }

  async function report(error: unknown): Promise<void> {
    const trace = (error instanceof Error ? error.stack : undefined) ?? messageOf(error);
    if (reported.has(trace) || reported.size === MAX_REPORTS) return;
    reported.add(trace);
    await log(trace).catch(() => undefined);
    await response.show(
      failure(
        'Droplab',
        `met an unexpected error: ${messageOf(error)}`,
        `A connected arm has been told to hold. Park it, and start Droplab again. The details are in ${response.logFile}.`,
      ),
    );
  }

  // Nothing may escape from here: Node ends a process whose handler throws, and a rejection would come back.
  function handle(error: unknown): void {
    try {
      response.holdArm();
    } catch (holdError) {
      report(holdError).catch(() => undefined);
    }
    report(error).catch(() => undefined);
  }

  source.on('uncaughtException', handle);
  source.on('unhandledRejection', handle);
  // The terminal that started the app may close long before it does. That is no reason to stop an arm.
  for (const stream of [source.stdout, source.stderr]) stream.on('error', () => undefined);
}
