import { basename, join } from 'node:path';
import { badInput, isDroplabError, type Problem } from '../errors.ts';
import { listFolderIfAny, makeFolder, writeAtomically } from '../io/files.ts';
import { readChecked } from '../io/text.ts';
import { episodeSchema, type Episode, type PartialEpisode } from '../learn/episode.ts';
import type { Vector } from '../math/vectors.ts';
import type { ScenarioDescription } from '../scenario/description.ts';

export const EPISODES_FOLDER = 'episodes';
const REMEDY =
  'Restore the file from a copy. To resume without it, move it and the later episodes out of the run.';

export function episodePath(folder: string, number: number): string {
  return join(folder, EPISODES_FOLDER, `${String(number).padStart(4, '0')}.json`);
}

export async function writeEpisode(folder: string, episode: Episode): Promise<void> {
  await makeFolder(join(folder, EPISODES_FOLDER));
  await writeAtomically(episodePath(folder, episode.number), `${JSON.stringify(episode)}\n`, {
    durable: true,
  });
}

/** Returns its path inside the run. `attempt` counts the run's partial episodes, from 1. */
export async function writePartialEpisode(
  folder: string,
  episode: PartialEpisode,
  attempt: number,
): Promise<string> {
  const name = basename(episodePath(folder, episode.number)).replace('.', `-partial-${attempt}.`);
  await makeFolder(join(folder, EPISODES_FOLDER));
  await writeAtomically(join(folder, EPISODES_FOLDER, name), `${JSON.stringify(episode)}\n`, {
    durable: true,
  });
  return `${EPISODES_FOLDER}/${name}`;
}

export async function readEpisode(
  folder: string,
  number: number,
  scenario: ScenarioDescription,
): Promise<Episode> {
  const path = episodePath(folder, number);
  const episode = await readChecked(path, episodeSchema, REMEDY);
  const steps = episode.rewards.length;
  const fits = (rows: readonly Vector[], length: number, width: number): boolean =>
    rows.length === length && rows.at(0)?.length === width;
  const { state, actions, features } = scenario;
  const whole =
    episode.number === number &&
    fits(episode.states, steps + 1, state.length) &&
    fits(episode.trueStates, steps + 1, state.length) &&
    fits(episode.actions, steps, actions.length) &&
    fits(episode.modelInputs, steps, features.length + actions.length);
  if (!whole)
    throw badInput(
      path,
      `is not episode ${number} of a ${scenario.name} run: its number or its sizes differ`,
      REMEDY,
    );
  return episode;
}

/** The episodes up to the first that is missing or damaged, and what is wrong with that one. */
export async function readEpisodes(
  folder: string,
  scenario: ScenarioDescription,
): Promise<{ episodes: Episode[]; damage?: Problem }> {
  const stored = (await listFolderIfAny(join(folder, EPISODES_FOLDER))).filter((name) =>
    /^\d+\.json$/.test(name),
  );
  const episodes: Episode[] = [];
  try {
    while (episodes.length < stored.length)
      episodes.push(await readEpisode(folder, episodes.length + 1, scenario));
  } catch (error) {
    if (!isDroplabError(error)) throw error;
    return { episodes, damage: { ...error.problem, remedy: REMEDY } };
  }
  return { episodes };
}
