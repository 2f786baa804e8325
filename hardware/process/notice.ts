import { write } from 'node:fs';
import { OWNER_STDERR } from './launch.ts';

/** From an arm's process to its owner's terminal, which may be closed or paused. So it neither waits nor fails. */
export function tellUser(text: string): void {
  if (process.platform !== 'win32') write(OWNER_STDERR, `droplab: ${text}\n`, () => undefined);
}
