import type { Command } from 'commander';
import * as z from 'zod';
import { validate } from '../../core/validate.ts';
import { parseNumber } from '../../core/io/numbers.ts';
import { EXCITATION_SECONDS } from '../../hardware/identify/excitation.ts';
import { checkOutputs, OUTPUT_HELP, saveIdentification } from '../../hardware/identify/files.ts';
import {
  identifyArm,
  notesOn,
  type ArmIdentification,
  type IdentifyProgress,
} from '../../lab/arms/identification.ts';
import { identificationText } from '../../lab/terminal/identification-report.ts';
import { say } from '../../lab/terminal/output.ts';
import { ArmTerminal, shelfOf, YES } from '../arm-terminal.ts';
import { report } from '../context.ts';
import { collect } from '../flags.ts';

const { least, usual, most } = EXCITATION_SECONDS;
/** Progress is told in this many steps, a line each, so that it reads well in a log too. */
const STEPS = 4;

interface IdentifyFlags {
  seconds?: string;
  out?: string[];
}

/** Asks for the user's word, and then identifies the arm. */
async function identifyInTerminal(
  terminal: ArmTerminal,
  seconds: number = usual,
): Promise<ArmIdentification> {
  terminal.arm.supervisor.requireReady();
  say(
    `The arm goes home, and then sways each joint about that pose for ${seconds} s. Keep everything clear of it.`,
  );
  await terminal.allowMotion();
  let said = '';
  const onProgress = ({ phase, share }: IdentifyProgress): void => {
    const line =
      phase === 'fitting'
        ? 'fitting'
        : `moving, part ${Math.min(STEPS, Math.floor(STEPS * share) + 1)} of ${STEPS}`;
    if (line !== said) say(line);
    said = line;
  };
  return identifyArm(terminal.arm, { seconds, signal: terminal.signal, onProgress });
}

function formatIdentification(found: ArmIdentification): string {
  const stored = `The fit is stored with ${found.arm}. Its twin, its guards and its sag compensation now use it.`;
  return [identificationText(found), ...notesOn(found), ...(found.stored ? [stored] : [])].join('\n');
}

export function addIdentifyCommand(arm: Command): void {
  arm
    .command('identify')
    .description("move an arm gently, fit its twin's servos and payload, and store them with the arm")
    .argument('<name>', 'an arm of the workspace')
    .option('--seconds <n>', `how long it moves, from ${least} to ${most} (default: ${usual})`)
    .option('--out <file>', OUTPUT_HELP, collect)
    .option(...YES)
    .action(async (name: string, flags: IdentifyFlags, command: Command) => {
      const seconds = validate(
        z.number().min(least).max(most),
        parseNumber(flags.seconds ?? String(usual), '.'),
        {
          place: () => '--seconds',
          remedy: `Give a number from ${least} to ${most}.`,
        },
      );
      const { out = [] } = flags;
      const record = await shelfOf(command).read(name);
      await checkOutputs(out, [record.path]);
      // The report comes before an arm that needs its host is parked, which may wait for the user.
      await ArmTerminal.open(command, name, async (terminal) => {
        const found = await identifyInTerminal(terminal, seconds);
        for (const path of out) await saveIdentification(path, found, record);
        if (out.length > 0) say(`Saved ${out.join(', ')}.`);
        report(command, found, formatIdentification);
      });
    });
}
