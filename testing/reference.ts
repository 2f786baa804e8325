import { existsSync, readFileSync } from 'node:fs';
import { packageFile } from '../core/package-files.ts';

/** Values computed by other people's programs. They are read in place, beside the checkout. */
export function referencePath(...parts: string[]): string {
  return packageFile('..', 'shared', 'reference', ...parts);
}

/** Scenarios that are not built in. They too are read in place, beside the checkout. */
export function taskPath(name: string): string {
  return packageFile('..', 'shared', 'tasks', `${name}.ts`);
}

/** Conformance tests are skipped without the reference folder, unless DROPLAB_CONFORMANCE demands them. */
export const withoutReference = !existsSync(referencePath()) && process.env.DROPLAB_CONFORMANCE !== '1';

export function readReference(...parts: string[]): unknown {
  return JSON.parse(readFileSync(referencePath(...parts), 'utf8'));
}
