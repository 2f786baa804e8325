import { basename, dirname, join, resolve } from 'node:path';
import { Option, type Command } from 'commander';
import { badInput, describeProblem, DroplabError, failure, STOPPED } from '../../core/errors.ts';
import {
  anchored,
  anchoredPython,
  isGymReference,
  parseTarget,
  referenceOf,
} from '../../core/gym/options.ts';
import { pathKind } from '../../core/io/files.ts';
import { YamlFile } from '../../core/io/yaml.ts';
import { maximum } from '../../core/math/statistics.ts';
import { findBuiltIn } from '../../core/scenario/load.ts';
import { count, formatReturn, quoted } from '../../core/text.ts';
import { onArmLaunch } from '../../lab/arms/arm-job.ts';
import type { CellReport } from '../../lab/sweeps/cells.ts';
import { onArm, onCores } from '../../lab/sweeps/local.ts';
import { OpenSweep, type Executor, type SweepReport } from '../../lab/sweeps/run-sweep.ts';
import { cancelOnSlurm, onSlurm, runTask, type SlurmOptions } from '../../lab/sweeps/slurm.ts';
import { readSpec, type SweepSpec } from '../../lab/sweeps/spec.ts';
import { isSweepFolder, readSweep, SWEEP_FORMAT, type Sweep } from '../../lab/sweeps/sweep-file.ts';
import { say, warn } from '../../lab/terminal/output.ts';
import type { Workspace } from '../../lab/workspace.ts';
import { ArmTerminal, YES } from '../arm-terminal.ts';
import { onStopSignal, report, workspaceOf } from '../context.ts';
import { countArgument, numberArgument } from '../flags.ts';
import { twinNamed } from '../twin-flag.ts';

interface SweepFlags extends Omit<SlurmOptions, 'detach'> {
  out?: string;
  executor?: Sweep['executor'];
  detach?: boolean;
  cancel?: boolean;
}

const SLURM_FLAGS = {
  '--partition <name>': 'where the tasks run',
  '--account <name>': 'who is charged',
  '--time <limit>': 'per task, such as 30 or 2:00:00; a run that outlasts it is resumed',
  '--memory <size>': 'per task, such as 2G',
  '--detach': 'submit and return; the same command follows it later',
  '--cancel': "cancel the sweep's job",
};

/** Paths in the file are from its own folder. */
async function readSweepFile(path: string, workspace: Workspace): Promise<SweepSpec> {
  const file = await YamlFile.read(path);
  const spec = readSpec(file.value, (keys) => file.place(keys));
  const locate = async (name: string, find: (name: string) => Promise<string>): Promise<string> => {
    const beside = resolve(dirname(path), name.replaceAll('\\', '/'));
    const found = (await pathKind(beside)) ? beside : await find(name);
    return (await pathKind(found)) ? resolve(found) : name;
  };
  const isEnvironment = isGymReference(spec.scenario);
  return {
    ...spec,
    gym: isEnvironment ? anchored(spec.gym, dirname(path)) : anchoredPython(spec.gym, dirname(path)),
    scenario:
      (isEnvironment
        ? referenceOf(parseTarget(spec.scenario, dirname(path)))
        : await findBuiltIn(spec.scenario)) ??
      (await locate(spec.scenario, (name) => workspace.findScenario(name))),
    prior: spec.prior && (await locate(spec.prior, (name) => workspace.findRun(name))),
  };
}

function formatRun({ name, status, returns, solvedEpisode, problem }: CellReport, left: number): string {
  const result = `best ${formatReturn(maximum(returns))}${solvedEpisode === null ? '' : `, solved in episode ${solvedEpisode}`}`;
  return `${name}: ${problem ? `failed at ${describeProblem(problem)}` : status === 'finished' ? result : status} (${left} left)`;
}

function formatSweep({ folder, runs, started, status }: SweepReport): string {
  const finished = runs.filter((run) => run.status === 'finished').length;
  const next =
    status === 'running'
      ? `Follow it with: droplab sweep ${quoted(folder)}`
      : `Compare them with: droplab compare ${quoted(folder)}`;
  return `${finished} of ${count(runs.length, 'run')} are finished; ${runs.length - started} were before.\n${next}`;
}

/** Prints the result. If some of it is missing, the exit status says so too. */
function conclude(command: Command, result: SweepReport, wasStopped: boolean): void {
  const again = `Go on with: droplab sweep ${quoted(result.folder)}`;
  const failed = result.runs.filter(({ status }) => status === 'failed');
  if (result.status === 'stopped' || (wasStopped && result.status === 'waiting'))
    throw new DroplabError({ ...STOPPED, remedy: `Finished episodes are kept. ${again}` });
  report(command, result, formatSweep);
  if (result.status === 'running' || (result.status === 'finished' && failed.length === 0)) return;
  say(
    `error: ${count(failed.length, 'run')} failed${result.status === 'waiting' ? ', and the rest wait for your word that the arm may move' : ''}.\n${again}`,
  );
  process.exitCode = 1;
}

