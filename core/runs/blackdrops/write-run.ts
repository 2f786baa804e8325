import { join } from 'node:path';
import type { GpModel } from '../../gp/model.ts';
import { listFolder, writeAtomically } from '../../io/files.ts';
import { formatGeneral } from '../../io/numbers.ts';
import { dynamicsData, rewardData } from '../../learn/datasets.ts';
import type { Episode } from '../../learn/episode.ts';
import { materialOf } from '../../learn/material.ts';
import type { ScenarioDescription } from '../../scenario/description.ts';
import { recastDescription } from '../../task/formulation.ts';
import { hasModelFile, writeModelFile } from '../model-file.ts';
import { encodeVector } from './binary.ts';
import { formatColumn, formatRows, formatTrajectory } from './dat.ts';
import { writeModelFolder } from './model-folder.ts';

type Contents = string | Buffer;

/** Brings the Black-DROPS files of a run folder up to date with its episodes, also after a crash. */
export async function syncBlackdropsFiles(
  folder: string,
  scenario: ScenarioDescription,
  episodes: readonly Episode[],
): Promise<void> {
  const present = new Set(await listFolder(folder));
  let iteration = 0;
  for (const [index, episode] of episodes.entries()) {
    if (episode.plan) iteration++;
    for (const [name, make] of episodeFiles(episode, iteration, scenario.actions.length)) {
      if (!present.has(name)) await writeAtomically(join(folder, name), make());
    }
    const earlier = episodes.slice(0, index);
    for (const [name, make] of modelFolders(episode, iteration, earlier, scenario.rewardPrior)) {
      if (!present.has(name)) await writeModelFolder(join(folder, name), make());
    }
    await syncModelFile(join(folder, `model_learn_${iteration - 1}`), scenario, episode, earlier);
  }
  for (const [name, text] of Object.entries(summaryFiles(episodes)))
    await writeAtomically(join(folder, name), text);
}

/** For a model that is not the Gaussian processes of Black-DROPS. */
async function syncModelFile(
  modelFolder: string,
  scenario: ScenarioDescription,
  { plan }: Episode,
  earlier: readonly Episode[],
): Promise<void> {
  if (!plan?.model || (await hasModelFile(modelFolder))) return;
  const { formulation, identified, model } = plan;
  const data = materialOf(scenario, earlier, { formulation, guesses: identified?.changes }).dataFor(
    model.kind,
  );
  const featureCount = data.segments[0].inputs[0].length - data.layout.actions.length;
  const features = recastDescription(scenario, formulation).features.slice(0, featureCount);
  await writeModelFile(modelFolder, { ...model, features, ...data });
}

function episodeFiles(episode: Episode, iteration: number, actionCount: number): Map<string, () => Contents> {
  const { number, parameters, plan } = episode;
  const files = new Map<string, () => Contents>([
    [`traj_real_${number - 1}.dat`, () => formatTrajectory(episode, actionCount)],
  ]);
  if (parameters)
    files.set(plan ? `policy_params_${iteration}.bin` : `random_policy_params_${number - 1}.bin`, () =>
      encodeVector(parameters),
    );
  if (plan) files.set(`policy_params_starting_${iteration}.bin`, () => encodeVector(plan.start));
  const expected = plan?.mean;
  if (expected) files.set(`traj_dummy_${iteration}.dat`, () => formatTrajectory(expected, actionCount));
  return files;
}

function modelFolders(
  { plan }: Episode,
  iteration: number,
  earlier: readonly Episode[],
  rewardPrior: number,
): Map<string, () => GpModel> {
  const folders = new Map<string, () => GpModel>();
  const { logHyper, rewardLogHyper } = plan ?? {};
  if (logHyper)
    folders.set(`model_learn_${iteration - 1}`, () => ({
      ...dynamicsData(earlier, plan?.identified?.changes),
      logHyper,
    }));
  if (rewardLogHyper)
    folders.set(`model_reward_${iteration - 1}`, () => ({
      ...rewardData(earlier, rewardPrior),
      logHyper: [rewardLogHyper],
    }));
  return folders;
}

function summaryFiles(episodes: readonly Episode[]): Record<string, string> {
  const learning = episodes.filter(({ plan }) => plan);
  return {
    'results.dat': formatColumn(episodes.map((episode) => episode.return)),
    'expected.dat': formatColumn(episodes.map((episode) => episode.evaluatedReturn ?? episode.return)),
    'real.dat': formatRows(episodes.map(({ rewards }) => rewards)),
    // A mean rollout that failed part-way is filled up, so that its row is as long as the episode's.
    'estimates.dat': formatRows(
      learning.map(({ plan, rewards }) => rewards.map((_, step) => plan?.mean?.rewards[step] ?? NaN)),
    ),
    'times.dat': learning
      .map(({ plan, timing }) => `${formatGeneral(timing.search)} ${plan?.rollouts ?? 0}\n`)
      .join(''),
    'times_model.dat': formatColumn(learning.map(({ timing }) => timing.fit)),
  };
}
