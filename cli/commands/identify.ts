import { resolve } from 'node:path';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { badInput } from '../../core/errors.ts';
import { readArmFile, readPreset, updateArmFile, type ArmRecord } from '../../hardware/arms/arm-file.ts';
import { readLerobotCalibration } from '../../hardware/arms/lerobot.ts';
import { PRESETS } from '../../hardware/arms/presets.ts';
import { checkOutputs, OUTPUT_HELP, saveIdentification } from '../../hardware/identify/files.ts';
import { UNIT_KINDS, type UnitKind } from '../../hardware/identify/logs/unit-kinds.ts';
import { startJob } from '../../lab/jobs/job.ts';
import { identificationText } from '../../lab/terminal/identification-report.ts';
import { say, warn } from '../../lab/terminal/output.ts';
import { RunProgress } from '../../lab/terminal/progress.ts';
import { shelfOf } from '../arm-terminal.ts';
import { report, untilDone, workspaceOf } from '../context.ts';
import { addColumnFlag, collect, numberArgument } from '../flags.ts';

interface IdentifyFlags {
  preset?: string;
  arm?: string;
  calibration?: string;
  holdOut?: number;
  units?: UnitKind;
  rate?: number;
  column?: Record<string, string>;
  out?: string[];
  store?: boolean;
}

function holdOutArgument(text: string): number {
  if (!/^\d{1,9}$/.test(text.trim())) throw new InvalidArgumentError('It must be a whole number, 0 or more.');
  return Number(text);
}

function rateArgument(text: string): number {
  const rate = numberArgument(text);
  if (!(rate > 0)) throw new InvalidArgumentError('It must be more than zero.');
  return rate;
}

function recordOf({ preset, arm, store }: IdentifyFlags, command: Command): Promise<ArmRecord> {
  if (arm !== undefined) return /\.ya?ml$/i.test(arm) ? readArmFile(arm) : shelfOf(command).read(arm);
  if (store)
    throw badInput(
      '--store',
      'needs an arm to store the fit with',
      'Name one with --arm, or save an arm file with --out fit.yaml.',
    );
  if (preset !== undefined) return readPreset(preset);
  throw badInput(
    'identify',
    'needs to know the arm',
    `Give --arm, or --preset with one of: ${PRESETS.join(', ')}.`,
  );
}

async function identifyAction(logs: string[], flags: IdentifyFlags, command: Command): Promise<void> {
  const { holdOut, units, rate, column: columns, out = [] } = flags;
  const record = await recordOf(flags, command);
  const paths = await Promise.all(logs.map(async (log) => resolve(await workspaceOf(command).findRun(log))));
  await checkOutputs(out, [
    ...paths,
    record.path,
    ...(flags.calibration === undefined ? [] : [flags.calibration]),
  ]);
  const calibration =
    flags.calibration === undefined
      ? record.config.calibration
      : await readLerobotCalibration(flags.calibration, record.config);
  const input = {
    name: record.name,
    config: { ...record.config, calibration },
    paths,
    holdOut,
    units,
    rate,
    columns,
  };
  const progress = new RunProgress();
  const result = await untilDone(startJob('identifyLogs', input, progress.onEvent)).finally(() =>
    progress.clear(),
  );
  result.warnings.forEach(warn);
  result.notes.forEach(say);
  for (const path of out) await saveIdentification(path, result, record);
  if (flags.store) await updateArmFile(record.path, { fit: result.fit });
  const saved = [
    ...(out.length > 0 ? [`Saved ${out.join(', ')}.`] : []),
    ...(flags.store ? [`The fit is stored with ${record.name}.`] : []),
  ];
  report(command, result, () => [identificationText(result), ...saved].join('\n'));
}

export function addIdentifyCommand(program: Command): void {
  const identify = program
    .command('identify')
    .description(
      "fit an arm's twin to recordings of it: each servo's delay, stiffness, damping, friction and backlash",
    )
    .argument('<logs...>', 'LeRobot data sets, CSV or Parquet tables, or runs on an arm')
    .option('--preset <name>', `the kind of arm: ${PRESETS.join(', ')}`)
    .addOption(new Option('--arm <name>', 'an arm of the workspace, or an arm file').conflicts('preset'))
    .option('--calibration <lerobot.json>', "LeRobot's calibration of the arm when it was recorded")
    .option(
      '--hold-out <n>',
      'how many episodes at the end to score the fit on (default: a fifth)',
      holdOutArgument,
    )
    .addOption(
      new Option('--units <kind>', 'what the positions are in (default: told from the values)').choices(
        UNIT_KINDS,
      ),
    )
    .option('--rate <hz>', "rows per second, in place of a table's times", rateArgument);
  addColumnFlag(
    identify,
    "which column holds a joint's position, its JOINT.command, or the episode or time; repeatable",
  )
    .option('--out <file>', OUTPUT_HELP, collect)
    .option(
      '--store',
      'keep the fit with the arm that --arm names, for its twin, guards and sag compensation',
    )
    .action(identifyAction);
}
