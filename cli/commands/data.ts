import { basename, extname, join, resolve } from 'node:path';
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { Comparison } from '../../core/compare/compare.ts';
import { AXES, type Axis } from '../../core/compare/curves.ts';
import { summaryRows, testSentence } from '../../core/compare/tables.ts';
import { badInput, DroplabError } from '../../core/errors.ts';
import { freePath, makeFolder, writeAtomically } from '../../core/io/files.ts';
import type { Exported } from '../../core/runs/export/export.ts';
import { FORMAT_NAMES, type ExportFormat } from '../../core/runs/export/formats.ts';
import type { LogPreview } from '../../core/runs/import/import.ts';
import type { LerobotUnits } from '../../core/scenario/plant.ts';
import { count, quoted } from '../../core/text.ts';
import { isLerobotArmDataset } from '../../hardware/lerobot/read.ts';
import { startJob } from '../../lab/jobs/job.ts';
import { formatTable, warn } from '../../lab/terminal/output.ts';
import { RunProgress } from '../../lab/terminal/progress.ts';
import { isZipFile } from '../../lab/access.ts';
import { report, untilDone, workspaceOf } from '../context.ts';
import { addColumnFlag, collect, countArgument } from '../flags.ts';
import { addPythonFlags, gymOptionsOf } from '../gym-flags.ts';
import { importDataset, unitsOption } from '../recordings.ts';
import { twinNamed } from '../twin-flag.ts';

const RUNS = ['<runs...>', 'runs, sweeps or folders of those, or their names in the workspace'] as const;
const SAVED_AS = ['svg', 'png', 'csv', 'md'] as const;

interface CompareFlags {
  by?: string[];
  against?: Axis;
  test?: [number, number];
  measure: 'return' | 'solved';
  out?: string[];
}

function pairArgument(text: string): [number, number] {
  const match = /^(\d+)\s*,\s*(\d+)$/.exec(text.trim());
  if (!match) throw new InvalidArgumentError('It must be two numbers, such as 1,3.');
  return [Number(match[1]), Number(match[2])];
}

function findAll(command: Command, names: readonly string[]): Promise<string[]> {
  return Promise.all(names.map((name) => workspaceOf(command).findRun(name)));
}

async function compare(
  names: string[],
  { out = [], by, ...options }: CompareFlags,
  command: Command,
): Promise<void> {
  const files = out.map((path) => {
    const kind = SAVED_AS.find((ending) => extname(path).toLowerCase() === `.${ending}`);
    if (!kind)
      throw badInput(
        path,
        'has no ending that says what to save',
        'End it in .svg or .png for a figure, or in .csv or .md for a table.',
      );
    return kind;
  });
  const input = {
    ...options,
    by: by?.flatMap((list) => list.split(',')),
    files,
    paths: await findAll(command, names),
  };
  const { comparison, contents } = await untilDone(startJob('compare', input));
  for (const [i, path] of out.entries()) {
    await makeFolder(resolve(path, '..'));
    await writeAtomically(path, contents[i]);
  }
  comparison.warnings.forEach(warn);
  report(command, comparison, formatComparison);
}

function formatComparison(comparison: Comparison): string {
  const differing = Object.entries(comparison.differing).map(
    ([key, values]) => `${key} (${values.map(String).join(', ')})`,
  );
  const rows = summaryRows(comparison).map((row, i) => [i === 0 ? '' : String(i), ...row]);
  return [
    formatTable(rows),
    `The runs differ in ${[...differing, 'their seeds'].join(', ')}.`,
    testSentence(comparison),
  ]
    .filter(Boolean)
    .join('\n\n');
}

function formatExported({ files, runs, episodes, steps }: Exported): string {
  const amount =
    episodes === null || steps === null ? '' : `, ${count(episodes, 'episode')} and ${count(steps, 'step')}`;
  return `Saved ${count(runs, 'run')}${amount} in ${files.join(' and ')}`;
}

function formatPreview({ header, matches, episodes, steps, problem }: LogPreview): string {
  const rows = matches.map(({ name, column, factor, first, isNeeded }) => [
    name,
    column === null
      ? isNeeded
        ? 'MISSING'
        : 'none'
      : `${header[column - 1]}${factor === 1 ? '' : ', converted'}`,
    first.join('  '),
  ]);
  return [
    ...(rows.length > 0 ? [formatTable([['what', 'column', 'first values'], ...rows])] : []),
    ...(problem ? [] : [`${count(episodes, 'episode')} and ${count(steps, 'step')}.`]),
  ].join('\n\n');
}