async function execute(
  command: Command,
  sweep: OpenSweep,
  executor: (detach: AbortSignal) => Executor,
): Promise<void> {
  const [stopping, detaching] = [new AbortController(), new AbortController()];
  const flags = command.opts<SweepFlags>();
  if (flags.detach) detaching.abort();
  // A login that drops must not take a cluster's jobs with it.
  const stopListening = onStopSignal((signal) =>
    (signal === 'SIGHUP' && flags.executor === 'slurm' ? detaching : stopping).abort(),
  );
  const listeners = {
    signal: stopping.signal,
    say,
    warn,
    onRun: (run: CellReport, left: number) => say(formatRun(run, left)),
  };
  conclude(
    command,
    await sweep.run(executor(detaching.signal), listeners).finally(stopListening),
    stopping.signal.aborted,
  );
}

async function sweepAction(path: string, flags: SweepFlags, command: Command): Promise<void> {
  const workspace = workspaceOf(command);
  const existing = await workspace.findRun(path);
  const stored = (await isSweepFolder(existing)) ? await readSweep(existing) : undefined;
  if (stored && flags.out !== undefined)
    throw badInput(
      '--out',
      'is given with a sweep that already has its folder',
      'Leave it out, or give the YAML file.',
    );
  const folder = resolve(
    stored ? existing : (flags.out ?? join(workspace.sweeps, basename(path).replace(/\.\w+$/, ''))),
  );
  if (flags.cancel) {
    report(
      command,
      { slurmJob: await cancelOnSlurm(folder) },
      ({ slurmJob }) => `Job ${slurmJob} is cancelled.`,
    );
    return;
  }

  const spec = stored?.spec ?? (await readSweepFile(path, workspace));
  const executor = (flags.executor ??= stored?.executor ?? 'local');
  const misplaced = (['partition', 'account', 'time', 'memory', 'cores', 'detach'] as const).find(
    (key) => flags[key] !== undefined,
  );
  if (executor === 'local' && misplaced)
    throw badInput(`--${misplaced}`, 'is for a cluster', 'Add --executor slurm, or leave it out.');
  if (executor === 'slurm' && spec.arm !== undefined)
    throw badInput(
      path,
      `is on the arm ${spec.arm}, which cannot be driven from a cluster`,
      'Run it locally, or put `twin` in place of `arm`.',
    );
  const named = spec.arm ?? spec.twin;
  const twin = stored?.twin ?? (named === undefined ? undefined : await twinNamed(command, named));
  const open = (): Promise<OpenSweep> =>
    OpenSweep.open(folder, {
      format: SWEEP_FORMAT,
      spec,
      twin,
      executor,
      owner: 'terminal',
      status: 'running',
    });

  if (executor === 'slurm') return execute(command, await open(), (detach) => onSlurm({ ...flags, detach }));
  if (spec.arm === undefined) return execute(command, await open(), () => onCores(flags.jobs));
  await ArmTerminal.open(command, spec.arm, async (terminal) => {
    terminal.arm.supervisor.requireReady();
    await terminal.allowMotion();
    await execute(command, await open(), () =>
      onArm(onArmLaunch((kind, input) => terminal.start(kind, input))),
    );
    if (process.exitCode) terminal.withdrawWord();
  });
}

export function addSweepCommands(program: Command): void {
  const sweep = program
    .command('sweep')
    .description('run a scenario over many seeds and settings; again, it does only what is missing')
    .argument('<sweep.yaml or folder>', 'what to run, or a sweep that was begun')
    .option('--out <dir>', "the sweep's folder (default: one in the workspace, named as the file is)")
    .addOption(new Option('--executor <kind>', 'where it runs (default: local)').choices(['local', 'slurm']))
    .option(
      '--jobs <n>',
      'the most runs at once (default: one per core, or what Slurm allows)',
      countArgument,
    )
    .option(...YES)
    .addOption(
      new Option('--cores <n>', 'per task (default: 1)').argParser(countArgument).helpGroup('Slurm:'),
    );
  for (const [flags, description] of Object.entries(SLURM_FLAGS))
    sweep.addOption(new Option(flags, description).helpGroup('Slurm:'));
  sweep.action(sweepAction);

  program
    .command('sweep-task', { hidden: true })
    .argument('<folder>')
    .argument('<task>', "its index in the sweep's job array", numberArgument)
    .action(async (folder: string, task: number) => {
      const stopping = new AbortController();
      const problems = await runTask(folder, task, stopping.signal).finally(
        onStopSignal(() => stopping.abort()),
      );
      problems.forEach(warn);
      if (problems.length > 0)
        throw failure(
          `task ${task}`,
          `${count(problems.length, 'run')} did not finish`,
          'Run the sweep again.',
        );
    });
}
