import { join } from 'node:path';
import { isDroplabError, type Problem } from '../../errors.ts';
import type { Episode, Plan, Playback } from '../../learn/episode.ts';
import { sum } from '../../math/statistics.ts';
import type { Vector } from '../../math/vectors.ts';
import { readVector } from './binary.ts';
import { readDat } from './dat.ts';

export interface OriginalRun {
  episodes: Episode[];
  /** True if an episode was begun and not finished. */
  interrupted: boolean;
  /** Files that could not be read; the episodes go without what they held. */
  warnings: Problem[];
}

export function isOriginalRun(names: readonly string[]): boolean {
  return names.includes('results.dat');
}

/** Reads a folder that the original program wrote, which may have been stopped at any point. */
export async function readOriginalRun(folder: string, names: readonly string[]): Promise<OriginalRun> {
  const files = new FolderReader(folder, names);
  const returns = (await readDat(join(folder, 'results.dat'))).rows.map(([value]) => value);
  const [expected, rewards, estimates, searches, fits] = await Promise.all(
    ['expected', 'real', 'estimates', 'times', 'times_model'].map(
      async (name) => (await files.optional(`${name}.dat`, readDat))?.rows ?? [],
    ),
  );
  const begun = files.highest(/^traj_real_(\d+)\.dat$/) + 1;
  const searchesBegun = files.highest(/^policy_params_starting_(\d+)\.bin$/);
  const randomCount = await countRandomEpisodes(
    files,
    rewards.at(0)?.length,
    begun > 0 && searchesBegun > 0 ? begun - searchesBegun : returns.length - searches.length,
  );
  // A run that began on a prior searched twice before its first episode.
  const leadingEstimates = names.includes('policy_params_0.bin') ? 2 : 0;

  const episodes: Episode[] = [];
  for (const [index, total] of returns.entries()) {
    const iteration = index + 1 - randomCount;
    const forecast = estimates.at(leadingEstimates + iteration - 1);
    const [search = 0, rollouts = 0] = iteration > 0 ? (searches.at(iteration - 1) ?? []) : [];
    const fit = iteration > 0 ? (fits.at(iteration - 1)?.[0] ?? 0) : 0;
    const real = (await files.playback(`traj_real_${index}.dat`, rewards.at(index))) ?? {
      states: [],
      actions: [],
      rewards: rewards.at(index) ?? [],
      frames: null,
    };
    const plan: Plan | null =
      iteration < 1
        ? null
        : {
            start: (await files.optional(`policy_params_starting_${iteration}.bin`, readVector)) ?? [],
            logHyper: null,
            rewardLogHyper: null,
            predictedReturn: forecast ? sum(forecast) : null,
            rollouts,
            mean: await files.playback(`traj_dummy_${iteration}.dat`, forecast),
            samples: [],
          };
    const policyFile =
      iteration > 0 || leadingEstimates > 0
        ? `policy_params_${iteration}.bin`
        : `random_policy_params_${index}.bin`;
    const evaluated = expected.at(index)?.[0] ?? total;
    episodes.push({
      ...real,
      number: index + 1,
      return: total,
      evaluatedReturn: evaluated === total ? null : evaluated,
      trueStates: real.states,
      modelInputs: [],
      priorChanges: null,
      rewardInputs: null,
      policyInputs: null,
      parameters: (await files.optional(policyFile, readVector)) ?? null,
      plan,
      timing: { fit, search, total: fit + search, cpu: null },
    });
  }
  return {
    episodes,
    interrupted: begun > returns.length || searchesBegun + randomCount > returns.length,
    warnings: files.warnings,
  };
}

/** The first model was fitted on exactly the random episodes. Without it, the numbers of the files tell. */
async function countRandomEpisodes(
  files: FolderReader,
  steps: number | undefined,
  fallback: number,
): Promise<number> {
  const targets = await files.optional('model_learn_0', (path) =>
    readVector(join(path, 'gp_0', 'observations.bin')),
  );
  const episodes = targets && steps ? targets.length / steps : NaN;
  return Number.isInteger(episodes) ? episodes : Math.max(1, fallback);
}

class FolderReader {
  readonly warnings: Problem[] = [];

  constructor(
    private readonly folder: string,
    private readonly names: readonly string[],
  ) {}

  /** The highest number among the matching names; -1 if there is none. */
  highest(pattern: RegExp): number {
    return this.names.reduce((top, name) => Math.max(top, Number(pattern.exec(name)?.[1] ?? -1)), -1);
  }

  async optional<Value>(name: string, read: (path: string) => Promise<Value>): Promise<Value | undefined> {
    if (!this.names.includes(name)) return undefined;
    try {
      return await read(join(this.folder, name));
    } catch (error) {
      if (!isDroplabError(error)) throw error;
      this.warnings.push(error.problem);
      return undefined;
    }
  }

  async playback(name: string, rewards: Vector = []): Promise<Playback | null> {
    const file = await this.optional(name, readDat);
    if (!file || file.closingZeros === 0) return null;
    const { rows, closingZeros } = file;
    return {
      states: rows.map((row) => row.slice(0, -closingZeros)),
      actions: rows.slice(0, -1).map((row) => row.slice(-closingZeros)),
      rewards,
      frames: null,
    };
  }
}
