import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

// The package resolves its own name, so this holds in the source tree, in dist/ and in an app archive.
const manifest = createRequire(import.meta.url).resolve('droplab/package.json');

/** The path of a file that ships with Droplab. */
export function packageFile(...parts: string[]): string {
  return join(dirname(manifest), ...parts);
}

export const VERSION = (JSON.parse(readFileSync(manifest, 'utf8')) as { version: string }).version;
