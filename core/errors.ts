/** `input`: the user can correct what they gave. `failed`: the work went wrong. `interrupted`: they stopped it. */
export type ErrorKind = 'input' | 'failed' | 'interrupted';

/** An error as plain data, to cross threads and sockets and to be stored. */
export interface Problem {
  kind: ErrorKind;
  /** A file and line, a flag, or an episode and step. */
  place?: string | undefined;
  cause: string;
  remedy?: string | undefined;
}

/** The one error type that Droplab throws on purpose. */
export class DroplabError extends Error {
  override readonly name = 'DroplabError';

  constructor(readonly problem: Problem) {
    super(describeProblem(problem));
  }
}

export function describeProblem({ place, cause, remedy }: Problem): string {
  return `${place ? `${place}: ` : ''}${cause}${remedy ? `\n${remedy}` : ''}`;
}

export function badInput(place: string, cause: string, remedy: string): DroplabError {
  return new DroplabError({ kind: 'input', place, cause, remedy });
}

export function failure(place: string, cause: string, remedy: string): DroplabError {
  return new DroplabError({ kind: 'failed', place, cause, remedy });
}

export const STOPPED: Problem = { kind: 'interrupted', cause: 'stopped on request' };

/** A signal may carry its own reason, such as a fault of the arm. */
export function throwIfStopped(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw isDroplabError(signal.reason) ? signal.reason : new DroplabError(STOPPED);
}

/** Goes by the name, since a scenario may throw from its own copy of the package. */
export function isDroplabError(error: unknown): error is DroplabError {
  return error instanceof Error && error.name === 'DroplabError' && 'problem' in error;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function problemOf(error: unknown): Problem {
  return isDroplabError(error) ? error.problem : { kind: 'failed', cause: messageOf(error) };
}

/** The system's code for a failed call, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}
