import { badInput, DroplabError, failure } from '../../core/errors.ts';
import { count } from '../../core/text.ts';
import type { ArmConfig } from '../arms/config.ts';
import { ServoBus } from '../buses/servo-bus.ts';
import { PROTOCOLS } from '../protocols/protocol-table.ts';
import { isServoProtocol, type ServoProtocol } from '../protocols/servo-models.ts';
import {
  BAUD_CODES,
  DYNAMIXEL_1,
  DYNAMIXEL_2,
  encodeRegister,
  FEETECH,
  type Register,
} from '../protocols/servo-registers.ts';
import type { ByteLink } from '../transports/link.ts';
import type { FoundMotor } from './found-motor.ts';
import { scanPort, type ScanOptions } from './scan.ts';

const TABLES: Record<ServoProtocol, Record<'id' | 'baud' | 'torque', Register> & { lock?: Register }> = {
  feetech: FEETECH,
  dynamixel1: DYNAMIXEL_1,
  dynamixel2: DYNAMIXEL_2,
};

/** Gives the one servo on the bus the id and the rate of that joint's motor. Its torque goes off. Returns it as it was found. */
export async function assignId(
  link: ByteLink,
  { bus: { protocol, baud }, motors }: ArmConfig,
  joint: string,
  options: ScanOptions = {},
): Promise<FoundMotor> {
  if (!isServoProtocol(protocol))
    throw badInput(
      joint,
      `has a ${protocol} motor, whose id cannot be set from here`,
      "Set it with the maker's tool.",
    );
  if (!Object.hasOwn(motors, joint))
    throw badInput(joint, 'is not a joint of this arm', `Choose from: ${Object.keys(motors).join(', ')}.`);
  const { id, model } = motors[joint];
  const code = [...BAUD_CODES[protocol]].find(([, rate]) => rate === baud)?.[0];
  if (code === undefined)
    throw badInput(
      'bus.baud',
      `is ${baud}, which cannot be set from here`,
      `Choose from: ${[...BAUD_CODES[protocol].values()].join(', ')}.`,
    );

  const scan = await scanPort(link, { ...options, servosOnly: true });
  if (scan.warnings.some(({ kind }) => kind === 'failed'))
    throw new DroplabError(scan.warnings[scan.warnings.length - 1]);
  if (scan.motors.length !== 1)
    throw failure(
      joint,
      `${count(scan.motors.length, 'servo answers', 'servos answer')}, and ids are given one at a time`,
      'Connect only this one, with its power on.',
    );
  const [found] = scan.motors;
  if (
    found.protocol !== protocol ||
    (model !== undefined && found.model?.toUpperCase() !== model.toUpperCase())
  )
    throw failure(
      joint,
      `needs ${model ?? protocol}, and the servo is ${found.model ?? found.protocol}`,
      'Connect the servo of that joint.',
    );

  const table = TABLES[protocol];
  const bus = new ServoBus(link, PROTOCOLS[protocol].framing);
  // The answer to these may come from the new id or at the new rate, so only the reading at the end is believed.
  const write = async (to: number, register: Register | undefined, value: number): Promise<void> => {
    if (register) await bus.exchange(bus.requests.write(to, register[0], encodeRegister(register, value)));
  };
  await link.setBaud(found.baud);
  await write(found.id, table.torque, 0);
  await write(found.id, table.lock, 0);
  await write(found.id, table.id, id);
  await write(id, table.baud, code);
  await link.setBaud(baud);
  await write(id, table.lock, 1);
  if ((await bus.read(id, table.id[0], 1))?.data[0] !== id)
    throw failure(joint, `its servo did not take id ${id}`, 'Check its cable and its power, and try again.');
  return found;
}
