import { join } from 'node:path';
import * as z from 'zod';
import { badInput } from '../../core/errors.ts';
import { makeFolder, pathKind, writeAtomically } from '../../core/io/files.ts';
import { readChecked } from '../../core/io/text.ts';
import { episodeSchema, type Episode } from '../../core/learn/episode.ts';
import { framesOf } from '../../core/learn/playback.ts';
import type { Run } from '../../core/runs/open-run.ts';
import { fitsEpisode } from '../../core/runs/scenario-of-run.ts';
import { descriptionSchema } from '../../core/scenario/description.ts';
import type { Scenario } from '../../core/scenario/scenario.ts';
import { count } from '../../core/text.ts';
import type { RunPlace } from './places.ts';

const ATTACHMENT_FILE = 'scenario.json';

const { frames, modelInputs } = episodeSchema.shape;

/** What a scenario's code adds to a folder of the original, worked out once so that viewing it runs none. */
const attachmentSchema = z.object({
  reference: z.string(),
  scenario: descriptionSchema,
  episodes: z.array(z.object({ frames, meanFrames: frames, modelInputs })),
});

export type Attachment = z.output<typeof attachmentSchema>;

export function makeAttachment(
  { folder, manifest, episodes }: Run,
  scenario: Scenario,
  reference: string,
): Attachment {
  const { description } = scenario;
  if (manifest)
    throw badInput(
      folder ?? 'the run',
      'names its own scenario',
      'Only a folder of the original needs to be given one.',
    );
  const odd = episodes.find((episode) => episode.states.length > 0 && !fitsEpisode(description, episode));
  if (odd) {
    const sizes = (states: number, actions: number): string =>
      `${count(states, 'state')} and ${count(actions, 'action')}`;
    const cause = `has ${sizes(description.state.length, description.actions.length)}, and the run ${sizes(odd.states[0].length, odd.actions.at(0)?.length ?? 0)}`;
    throw badInput(description.name, cause, 'Choose the scenario that the run was made with.');
  }
  const { target } = scenario.drawStart(0);
  return {
    reference,
    scenario: description,
    episodes: episodes.map(({ states, actions, plan }) => ({
      frames: states.length > 0 ? framesOf(scenario, states, target) : null,
      meanFrames: plan?.mean ? framesOf(scenario, plan.mean.states, target) : null,
      modelInputs: actions.map((action, step) => [...scenario.features(states[step]), ...action]),
    })),
  };
}

export function withAttachment(episodes: readonly Episode[], attachment: Attachment): Episode[] {
  return episodes.map((episode, i) => {
    const { meanFrames = null, ...added } = attachment.episodes.at(i) ?? {};
    const { plan } = episode;
    return {
      ...episode,
      ...added,
      plan: plan && { ...plan, mean: plan.mean && { ...plan.mean, frames: meanFrames } },
    };
  });
}

export async function readAttachment({ extras }: RunPlace): Promise<Attachment | undefined> {
  const path = join(extras, ATTACHMENT_FILE);
  return (await pathKind(path))
    ? readChecked(path, attachmentSchema, 'Remove the file, and choose the scenario again.')
    : undefined;
}

export async function saveAttachment({ extras }: RunPlace, attachment: Attachment): Promise<void> {
  await makeFolder(extras);
  await writeAtomically(join(extras, ATTACHMENT_FILE), JSON.stringify(attachment));
}
