import { join } from 'node:path';
import { problemOf, type Problem } from '../../core/errors.ts';
import { listFolderIfAny } from '../../core/io/files.ts';
import { solvedEpisode } from '../../core/learn/episode.ts';
import { MANIFEST_FILE, readManifest } from '../../core/runs/manifest.ts';
import { statusOf, type RunStatus } from '../../core/runs/open-run.ts';
import type { RunSummary } from '../../core/runs/summary.ts';
import type { SettingChoices } from '../../core/scenario/settings.ts';
import type { ArmJobKind } from '../arms/arm-job.ts';
import type { JobInput } from '../jobs/handlers.ts';
import type { Job } from '../jobs/job.ts';
import type { Cell } from './spec.ts';
import type { Sweep } from './sweep-file.ts';

export interface CellReport extends Cell {
  folder: string;
  status: RunStatus | 'pending';
  returns: number[];
  solvedEpisode: number | null;
  problem: Problem | null;
}

/** Starts a run's job: on a thread, or on an arm. */
export type Launch = <Kind extends Exclude<ArmJobKind, 'replay'>>(
  kind: Kind,
  input: JobInput<Kind>,
) => Job<RunSummary>;

/** It never throws: a folder that cannot be read is a failed run. */
export async function reportOnCell(sweepFolder: string, cell: Cell): Promise<CellReport> {
  const folder = join(sweepFolder, cell.name);
  const blank = {
    ...cell,
    folder,
    status: 'pending' as const,
    returns: [],
    solvedEpisode: null,
    problem: null,
  };
  try {
    const names = await listFolderIfAny(folder);
    if (!names.includes(MANIFEST_FILE)) return blank;
    const manifest = await readManifest(folder);
    const { returns, problem, scenario } = manifest;
    return {
      ...blank,
      status: await statusOf(folder, manifest, names),
      returns,
      problem,
      solvedEpisode: solvedEpisode(returns, scenario.solvedAt),
    };
  } catch (error) {
    return { ...blank, status: 'failed', problem: problemOf(error) };
  }
}

/** Begins a cell's run, or goes on with it. `shares` are settings that change no result. */
export async function startCell(
  sweepFolder: string,
  { spec, twin }: Sweep,
  { name, settings }: Cell,
  shares: Pick<SettingChoices, 'threads'>,
  launch: Launch,
): Promise<Job<RunSummary>> {
  const folder = join(sweepFolder, name);
  const { episodes, untilSolved, threads = shares.threads } = settings;
  if ((await listFolderIfAny(folder)).includes(MANIFEST_FILE))
    return launch('resume', {
      folder,
      scenario: spec.scenario,
      gym: spec.gym,
      episodes,
      untilSolved,
      threads,
    });
  return launch('learn', {
    scenario: spec.scenario,
    settings: { ...settings, threads },
    prior: spec.prior,
    gym: spec.gym,
    twin,
    out: folder,
    workspace: sweepFolder,
  });
}
