import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

// The package resolves its own name, so this holds in the source tree, in dist/ and in an app archive.
const manifest = createRequire(import.meta.url).resolve('droplab/package.json');

// The packed app keeps real files beside its archive, for the threads that cannot read from it.
const root = dirname(manifest).replace(/\.asar$/, '.asar.unpacked');

/** The path of a file that ships with Droplab. */
export function packageFile(...parts: string[]): string {
  return join(root, ...parts);
}

export const VERSION = (JSON.parse(readFileSync(manifest, 'utf8')) as { version: string }).version;