async function importAction(
  paths: string[],
  flags: {
    scenario?: string;
    twin?: string;
    column?: Record<string, string>;
    out?: string;
    units?: LerobotUnits;
  },
  command: Command,
): Promise<void> {
  const workspace = workspaceOf(command);
  if (paths.length === 1 && isZipFile(paths[0])) {
    const out = resolve(
      flags.out ?? (await freePath(join(workspace.runs, basename(paths[0], extname(paths[0]))))),
    );
    const runs = await untilDone(startJob('unpackRuns', { zip: paths[0], out }));
    report(command, { folder: out, runs }, () => `Unpacked ${count(runs.length, 'run')} in ${out}`);
    return;
  }
  if (flags.scenario === undefined && paths.length === 1 && (await isLerobotArmDataset(paths[0])))
    return importDataset(command, paths[0], flags);
  if (flags.scenario === undefined)
    throw badInput(
      paths[0],
      'is matched against the names of a scenario, and none is given',
      'Name it with --scenario.',
    );
  const twin = flags.twin === undefined ? undefined : await twinNamed(command, flags.twin);
  const preview = await untilDone(
    startJob('previewLogs', {
      logs: { paths, columns: flags.column, units: flags.units },
      scenario: await workspace.findScenario(flags.scenario),
      twin,
    }),
  );
  preview.warnings.forEach(warn);
  const columns = Object.entries(flags.column ?? {}).flatMap((pair) => ['--column', pair.join('=')]);
  const run = [
    'droplab',
    'run',
    flags.scenario,
    ...(twin ? ['--twin', twin.name] : []),
    ...paths.flatMap((path) => ['--import', path]),
    ...columns,
    ...(flags.units ? ['--units', flags.units] : []),
  ]
    .map(quoted)
    .join(' ');
  if (!preview.problem) {
    report(command, preview, () => `${formatPreview(preview)} Learn from them with: ${run}`);
    return;
  }
  if (!command.optsWithGlobals<{ json?: boolean }>().json) report(command, preview, formatPreview);
  throw new DroplabError(preview.problem);
}

export function addDataCommands(program: Command): void {
  program
    .command('compare')
    .description('group runs by their settings, and compare the groups over their seeds')
    .argument(...RUNS)
    .option('--by <setting>', 'what to group by; repeatable (default: all that differs)', collect)
    .addOption(
      new Option('--against <axis>', 'what the curves run along (default: episodes)').choices(
        Object.keys(AXES),
      ),
    )
    .addOption(
      new Option('--measure <what>', 'what a figure shows').choices(['return', 'solved']).default('return'),
    )
    .option('--test <a,b>', 'the numbers of the two groups for the rank test (default: 1,2)', pairArgument)
    .option(
      '--out <file>',
      'save a figure (.svg, .png) or a table (.csv, .md), in place of any that is there; repeatable',
      collect,
    )
    .action(compare);

  addPythonFlags(program.command('export'))
    .description('write runs or recordings as a data set, runs as a zip, or a policy as code')
    .argument(...RUNS)
    .addOption(
      new Option('--format <kind>', 'by default what the ending of --out says').choices(FORMAT_NAMES),
    )
    .requiredOption('--out <path>', 'a new file, or for lerobot a new folder')
    .addOption(unitsOption('for lerobot-arm (default: those that LeRobot uses for that arm)'))
    .option('--episode <n>', 'whose policy, counting from 1 (default: the best)', countArgument)
    .action(
      async (
        names: string[],
        {
          format,
          out,
          episode,
          units,
        }: { format?: ExportFormat; out: string; episode?: number; units?: LerobotUnits },
        command: Command,
      ) => {
        const progress = new RunProgress();
        const exported = await untilDone(
          startJob(
            'exportRuns',
            { format, out, episode, units, gym: gymOptionsOf(command), paths: await findAll(command, names) },
            progress.onEvent,
          ),
        ).finally(() => progress.clear());
        exported.warnings.forEach(warn);
        report(command, exported, formatExported);
      },
    );

  addColumnFlag(program.command('import'))
    .description(
      'unpack a zip of runs; keep a LeRobot data set of an arm as a recording; or show how logged trajectories would be read by `run --import`',
    )
    .argument('<paths...>', 'a .zip; or CSV, Parquet, LeRobot or traj_real files or folders')
    .option('--scenario <name or file>', 'whose states and actions the log has')
    .option('--twin <name>', 'for a scenario or a data set of arms, the arm or preset')
    .addOption(unitsOption())
    .option('--out <dir>', 'a new folder for what a zip or a data set holds (default: one in the workspace)')
    .action(importAction);
}
