import { badInput } from '../../core/errors.ts';
import { formulationOf, type Episode } from '../../core/learn/episode.ts';
import type { Vector } from '../../core/math/vectors.ts';
import { openRun, type Run } from '../../core/runs/open-run.ts';
import { recogniseScenario } from '../../core/runs/scenario-of-run.ts';
import type { ScenarioDescription } from '../../core/scenario/description.ts';
import { resample } from '../../core/structure/resample.ts';
import { recastDescription } from '../../core/task/formulation.ts';
import { makeAttachment, readAttachment, withAttachment, type Attachment } from './attachment.ts';
import { refuseEscapingLinks, type RunPlace } from './places.ts';

/** A run with its scenario, which for a folder of the original is the one chosen or recognised. */
export interface RunView extends Run {
  folder: string;
  scenario: ScenarioDescription | undefined;
  /** The built-in name or the file of that scenario. */
  reference: string | undefined;
}

/** Runs no code but that of the built-in scenarios. */
export async function viewRun(place: RunPlace): Promise<RunView> {
  const { folder } = place;
  await refuseEscapingLinks(folder, 2);
  const run = await openRun(folder);
  if (run.manifest)
    return { ...run, folder, scenario: run.manifest.scenario, reference: run.manifest.source?.reference };
  const attachment = (await readAttachment(place)) ?? (await recognise(run));
  const episodes = attachment ? withAttachment(run.episodes, attachment) : run.episodes;
  return { ...run, folder, episodes, scenario: attachment?.scenario, reference: attachment?.reference };
}

async function recognise(run: Run): Promise<Attachment | undefined> {
  const scenario = await recogniseScenario(run.episodes);
  return scenario && makeAttachment(run, scenario, scenario.description.name);
}

export function episodeOf({ folder, episodes }: RunView, number: number): Episode {
  const episode = episodes.at(number - 1);
  if (!episode) throw badInput(folder, `has no episode ${number}`, `Choose one up to ${episodes.length}.`);
  return episode;
}

/** The scenario as the policy of an episode saw it, and that episode's states and actions in those terms. */
export function asPolicySaw(
  scenario: ScenarioDescription,
  episode: Episode,
): { scenario: ScenarioDescription; states: readonly Vector[]; actions: readonly Vector[] } {
  const formulation = formulationOf(episode);
  const { states, actions } = formulation ? resample(formulation.structure, scenario, episode) : episode;
  return { scenario: recastDescription(scenario, formulation), states, actions };
}

/** The j of the folder `model_learn_j` on which an episode was planned. */
export function modelIndexOf({ episodes }: RunView, number: number): number {
  return episodes.slice(0, number).filter(({ plan }) => plan).length - 1;
}

/** By the name of a state or an action. */
export function unitsOf({ scenario }: RunView): Map<string, string> {
  return new Map(
    [...(scenario?.state ?? []), ...(scenario?.actions ?? [])].map(({ name, unit }) => [name, unit]),
  );
}
