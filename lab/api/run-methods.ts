import * as z from 'zod';
import { badInput, DroplabError, STOPPED } from '../../core/errors.ts';
import { isGymReference, type GymOptions } from '../../core/gym/options.ts';
import { pathKind } from '../../core/io/files.ts';
import { armOfRun } from '../../core/runs/plant-of-run.ts';
import { choicesSchema, type SettingChoices } from '../../core/scenario/settings.ts';
import { leavingACore, settingsOnArm, type ArmJobKind } from '../arms/arm-job.ts';
import { admittedOptions } from '../gym-access.ts';
import type { JobEvent, JobInput, JobResult } from '../jobs/handlers.ts';
import { startJob, type Job } from '../jobs/job.ts';
import { notesSchema, writeNotes } from '../reading/notes.ts';
import type { RunPlace } from '../reading/places.ts';
import { envArgs, episodeNumber, logsShape, method, path, shortName, type Services } from './method.ts';

const { episodes, untilSolved, seed } = choicesSchema.shape;

/** The scenario that a run names, if the lab may run it: a colleague's run could name any file. */
export async function runnableScenario(
  { access, reader }: Services,
  run: RunPlace,
): Promise<{ scenario: string; gym: GymOptions | undefined }> {
  const { reference, gym } = (await reader.ask('run', { run })).parse();
  if (reference === null)
    throw badInput(
      run.folder,
      'does not name a scenario that can be loaded',
      'Choose its scenario, or use the command line with --scenario.',
    );
  return { scenario: await access.scenario(reference), gym: await admittedOptions(access, gym) };
}

/** `confirmed` is the user's word that the arm may move. */
const plantShape = {
  arm: shortName.optional(),
  twin: shortName.optional(),
  confirmed: z.boolean().optional(),
};
type PlantArguments = z.output<z.ZodObject<typeof plantShape>>;
type Launch<Kind extends ArmJobKind> = (onEvent?: (event: JobEvent) => void) => Job<JobResult<Kind>>;

function settingsFor<Choices extends SettingChoices>(
  { bench }: Services,
  arm: string | undefined,
  choices: Choices,
): Choices {
  if (arm !== undefined) return settingsOnArm(choices);
  return bench.isConnected ? leavingACore(choices) : choices;
}

/** The switch: what starts a job on the arm that was chosen, or else in simulation. */
async function launcher<Kind extends ArmJobKind>(
  { bench }: Services,
  { arm, twin, confirmed }: PlantArguments,
  kind: Kind,
  input: JobInput<Kind>,
): Promise<Launch<Kind>> {
  if (arm === undefined) {
    const chosen = twin === undefined ? undefined : await bench.shelf.twin(twin);
    return (onEvent) => startJob(kind, { ...input, twin: chosen, besideArm: bench.isConnected }, onEvent);
  }
  if (!confirmed) throw badInput(arm, 'may not move without your word', 'Confirm that it may.');
  const { stops } = bench;
  const connected = await bench.connect(arm);
  connected.arm.supervisor.requireReady();
  // Connecting takes a while, and a Stop meanwhile takes the user's word back.
  if (bench.stops !== stops) throw new DroplabError(STOPPED);
  return (onEvent) => connected.startJob(kind, input, onEvent);
}

/** What starts, stops and changes runs. */
export const runMethods = {
  startRun: method(
    {
      scenario: path,
      settings: choicesSchema,
      prior: path.optional(),
      logs: z.strictObject(logsShape).optional(),
      envArgs,
      ...plantShape,
    },
    async (services, { scenario, settings, prior, logs, envArgs: args, ...plant }) => {
      const { access, active } = services;
      const input = {
        scenario: await access.scenario(scenario),
        settings: settingsFor(services, plant.arm, settings),
        prior: prior && (await access.check(prior)),
        logs: logs && { ...logs, paths: await Promise.all(logs.paths.map((each) => access.check(each))) },
        gym: isGymReference(scenario) ? { args, folder: access.root } : undefined,
        workspace: access.root,
      };
      return active.start(await launcher(services, plant, 'learn', input));
    },
  ),

  resumeRun: method(
    { folder: path, episodes, untilSolved, confirmed: plantShape.confirmed },
    async (services, { folder, confirmed, ...settings }) => {
      const run = await services.access.run(folder);
      const arm = await armOfRun(run.folder);
      const input = {
        ...settingsFor(services, arm, settings),
        folder: run.folder,
        ...(await runnableScenario(services, run)),
      };
      return services.active.start(await launcher(services, { arm, confirmed }, 'resume', input));
    },
  ),

  /** Without a folder, holds the arms and stops every run and sweep of this lab. */
  stopRun: method({ folder: path.optional() }, async ({ active, bench, sweeps }, { folder }) => {
    if (folder === undefined) bench.stop();
    await Promise.all([active.stop(folder), folder === undefined && sweeps.stop()]);
  }),

  replayRun: method(
    { folder: path, episode: episodeNumber.optional(), seed, ...plantShape },
    async (services, { folder, episode, seed: given, ...plant }) => {
      const run = await services.access.run(folder);
      const input = {
        episode,
        seed: given,
        source: run.folder,
        ...(await runnableScenario(services, run)),
      };
      return (await launcher(services, plant, 'replay', input))().result;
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
    changed('sweeps');
    return ticket;
  }),

  restoreRun: method({ ticket: z.string().max(100) }, async ({ trash, changed }, { ticket }) => {
    await trash.restore(ticket);
    changed('runs');
    changed('sweeps');
  }),

  revealRun: method({ folder: path }, async ({ access, desktop }, { folder }) => {
    const real = await access.check(folder);
    // A file manager that is handed a file may run it.
    if ((await pathKind(real)) !== 'folder')
      throw badInput(folder, 'is not a folder', 'Choose a run from the list.');
    await desktop.reveal(real);
  }),
};
