import { z } from 'zod';
import { badInput } from '../../core/errors.ts';
import { pathKind } from '../../core/io/files.ts';
import { choicesSchema } from '../../core/scenario/settings.ts';
import { startJob } from '../jobs/job.ts';
import { notesSchema, writeNotes } from '../reading/notes.ts';
import type { RunPlace } from '../reading/places.ts';
import { episodeNumber, method, path, type Services } from './method.ts';

const { episodes, untilSolved, seed } = choicesSchema.shape;

/** The scenario that a run names, if the lab may run it: a colleague's run could name any file. */
export async function runnableScenario({ access, reader }: Services, run: RunPlace): Promise<string> {
  const { reference } = (await reader.ask('run', { run })).parse();
  if (reference === null)
    throw badInput(
      run.folder,
      'does not name a scenario that can be loaded',
      'Choose its scenario, or use the command line with --scenario.',
    );
  return access.scenario(reference);
}

/** What starts, stops and changes runs. */
export const runMethods = {
  startRun: method(
    { scenario: path, settings: choicesSchema },
    async ({ access, active }, { scenario, settings }) => {
      const input = { scenario: await access.scenario(scenario), settings, workspace: access.root };
      return active.start((onEvent) => startJob('learn', input, onEvent));
    },
  ),

  resumeRun: method({ folder: path, episodes, untilSolved }, async (services, { folder, ...settings }) => {
    const run = await services.access.run(folder);
    const input = { ...settings, folder: run.folder, scenario: await runnableScenario(services, run) };
    return services.active.start((onEvent) => startJob('resume', input, onEvent));
  }),

  /** Without a folder, stops every run of this lab. */
  stopRun: method({ folder: path.optional() }, ({ active }, { folder }) => active.stop(folder)),

  replayRun: method(
    { folder: path, episode: episodeNumber.optional(), seed },
    async (services, { folder, ...options }) => {
      const run = await services.access.run(folder);
      return startJob('replay', {
        ...options,
        source: run.folder,
        scenario: await runnableScenario(services, run),
      }).result;
    },
  ),

  chooseScenario: method(
    { folder: path, scenario: path },
    async ({ access, changed }, { folder, scenario }) => {
      await startJob('attachScenario', {
        run: await access.run(folder),
        scenario: await access.scenario(scenario),
      }).result;
      changed('runs');
    },
  ),

  saveNotes: method(
    { folder: path, notes: notesSchema },
    async ({ access, edits, changed }, { folder, notes }) => {
      await edits.run(async () => writeNotes(await access.run(folder), notes));
      changed('runs');
    },
  ),

  deleteRun: method({ folder: path }, async ({ trash, edits, changed }, { folder }) => {
    const ticket = await edits.run(() => trash.remove(folder));
    changed('runs');
    return ticket;
  }),

  restoreRun: method({ ticket: z.string().max(100) }, async ({ trash, changed }, { ticket }) => {
    await trash.restore(ticket);
    changed('runs');
  }),

  revealRun: method({ folder: path }, async ({ access, desktop }, { folder }) => {
    const real = await access.check(folder);
    // A file manager that is handed a file may run it.
    if ((await pathKind(real)) !== 'folder')
      throw badInput(folder, 'is not a folder', 'Choose a run from the list.');
    await desktop.reveal(real);
  }),
};
