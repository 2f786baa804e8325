import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

export function findOnPath(...names: string[]): string | undefined {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => names.map((name) => join(folder, name)))
    .find((path) => existsSync(path));
}

/** Tests that need a program are skipped without it, unless DROPLAB_CONFORMANCE demands them. */
export function skipsWithout(program: string | undefined): boolean {
  return program === undefined && process.env.DROPLAB_CONFORMANCE !== '1';
}
