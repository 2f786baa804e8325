import { fileURLToPath } from 'node:url';
import { badInput, DroplabError, isDroplabError, messageOf } from '../errors.ts';
import type { GymSpec } from '../gym/environment.ts';
import type { GymOptions } from '../gym/options.ts';
import { packageFile } from '../package-files.ts';
import { count, shown } from '../text.ts';

/** Where a scenario came from. */
export interface ScenarioSource {
  /** What loads it again: a built-in name or an absolute path. */
  reference: string;
  /** The text of a user's file, in which faults are located. */
  text?: string | undefined;
  /** The arm that it was made for, if it is for any arm and one was chosen. */
  twin?: unknown;
  /** The format of the stored run that it was loaded for. */
  format?: number | undefined;
  /** The folder of model files that was given for a planning problem. */
  models?: string | undefined;
  /** For a Gymnasium environment: how to make it, and what it has said of itself. */
  gym?: GymOptions | undefined;
  spec?: GymSpec | undefined;
}

const OWN_FOLDERS = [packageFile('dist'), packageFile('core')];
const STACK_FRAME = /^\s+at (?:.*? \()?(?:async )?(.+?):(\d+):\d+\)?$/gm;

/** `file:line` of the innermost call in a user's code. */
export function userFrame(error: unknown): string | undefined {
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  for (const [, location, line] of stack.matchAll(STACK_FRAME)) {
    const file = location.startsWith('file:') ? fileURLToPath(location) : location;
    const foreign = file.startsWith('node:') || file.includes('node_modules');
    if (!foreign && !OWN_FOLDERS.some((folder) => file.startsWith(folder))) return `${file}:${line}`;
  }
  return undefined;
}

/** Calls a scenario's functions, and turns whatever goes wrong into an error with its place. */
export class Hooks {
  constructor(
    private readonly name: string,
    private readonly source?: ScenarioSource,
  ) {}

  /** The file, with the line on which the key is written if that can be found. */
  place(key: string): string {
    if (this.source?.text === undefined) return `scenario ${this.name}`;
    const word = /^\w+/.exec(key)?.[0] ?? '';
    const pattern = new RegExp(`(^|[{,])\\s*(async\\s+)?['"]?${word}['"]?\\s*[:(,]`);
    const line = this.source.text.split('\n').findIndex((text) => pattern.test(text)) + 1;
    return line > 0 ? `${this.source.reference}:${line}` : this.source.reference;
  }

  fault(key: string, cause: string, remedy: string): DroplabError {
    return badInput(this.place(key), `${key} ${cause}`, remedy);
  }

  thrown(key: string, error: unknown): DroplabError {
    if (isDroplabError(error))
      return new DroplabError({ ...error.problem, place: error.problem.place ?? this.place(key) });
    return badInput(
      userFrame(error) ?? this.place(key),
      `${key} threw "${messageOf(error)}"`,
      'Correct the scenario at that place.',
    );
  }

  call<Result>(key: string, action: () => Result): Result {
    try {
      return action();
    } catch (error) {
      throw this.thrown(key, error);
    }
  }

  number(key: string, action: () => unknown): number {
    const value = this.call(key, action);
    if (typeof value === 'number' && Number.isFinite(value)) return value;
    throw this.fault(key, `returned ${shown(value)}`, NOT_FINITE_REMEDY);
  }

  flag(key: string, action: () => unknown): boolean {
    const value = this.call(key, action);
    if (typeof value === 'boolean') return value;
    throw this.fault(key, `returned ${shown(value)}`, 'Return true or false.');
  }

  /** A checked copy of the list that `action` returns, with a value for each of the `names` if they are known. */
  vector(key: string, names: readonly string[] | undefined, action: () => unknown): number[] {
    const value = this.call(key, action);
    if (!Array.isArray(value) && !ArrayBuffer.isView(value)) {
      throw this.fault(key, `returned ${shown(value)}`, 'Return a list of numbers.');
    }
    const values = Array.from(value as ArrayLike<number>);
    if (names && values.length !== names.length) {
      throw this.fault(
        key,
        `gave ${count(values.length, 'value')}, not ${names.length}`,
        `Give one for each of: ${names.join(', ')}.`,
      );
    }
    const bad = values.findIndex((entry) => !Number.isFinite(entry));
    if (bad < 0) return values;
    throw this.fault(
      key,
      `gave ${shown(values[bad])} for ${names?.[bad] ?? `entry ${bad}`}`,
      NOT_FINITE_REMEDY,
    );
  }
}

const NOT_FINITE_REMEDY =
  'It must be a finite number. Look for an index past the end of a list, a division by zero, or the root or logarithm of a negative number.';
