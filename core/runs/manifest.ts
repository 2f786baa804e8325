import { join } from 'node:path';
import * as z from 'zod';
import type { Problem } from '../errors.ts';
import { gymOptionsSchema } from '../gym/options.ts';
import { writeAtomically } from '../io/files.ts';
import { checkStored, readJson, requireKnownFormat } from '../io/text.ts';
import { GENERAL_MODEL } from '../model/kinds.ts';
import { descriptionSchema } from '../scenario/description.ts';
import { settingsSchema } from '../scenario/settings.ts';

export const MANIFEST_FILE = 'run.json';
/** The newest. A run that keeps to the policies and the model of Black-DROPS is still written in format 1, unless it has an arm. */
export const RUN_FORMAT = 2;

const problemSchema = z.object({
  kind: z.enum(['input', 'failed', 'interrupted']),
  place: z.string().optional(),
  cause: z.string(),
  remedy: z.string().optional(),
});

/** Loose, so that keys added by a later version of the same format survive a resume. */
const manifestSchema = z.looseObject({
  format: z.literal([1, RUN_FORMAT]),
  scenario: descriptionSchema,
  /** What loads the scenario again, with the SHA-256 of a file's text. Null if a program passed it in. */
  source: z
    .object({
      reference: z.string(),
      sha256: z.string().nullable(),
      twin: z.unknown().optional(),
      models: z.string().optional(),
      gym: gymOptionsSchema.optional(),
    })
    .nullable(),
  // The first release had one kind of model, and so no such setting.
  settings: z.object({ ...settingsSchema.shape, model: settingsSchema.shape.model.default(GENERAL_MODEL) }),
  seed: z.number(),
  versions: z.record(z.string(), z.string()),
  plant: z.looseObject({ kind: z.string(), arm: z.string().optional() }),
  /** The run whose model and policy this one began with. */
  prior: z.object({ run: z.string(), episode: z.number() }).optional(),
  /** The logs that its first episodes came from. */
  imported: z.object({ files: z.array(z.string()), episodes: z.number() }).optional(),
  /** Whether some episode has terminated, so that a list or an export need not open them all to tell. */
  hasTerminated: z.literal(true).optional(),
  /** Whether some episode has a stale value. */
  hasGaps: z.literal(true).optional(),
  /** Episodes that were cut short, each in its own file. */
  partial: z
    .array(z.object({ episode: z.number(), steps: z.number(), file: z.string(), problem: problemSchema }))
    .optional(),
  status: z.enum(['running', 'finished', 'stopped', 'failed']),
  problem: problemSchema.nullable(),
  createdAt: z.string(),
  /** A copy of each episode's return, so that a list of runs need not open their episodes. */
  returns: z.array(z.number()),
});

export type Manifest = z.output<typeof manifestSchema>;

/** Whether a reader of format 1 would misread the twin that a run stores. */
export function hasNewerTwin(source: Manifest['source']): boolean {
  const { format = 1 } = Object(source?.twin) as { format?: number };
  return format > 1;
}

/** How a run that ended with this problem, or with none, is recorded. */
export function endingOf(problem: Problem | null): Pick<Manifest, 'status' | 'problem'> {
  if (!problem) return { status: 'finished', problem };
  return problem.kind === 'interrupted'
    ? { status: 'stopped', problem: null }
    : { status: 'failed', problem };
}

export async function readManifest(folder: string): Promise<Manifest> {
  const path = join(folder, MANIFEST_FILE);
  const stored = await readJson(path);
  requireKnownFormat(path, stored, RUN_FORMAT);
  return checkStored(path, manifestSchema, stored);
}

export function writeManifest(folder: string, manifest: Manifest): Promise<void> {
  return writeAtomically(join(folder, MANIFEST_FILE), `${JSON.stringify(manifest, null, 2)}\n`, {
    durable: true,
  });
}
