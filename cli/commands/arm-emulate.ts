import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import * as z from 'zod';
import { problemOf } from '../../core/errors.ts';
import { writeAtomically } from '../../core/io/files.ts';
import { parseNumber } from '../../core/io/numbers.ts';
import { validate } from '../../core/validate.ts';
import { Arm } from '../../hardware/arms/arm.ts';
import { hasLerobotForm, toLerobotCalibration } from '../../hardware/arms/lerobot.ts';
import { emulateOnPort, emulateOnPty } from '../../hardware/virtual/emulator.ts';
import { faultsSchema, type FaultChanges } from '../../hardware/virtual/faults.ts';
import { calibratedByDesign } from '../../hardware/virtual/mounting.ts';
import { randomVariation, type Variation } from '../../hardware/virtual/variation.ts';
import { VirtualArm } from '../../hardware/virtual/virtual-arm.ts';
import { formatTable, printJson, say, warn } from '../../lab/terminal/output.ts';
import { Questions } from '../../lab/terminal/questions.ts';
import { onStopSignal, report, workspaceOf } from '../context.ts';
import { collect, numberArgument } from '../flags.ts';
import { addKindFlags, kindOf, type KindFlags } from './arm-find.ts';

interface EmulateFlags extends KindFlags {
  link?: string;
  port?: string;
  factory?: boolean;
  fault?: string[];
  vary?: number;
  supply?: number;
  payload?: number;
}

const FAULTS = formatTable(
  Object.entries(faultsSchema.shape).map(([name, schema]) => [`  ${name}`, schema.meta()?.description ?? '']),
);
const HELP = `
Faults, as name or name=value; name=off ends one:
${FAULTS}

While it runs it reads lines: a fault; "pose" or "sweep", which move it by hand for a calibration; and "where", which prints its true joint positions and tip.`;

function parseFault(text: string): FaultChanges {
  const [name, value = 'on'] = text.split('=').map((part) => part.trim());
  const schema = new Map(Object.entries(faultsSchema.shape)).get(name);
  const meanings = value === 'off' ? [false, 0, null] : [parseNumber(value, '.'), value === 'on' || value];
  const meant = meanings.find((meaning) => schema?.safeParse(meaning).success);
  return validate(
    faultsSchema.partial(),
    { [name]: meant === undefined ? value : meant },
    { place: () => name, remedy: 'See `droplab arm emulate --help`.' },
  );
}

const variationSchema = z.object({
  vary: z.int().nonnegative().optional(),
  supply: z.number().min(1).max(25).optional(),
  payload: z.number().min(0).max(100).optional(),
});

function variationOf(arm: Arm, flags: EmulateFlags): Variation {
  const { vary, supply, payload } = validate(variationSchema, flags, {
    place: (keys) => `--${keys.join('')}`,
    remedy: 'See `droplab arm emulate --help`.',
  });
  const drawn = vary === undefined ? {} : randomVariation(arm, vary);
  return { ...drawn, supply, payload: payload ?? drawn.payload };
}

async function obey(virtual: VirtualArm, line: string): Promise<void> {
  if (line === 'pose') await virtual.poseByHand();
  else if (line === 'sweep') await virtual.sweepByHand();
  else if (line !== 'where') virtual.setFaults(parseFault(line));
  const { arm, body, motors } = virtual;
  printJson({
    done: line,
    pose: Object.fromEntries(arm.joints.map(({ name }, i) => [name, body.pose[i]])),
    tip: body.tip,
    enabled: motors.map(({ isEnabled }) => isEnabled),
  });
}

export function addEmulateCommand(arm: Command): void {
  addKindFlags(arm.command('emulate'))
    .description('offer a virtual arm to other programs, on a pty; an SO-101 by default')
    .option('--link <path>', "the pty's name (default: one in the workspace)")
    .option('--port <path>', 'answer on this serial port instead, such as one end of a null-modem cable')
    .option('--factory', 'its servos hold no calibration')
    .option('--vary <seed>', 'give it other servos and a payload, drawn from this seed', numberArgument)
    .option('--supply <volts>', "its servos' supply (default: their usual one)", numberArgument)
    .option('--payload <kg>', 'a mass at its tip', numberArgument)
    .option('--fault <name[=value]>', 'switch a fault on; repeatable', collect)
    .addHelpText('after', HELP)
    .action(async (flags: EmulateFlags, command: Command) => {
      const { name, config } = await kindOf(flags);
      const loaded = await Arm.load(name, config);
      const faults = (flags.fault ?? []).map(parseFault);
      const virtual = await VirtualArm.create(
        flags.factory ? loaded : calibratedByDesign(loaded),
        variationOf(loaded, flags),
      );
      const questions = new Questions();
      try {
        faults.forEach((fault) => virtual.setFaults(fault));
        const port = flags.port ?? resolve(flags.link ?? join(workspaceOf(command).root, 'virtual', name));
        const emulator = await (flags.port === undefined ? emulateOnPty : emulateOnPort)(virtual, port);
        const stopListening = onStopSignal(() => void emulator.close());
        const calibration =
          flags.port === undefined && hasLerobotForm(virtual.arm.config) ? `${port}.lerobot.json` : null;
        if (calibration)
          await writeAtomically(
            calibration,
            JSON.stringify(toLerobotCalibration(virtual.arm.config, name), null, 4),
          );
        say(
          `A virtual ${config.title ?? name} answers on this port until Ctrl-C.${calibration ? ` Its calibration is in ${calibration}.` : ''}`,
        );
        report(command, { port, calibration, virtual: true }, () => port);
        void (async () => {
          for (let line = await questions.line(); line !== undefined; line = await questions.line())
            if (line !== '') await obey(virtual, line).catch((error: unknown) => warn(problemOf(error)));
        })();
        await emulator.ended.finally(stopListening);
      } finally {
        questions.close();
        virtual.close();
      }
    });
}
