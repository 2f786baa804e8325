import { join } from 'node:path';
import * as z from 'zod';
import { pathKind, writeAtomically } from '../../core/io/files.ts';
import { checkStored, readJson, requireKnownFormat } from '../../core/io/text.ts';
import { formatOfConfig } from '../../hardware/arms/arm-format.ts';
import type { TwinChoice } from '../../hardware/plant/arm-scenario.ts';
import { readSpec, type SweepSpec } from './spec.ts';

export const SWEEP_FILE = 'sweep.json';
/** The newest. A sweep is written in format 1 unless its twin or its environment needs more. */
export const SWEEP_FORMAT = 2;

const stateSchema = z.looseObject({
  format: z.literal([1, SWEEP_FORMAT]),
  spec: z.unknown(),
  /** The twin as it was when the sweep was started, so that a cluster's nodes need no workspace. */
  twin: z.custom<TwinChoice>().optional(),
  executor: z.enum(['local', 'slurm']),
  /** A lab takes up its own again when it starts. */
  owner: z.enum(['lab', 'terminal']),
  /** `waiting` is for the user's word that an arm may move. */
  status: z.enum(['running', 'finished', 'stopped', 'waiting']),
  /** The job array that was submitted last. */
  slurmJob: z.string().regex(/^\d+$/).optional(),
});

/** What a sweep's folder says of it. How far each run has got is in that run's own folder. */
export interface Sweep extends Pick<
  z.output<typeof stateSchema>,
  'format' | 'twin' | 'executor' | 'owner' | 'status' | 'slurmJob'
> {
  /** With its scenario and prior as absolute paths. */
  spec: SweepSpec;
}

export async function isSweepFolder(folder: string): Promise<boolean> {
  return (await pathKind(join(folder, SWEEP_FILE))) === 'file';
}

export async function readSweep(folder: string): Promise<Sweep> {
  const path = join(folder, SWEEP_FILE);
  const stored = await readJson(path);
  requireKnownFormat(path, stored, SWEEP_FORMAT);
  const state = checkStored(path, stateSchema, stored);
  return { ...state, spec: readSpec(state.spec, (keys) => `${path}: ${['spec', ...keys].join('.')}`) };
}

export function writeSweep(folder: string, sweep: Sweep): Promise<void> {
  const format = sweep.spec.gym ? SWEEP_FORMAT : sweep.twin ? formatOfConfig(sweep.twin.config) : 1;
  const stored = { ...sweep, format };
  return writeAtomically(join(folder, SWEEP_FILE), `${JSON.stringify(stored, null, 2)}\n`, { durable: true });
}
