import { badInput, isDroplabError, type Problem } from '../../core/errors.ts';
import type { ByteLink } from '../transports/link.ts';
import { SLCAN_BAUD } from '../transports/slcan-link.ts';
import type { FoundMotor } from './found-motor.ts';
import { scanCan } from './scan-can.ts';
import { scanServos } from './scan-servos.ts';

export interface ScanOptions {
  /** The serial rates to try. */
  bauds?: readonly number[] | undefined;
  /** Motors that have to be asked one by one are asked up to this id. */
  lastId?: number | undefined;
  servosOnly?: boolean | undefined;
  onProgress?: ((step: string) => void) | undefined;
}

export interface Scan {
  motors: FoundMotor[];
  warnings: Problem[];
}

/** The arms' rate, the Dynamixel factory's, then the others that servos can be set to. */
export const SERVO_BAUDS = [
  1_000_000, 57_600, 115_200, 500_000, 250_000, 2_000_000, 3_000_000, 4_000_000, 9_600,
];
const CAN_BITRATES = [1_000_000, 250_000, 500_000];
export const LAST_ID = { usual: 20, highest: 253 };

/** Finds the motors behind a serial port. It only listens, pings and reads. */
export async function scanPort(
  link: ByteLink,
  { bauds = SERVO_BAUDS, lastId = LAST_ID.usual, servosOnly, onProgress }: ScanOptions = {},
): Promise<Scan> {
  if (!(Number.isInteger(lastId) && lastId >= 0 && lastId <= LAST_ID.highest))
    throw badInput('the last id', `is ${lastId}`, `Give a whole number from 0 to ${LAST_ID.highest}.`);

  // CAN first: its text means nothing to a servo, while a servo's packet could spell a command to an adapter.
  await link.setBaud(SLCAN_BAUD);
  for (const bitrate of servosOnly ? [] : CAN_BITRATES) {
    onProgress?.(`CAN at ${bitrate} bit/s`);
    const motors = await scanCan(link, bitrate, lastId);
    if (motors.length > 0) return { motors, warnings: [] };
  }

  const scans: Scan[] = [];
  const refusals: Problem[] = [];
  for (const baud of bauds) {
    onProgress?.(`servos at ${baud} baud`);
    try {
      await link.setBaud(baud);
    } catch (error) {
      if (!isDroplabError(error) || error.problem.kind !== 'input') throw error;
      refusals.push(error.problem);
      continue;
    }
    scans.push(await scanServos(link, lastId));
  }
  // A pty, or a servo board's own USB port, answers alike at every rate.
  const findings = new Set(
    scans.map(({ motors }) => motors.map(({ protocol, id }) => `${protocol} ${id}`).join()),
  );
  const distinct = findings.size === 1 && scans[0].motors.length > 0 ? [scans[0]] : scans;
  return {
    motors: distinct.flatMap(({ motors }) => motors),
    warnings: [...refusals, ...distinct.flatMap(({ warnings }) => warnings)],
  };
}
