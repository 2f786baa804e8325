import { join } from 'node:path';
import * as z from 'zod';
import { makeFolder, pathKind, writeAtomically } from '../../core/io/files.ts';
import { readChecked } from '../../core/io/text.ts';
import type { RunPlace } from './places.ts';

export const NOTES_FILE = 'notes.json';

/** What a user says of a run. It is apart from run.json, so it can change while the run is under way. */
export const notesSchema = z.object({
  /** Empty for the folder's own name. */
  name: z.string().trim().max(200),
  tags: z.array(z.string().trim().min(1).max(50)).max(50),
  notes: z.string().max(20_000),
});

export type Notes = z.output<typeof notesSchema>;

export const NO_NOTES: Notes = { name: '', tags: [], notes: '' };

export async function readNotes({ extras }: RunPlace): Promise<Notes> {
  const path = join(extras, NOTES_FILE);
  return (await pathKind(path)) ? readChecked(path, notesSchema) : NO_NOTES;
}

export async function writeNotes({ extras }: RunPlace, notes: Notes): Promise<void> {
  await makeFolder(extras);
  await writeAtomically(join(extras, NOTES_FILE), `${JSON.stringify(notes, null, 2)}\n`, { durable: true });
}
