import { DroplabError } from '../../core/errors.ts';
import { GYM_PREFIX, isGymReference } from '../../core/gym/options.ts';
import { startJob } from '../jobs/job.ts';
import { envArgs, episodeNumber, method, path } from './method.ts';
import { runnableScenario } from './run-methods.ts';

/** Each of these starts Python, so a page calls them only when the user asks. */
export const gymMethods = {
  listEnvironments: method(
    {},
    ({ access }) => startJob('listEnvironments', { gym: { folder: access.root } }).result,
  ),

  describeEnvironment: method({ id: path, envArgs }, async ({ access }, { id, envArgs: args }) => {
    const reference = await access.scenario(isGymReference(id) ? id : GYM_PREFIX + id);
    const entry = await startJob('inspectEnvironment', { reference, gym: { args, folder: access.root } })
      .result;
    if (entry.problem) throw new DroplabError(entry.problem);
    return entry;
  }),

  renderEpisode: method({ folder: path, episode: episodeNumber }, async (services, { folder, episode }) => {
    const run = await services.access.run(folder);
    return startJob('renderEpisode', { run, episode, ...(await runnableScenario(services, run)) }).result;
  }),
};
