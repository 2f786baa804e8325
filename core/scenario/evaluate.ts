import { pathToFileURL } from 'node:url';
import { badInput, codeOf, isDroplabError, messageOf, type DroplabError } from '../errors.ts';
import { packageFile } from '../package-files.ts';
import { userFrame } from './hooks.ts';

export function importBuilt(...parts: string[]): Promise<unknown> {
  return import(/* @vite-ignore */ pathToFileURL(packageFile('dist', ...parts)).href);
}

/** Runs a user's file, to which `droplab` is this very package. */
export async function evaluateFile(file: string, text: string): Promise<unknown> {
  const [{ createJiti }, droplab, hardware] = await Promise.all([
    import('jiti'),
    importBuilt('index.js'),
    importBuilt('hardware.js'),
  ]);
  const jiti = createJiti(file, {
    virtualModules: { droplab, 'droplab/hardware': hardware },
    moduleCache: false,
    interopDefault: false,
    tryNative: false,
  });
  try {
    return await jiti.evalModule(text, { filename: file, async: true, forceTranspile: true });
  } catch (error) {
    throw explainLoadError(file, error);
  }
}

export function explainLoadError(file: string, error: unknown): DroplabError {
  if (isDroplabError(error)) return error;
  const message = messageOf(error);
  const syntax = /^ParseError: ([^\n]*?)\s*\n\s*(.+):(\d+):\d+$/.exec(message);
  if (syntax)
    return badInput(
      `${syntax[2]}:${syntax[3]}`,
      `syntax error: ${syntax[1]}`,
      'Correct the file at that place.',
    );
  const missing = codeOf(error)?.endsWith('MODULE_NOT_FOUND');
  const remedy = missing
    ? 'Check the import, or install that package beside the scenario.'
    : 'Correct the file at that place.';
  return badInput(userFrame(error) ?? file, message.split('\n')[0], remedy);
}
