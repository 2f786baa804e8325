import { InvalidArgumentError, type Command } from 'commander';
import { readArmFile, readPreset, type ArmRecord } from '../../hardware/arms/arm-file.ts';
import { PRESETS } from '../../hardware/arms/presets.ts';
import { assignId } from '../../hardware/setup/assign-id.ts';
import type { FoundMotor } from '../../hardware/setup/found-motor.ts';
import { LAST_ID, scanPort, type ScanOptions } from '../../hardware/setup/scan.ts';
import { listPorts, type PortInfo } from '../../hardware/transports/ports.ts';
import { withPort } from '../../lab/arms/scanning.ts';
import { formatTable, say, warn } from '../../lab/terminal/output.ts';
import { report } from '../context.ts';
import { numberArgument } from '../flags.ts';

interface ScanFlags {
  port: string;
  baud?: number[];
  lastId: number;
}

export interface KindFlags {
  preset?: string;
  file?: string;
}

function collectBaud(text: string, earlier: number[] = []): number[] {
  if (!/^[1-9]\d{2,7}$/.test(text)) throw new InvalidArgumentError('It must be a rate such as 1000000.');
  return [...earlier, Number(text)];
}

export function addKindFlags(command: Command): Command {
  return command
    .option('--preset <name>', PRESETS.join(', '))
    .option('--file <arm.yaml>', 'an arm file of your own, in place of a preset');
}

export function kindOf({ preset = PRESETS[0], file }: KindFlags): Promise<ArmRecord> {
  return file === undefined ? readPreset(preset) : readArmFile(file);
}

function addScanFlags(command: Command): Command {
  return command
    .requiredOption('--port <path>', 'a servo adapter or an SLCAN adapter, such as /dev/ttyACM0 or COM3')
    .option('--baud <n>', 'try servos at this rate only; repeatable', collectBaud)
    .option(
      '--last-id <n>',
      `the highest id to ask for, up to ${LAST_ID.highest}`,
      numberArgument,
      LAST_ID.usual,
    );
}

export function scanOptions({ baud, lastId }: Partial<ScanFlags> = {}): ScanOptions {
  return { bauds: baud, lastId, onProgress: (step) => say(`Trying ${step}`) };
}

/** The commands for a port whose motors are not known yet. */
export function addFindCommands(arm: Command): void {
  arm
    .command('ports')
    .description('list the USB serial ports')
    .action(async (_flags: unknown, command: Command) => report(command, await listPorts(), formatPorts));

  addScanFlags(arm.command('scan'))
    .description('list the motors behind a port, without changing or moving any')
    .action(async (flags: ScanFlags, command: Command) => {
      const { motors, warnings } = await withPort(flags.port, (link) => scanPort(link, scanOptions(flags)));
      warnings.forEach(warn);
      report(command, motors, formatMotors);
    });

  addKindFlags(addScanFlags(arm.command('assign')))
    .description("give the one servo on a port the id and the rate of a joint's motor; its torque goes off")
    .argument('<joint>', 'such as shoulder_pan')
    .action(async (joint: string, flags: ScanFlags & KindFlags, command: Command) => {
      const { config } = await kindOf(flags);
      const was = await withPort(flags.port, (link) => assignId(link, config, joint, scanOptions(flags)));
      const now = { ...was, id: config.motors[joint].id, baud: config.bus.baud };
      report(
        command,
        now,
        () => `${joint} now has id ${now.id} at ${now.baud} baud. It had id ${was.id} at ${was.baud}.`,
      );
    });
}

export function formatPorts(ports: PortInfo[]): string {
  if (ports.length === 0) return 'No USB serial port was found. Check the cable: some carry power only.';
  return formatTable([
    ['port', 'maker', 'serial number'],
    ...ports.map(({ path, manufacturer, serialNumber }) => [path, manufacturer ?? '', serialNumber ?? '']),
  ]);
}

export function formatMotors(motors: FoundMotor[]): string {
  if (motors.length === 0)
    return `No motor answered. Check that they have their own power, or try --last-id ${LAST_ID.highest}.`;
  return formatTable([
    ['protocol', 'baud', 'id', 'model'],
    ...motors.map(({ protocol, baud, id, model }) => [protocol, String(baud), String(id), model ?? '']),
  ]);
}
