import { InvalidArgumentError, type Command } from 'commander';
import type { FoundMotor } from '../../hardware/setup/found-motor.ts';
import { LAST_ID, scanPort, SERVO_BAUDS } from '../../hardware/setup/scan.ts';
import { listPorts, type PortInfo } from '../../hardware/transports/ports.ts';
import { openSerial } from '../../hardware/transports/serial.ts';
import { formatTable, say, warn } from '../../lab/terminal/output.ts';
import { report } from '../context.ts';
import { numberArgument } from '../flags.ts';

interface ScanFlags {
  port: string;
  baud?: number[];
  lastId: number;
}

function collectBaud(text: string, earlier: number[] = []): number[] {
  if (!/^[1-9]\d{2,7}$/.test(text)) throw new InvalidArgumentError('It must be a rate such as 1000000.');
  return [...earlier, Number(text)];
}

export function addArmCommands(program: Command): void {
  const arm = program.command('arm').description('find a physical arm');

  arm
    .command('ports')
    .description('list the USB serial ports')
    .action(async (_flags: unknown, command: Command) => report(command, await listPorts(), formatPorts));

  arm
    .command('scan')
    .description('list the motors behind a port, without changing or moving any')
    .requiredOption('--port <path>', 'a servo adapter or an SLCAN adapter, such as /dev/ttyACM0 or COM3')
    .option('--baud <n>', 'try servos at this rate only; repeatable', collectBaud)
    .option(
      '--last-id <n>',
      `the highest id to ask for, up to ${LAST_ID.highest}`,
      numberArgument,
      LAST_ID.usual,
    )
    .action(async ({ port, baud, lastId }: ScanFlags, command: Command) => {
      const link = await openSerial(port, SERVO_BAUDS[0]);
      try {
        const { motors, warnings } = await scanPort(link, {
          bauds: baud,
          lastId,
          onProgress: (step) => say(`Trying ${step}`),
        });
        warnings.forEach(warn);
        report(command, motors, formatMotors);
      } finally {
        await link.close();
      }
    });
}

function formatPorts(ports: PortInfo[]): string {
  if (ports.length === 0) return 'No USB serial port was found. Check the cable: some carry power only.';
  return formatTable([
    ['port', 'maker', 'serial number'],
    ...ports.map(({ path, manufacturer, serialNumber }) => [path, manufacturer ?? '', serialNumber ?? '']),
  ]);
}

function formatMotors(motors: FoundMotor[]): string {
  if (motors.length === 0)
    return `No motor answered. Check that they have their own power, or try --last-id ${LAST_ID.highest}.`;
  return formatTable([
    ['protocol', 'baud', 'id', 'model'],
    ...motors.map(({ protocol, baud, id, model }) => [protocol, String(baud), String(id), model ?? '']),
  ]);
}
