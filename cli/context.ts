import type { Command } from 'commander';
import type { ErrorKind } from '../core/errors.ts';
import type { Job } from '../lab/jobs/job.ts';
import { Workspace } from '../lab/workspace.ts';
import { print, printJson } from '../lab/terminal/output.ts';

export const EXIT_STATUS: Record<ErrorKind, number> = { failed: 1, input: 2, interrupted: 130 };

interface GlobalOptions {
  json?: boolean;
  workspace?: string;
}

export function workspaceOf(command: Command): Workspace {
  return new Workspace(command.optsWithGlobals<GlobalOptions>().workspace);
}

/** Prints a command's result: as JSON with --json, else as the text that `format` makes. */
export function report<Result>(command: Command, result: Result, format: (result: Result) => string): void {
  if (command.optsWithGlobals<GlobalOptions>().json) printJson(result);
  else print(format(result));
}

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** npm passes on a Ctrl-C that the terminal has already sent us; that echo is not a second request. */
const ECHO_MS = 300;

/** Hears Ctrl-C and its like, until the function that is returned is called. */
export function onStopSignal(listener: (signal: NodeJS.Signals) => void): () => void {
  let lastSignal = -Infinity;
  let isListening = true;
  const hear = (signal: NodeJS.Signals): void => {
    if (isListening && performance.now() - lastSignal > ECHO_MS) listener(signal);
    lastSignal = performance.now();
  };
  for (const signal of STOP_SIGNALS) process.on(signal, hear);
  return () => {
    isListening = false;
    setTimeout(() => STOP_SIGNALS.forEach((signal) => process.off(signal, hear)), ECHO_MS).unref();
  };
}

/** Waits for a job. Ctrl-C asks it to stop, and a second one ends it. */
export function untilDone<Result>(job: Job<Result>): Promise<Result> {
  return job.result.finally(onStopSignal(() => job.stop()));
}
