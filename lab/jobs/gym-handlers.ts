import { badInput } from '../../core/errors.ts';
import { listEnvironments, type GymListing } from '../../core/gym/environment.ts';
import type { GymOptions } from '../../core/gym/options.ts';
import { isGymPlant } from '../../core/gym/plant.ts';
import { renderEpisode, type Rendering } from '../../core/gym/rendering.ts';
import { trialSeed } from '../../core/learn/trial.ts';
import { scenarioOfRun } from '../../core/runs/scenario-of-run.ts';
import type { RunPlace } from '../reading/places.ts';
import { episodeOf, viewRun } from '../reading/run-view.ts';
import type { ScenarioEntry } from '../scenario-entry.ts';
import type { JobContext } from './handlers.ts';
import { inspectScenario } from './inspect-scenario.ts';

/** The jobs that start Python for something other than a run. */
export const gymHandlers = {
  listEnvironments: ({ gym = {} }: { gym?: GymOptions | undefined }): Promise<GymListing> =>
    listEnvironments(gym),

  inspectEnvironment: ({
    reference,
    gym,
  }: {
    reference: string;
    gym: GymOptions | undefined;
  }): Promise<ScenarioEntry> => inspectScenario(reference, gym),

  async renderEpisode(
    {
      run: place,
      episode,
      scenario,
      gym,
    }: { run: RunPlace; episode: number; scenario: string; gym: GymOptions | undefined },
    { signal }: JobContext,
  ): Promise<Rendering> {
    const run = await viewRun(place);
    const { trueStates: states, actions } = episodeOf(run, episode);
    const { plant } = (await scenarioOfRun(run, scenario, { gym })).definition;
    if (!isGymPlant(plant) || !run.manifest)
      throw badInput(
        run.folder,
        'was not made in a Gymnasium environment',
        'Give its scenario a view instead.',
      );
    return renderEpisode(
      plant.environment,
      { seed: trialSeed(run.manifest.seed, episode), states, actions },
      signal,
    );
  },
};
