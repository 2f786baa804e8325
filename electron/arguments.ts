import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

export interface AppArguments {
  workspace: string | undefined;
  paths: string[];
}

/** A Linux file manager gives `file:` addresses. */
function pathOf(argument: string): string {
  try {
    return fileURLToPath(argument);
  } catch {
    return resolve(argument);
  }
}

/** Chromium's own switches pass through here too, and are left out. */
export function readArguments(args: string[]): AppArguments {
  const { values, positionals } = parseArgs({
    args,
    options: { workspace: { type: 'string' } },
    strict: false,
    allowPositionals: true,
  });
  return {
    workspace: typeof values.workspace === 'string' ? values.workspace : undefined,
    paths: positionals.map(pathOf),
  };
}
