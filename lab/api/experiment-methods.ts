import { dirname, join } from 'node:path';
import * as z from 'zod';
import { AXES, type Axis } from '../../core/compare/curves.ts';
import { badInput } from '../../core/errors.ts';
import { freePath, isInside } from '../../core/io/files.ts';
import { FORMAT_NAMES } from '../../core/runs/export/formats.ts';
import { findRuns } from '../../core/runs/find-runs.ts';
import { readManifest } from '../../core/runs/manifest.ts';
import { plainName } from '../../core/text.ts';
import { SHELVES } from '../access.ts';
import { startJob } from '../jobs/job.ts';
import { readSpec, type SweepSpec } from '../sweeps/spec.ts';
import { readSweep } from '../sweeps/sweep-file.ts';
import { episodeNumber, logsShape, method, path, shortName, type Services } from './method.ts';
import { runnableScenario } from './run-methods.ts';

const paths = z.array(path).min(1).max(10_000);
const confirmed = z.boolean().optional();
const comparisonShape = {
  paths,
  by: z.array(shortName).max(50).optional(),
  against: z.enum(Object.keys(AXES) as Axis[]).optional(),
  test: z.tuple([z.int(), z.int()]).optional(),
};

function checked({ access }: Services, given: readonly string[]): Promise<string[]> {
  return Promise.all(given.map((each) => access.check(each)));
}

/** The policy of a plant that gives its own rewards may be fitted anew for its export, and that runs the scenario. */
async function scenarioToFitOn(
  services: Services,
  chosen: readonly string[],
): Promise<Awaited<ReturnType<typeof runnableScenario>> | undefined> {
  const [{ folder }] = await findRuns(chosen);
  const manifest = await readManifest(folder).catch(() => undefined);
  return manifest?.scenario.plantRewards && runnableScenario(services, await services.access.run(folder));
}

function requireWord({ arm }: SweepSpec, isConfirmed: boolean | undefined): void {
  if (arm !== undefined && !isConfirmed)
    throw badInput(arm, 'may not move without your word', 'Confirm that it may.');
}

export const experimentMethods = {
  listSweeps: method({}, ({ access, index }) => index.ask('listSweeps', access.indexRequest())),

  startSweep: method(
    { name: z.string().max(80), spec: z.unknown(), confirmed },
    async ({ access, sweeps }, args) => {
      const spec = readSpec(args.spec, (keys) => keys.join(': '));
      requireWord(spec, args.confirmed);
      const folder = await freePath(join(access.root, SHELVES.sweep, plainName(args.name) || 'sweep'));
      await sweeps.start(folder, spec);
      return folder;
    },
  ),

  /** Does what is missing of it. */
  resumeSweep: method({ folder: path, confirmed }, async ({ access, sweeps }, args) => {
    const folder = await access.check(args.folder);
    const { spec } = await readSweep(folder);
    requireWord(spec, args.confirmed);
    await sweeps.start(folder, spec);
  }),

  stopSweep: method({ folder: path }, ({ sweeps }, { folder }) => sweeps.stop(folder)),

  compareRuns: method(comparisonShape, async (services, args) =>
    services.reader.ask('compare', { ...args, paths: await checked(services, args.paths) }),
  ),

  /** In base64. */
  comparisonFile: method(
    { ...comparisonShape, kind: z.enum(['svg', 'png', 'csv', 'md']), measure: z.enum(['return', 'solved']) },
    async (services, { kind, ...args }) => {
      const { contents } = await startJob('compare', {
        ...args,
        paths: await checked(services, args.paths),
        files: [kind],
      }).result;
      return Buffer.from(contents[0]).toString('base64');
    },
  ),

  exportRuns: method(
    { paths, format: z.enum(FORMAT_NAMES), episode: episodeNumber.optional() },
    async (services, { format, episode, ...args }) => {
      const chosen = await checked(services, args.paths);
      const runnable = format.startsWith('policy') && (await scenarioToFitOn(services, chosen));
      return services.exports.make(chosen, format, { episode, ...runnable });
    },
  ),

  stopExport: method({}, ({ exports }) => exports.stop()),

  revealExport: method({ file: path }, async ({ access, exports, desktop }, { file }) => {
    const real = await access.check(file);
    if (!isInside(real, exports.folder))
      throw badInput(file, 'is not an export', 'Choose one that the lab has made.');
    await desktop.reveal(dirname(real));
  }),

  previewLogs: method(
    { scenario: path, twin: shortName.optional(), logs: z.strictObject(logsShape) },
    async (services, { scenario, twin, logs }) => {
      const { access, bench } = services;
      const input = {
        scenario: await access.scenario(scenario),
        twin: twin === undefined ? undefined : await bench.shelf.twin(twin),
      };
      return startJob('previewLogs', {
        ...input,
        logs: { ...logs, paths: await checked(services, logs.paths) },
      }).result;
    },
  ),
};
