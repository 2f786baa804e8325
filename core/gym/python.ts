import { join } from 'node:path';
import { pathKind } from '../io/files.ts';

const IS_WINDOWS = process.platform === 'win32';
/** Where a virtual environment and a conda environment keep their Python. */
const PLACES = IS_WINDOWS ? ['Scripts/python.exe', 'python.exe'] : ['bin/python'];

async function pythonIn(environment: string): Promise<string | undefined> {
  for (const place of PLACES)
    if ((await pathKind(join(environment, place))) === 'file') return join(environment, place);
  return undefined;
}

/** The program that was given, or else that of the active environment, or else the one on the PATH. */
export async function findPython(given = process.env.DROPLAB_PYTHON): Promise<string> {
  if (given) return ((await pathKind(given)) === 'folder' ? await pythonIn(given) : undefined) ?? given;
  for (const environment of [process.env.VIRTUAL_ENV, process.env.CONDA_PREFIX]) {
    const found = environment && (await pythonIn(environment));
    if (found) return found;
  }
  return IS_WINDOWS ? 'python' : 'python3';
}
