import { cp } from 'node:fs/promises';
import { packageFile } from '../core/package-files.ts';
import { scratchFolder } from './scratch.ts';

/** A workspace with `run`, `twin-run`, `sweep` and the arm `bench`, as that format stored them. */
export async function storedWorkspace(format: number): Promise<string> {
  const home = await scratchFolder();
  await cp(packageFile('testing', `format-${format}`), home, { recursive: true });
  return home;
}
