import * as z from 'zod';
import { startJob } from '../jobs/job.ts';
import { episodeNumber, method, path } from './method.ts';
import { runnableScenario } from './run-methods.ts';

const index = z.int().min(0).max(100_000);
const surfaceRequest = {
  episode: episodeNumber,
  source: z.enum(['dynamics', 'reward', 'policy']),
  output: index,
  axes: z.array(index).min(1).max(2),
  step: index,
};

/** What only looks at runs. */
export const viewMethods = {
  listRuns: method({}, ({ access, index }) => index.ask('listRuns', access.indexRequest())),

  getRun: method({ folder: path }, async ({ access, reader }, { folder }) =>
    reader.ask('run', { run: await access.run(folder) }),
  ),

  getEpisode: method(
    { folder: path, episode: episodeNumber },
    async ({ access, reader }, { folder, episode }) =>
      reader.ask('episode', { run: await access.run(folder), episode }),
  ),

  getMeshes: method({ folder: path }, async ({ access, reader }, { folder }) =>
    reader.ask('meshes', { run: await access.run(folder) }),
  ),

  getModel: method(
    { folder: path, episode: episodeNumber },
    async ({ access, reader }, { folder, episode }) =>
      reader.ask('modelReport', { run: await access.run(folder), episode }),
  ),

  getSurface: method({ folder: path, ...surfaceRequest }, async (services, { folder, ...request }) => {
    const { access, reader } = services;
    const run = await access.run(folder);
    const custom =
      request.source === 'policy' &&
      (await reader.ask('run', { run })).parse().summary.settings?.policy === 'custom';
    if (!custom) return reader.ask('surface', { ...request, run });
    return startJob('customPolicySurface', {
      ...request,
      run,
      scenario: (await runnableScenario(services, run)).scenario,
    }).result;
  }),

  getTrajectory: method(
    { folder: path, episode: episodeNumber, output: index },
    async ({ access, reader }, { folder, ...request }) =>
      reader.ask('trajectory', { ...request, run: await access.run(folder) }),
  ),

  listFiles: method({ folder: path }, async ({ access, reader }, { folder }) =>
    reader.ask('files', { run: await access.run(folder) }),
  ),

  getFile: method({ folder: path, path }, async ({ access, reader }, { folder, path }) =>
    reader.ask('file', { run: await access.run(folder), path }),
  ),
};
