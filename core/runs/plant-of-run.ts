import { join } from 'node:path';
import { badInput } from '../errors.ts';
import { pathKind } from '../io/files.ts';
import { plantRecord } from '../learn/trial.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { MANIFEST_FILE, readManifest, type Manifest } from './manifest.ts';

/** A run is of one plant: episodes of a twin and of an arm, or of two arms, would make one model of two things. */
export function requireSamePlant(folder: string, { plant }: Manifest, scenario: Scenario): void {
  const now = plantRecord(scenario);
  if ((plant.arm ?? now.arm) === undefined || (plant.kind === now.kind && plant.arm === now.arm)) return;
  const was = plant.kind === 'twin' ? 'the simulated twin' : `the arm ${plant.arm ?? ''}`;
  throw badInput(
    folder,
    `was learned on ${was}, and can only go on there`,
    'To carry it over to another plant, start a new run with --prior.',
  );
}

/** The arm that a run was learned on, unless that was a simulated twin or no arm at all. */
export async function armOfRun(folder: string): Promise<string | undefined> {
  const plant = (await pathKind(join(folder, MANIFEST_FILE)))
    ? (await readManifest(folder)).plant
    : undefined;
  return plant?.kind === 'twin' ? undefined : plant?.arm;
}
