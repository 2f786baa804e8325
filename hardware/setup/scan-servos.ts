import type { Problem } from '../../core/errors.ts';
import { range } from '../../core/math/vectors.ts';
import { listed } from '../../core/text.ts';
import { ServoBus } from '../buses/servo-bus.ts';
import { unsigned, type Bytes } from '../protocols/bytes.ts';
import { PROTOCOL_1, PROTOCOL_2 } from '../protocols/servo-framing.ts';
import { SERVO_MODELS, type ServoProtocol } from '../protocols/servo-models.ts';
import { BROADCAST } from '../protocols/servo-requests.ts';
import type { ByteLink } from '../transports/link.ts';
import type { FoundMotor } from './found-motor.ts';
import type { Scan } from './scan.ts';

/** Servos answer a broadcast in the order of their ids, with up to 3 ms for each of 253. */
const BROADCAST_WAIT = 800;

/** Feetech and Protocol 1.0 share their framing. They differ in where the first registers hold the id and the model. */
function identify(id: number, registers: Bytes): [ServoProtocol, number] {
  const [feetech, dynamixel] = [unsigned(registers.slice(3, 5)), unsigned(registers.slice(0, 2))];
  const isDynamixel = registers[3] === id && !(registers[5] === id && SERVO_MODELS.feetech[feetech]);
  return isDynamixel ? ['dynamixel1', dynamixel] : ['feetech', feetech];
}

/** The Feetech and Dynamixel servos at the link's present rate. */
export async function scanServos(link: ByteLink, lastId: number): Promise<Scan> {
  const { baud } = link;
  const motors: FoundMotor[] = [];
  const unclear: string[] = [];
  const add = (id: number, protocol: ServoProtocol, model: number): void =>
    void motors.push({ protocol, baud, id, model: SERVO_MODELS[protocol][model]?.name ?? String(model) });

  const modern = new ServoBus(link, PROTOCOL_2);
  const everyone = await modern.exchange(modern.requests.ping(BROADCAST), BROADCAST_WAIT);
  for (const { id, data } of everyone.replies) add(id, 'dynamixel2', unsigned(data.slice(0, 2)));
  if (everyone.garbled) unclear.push('a Protocol 2.0 broadcast');

  const classic = new ServoBus(link, PROTOCOL_1);
  for (const id of range(lastId + 1)) {
    const { replies, garbled } = await classic.exchange(classic.requests.ping(id));
    if (replies.length === 0 && !garbled) continue;
    const registers = await classic.read(id, 0, 6);
    if (registers) add(id, ...identify(id, registers.data));
    else unclear.push(`id ${id}`);
  }

  const warning: Problem = {
    kind: 'failed',
    place: `${baud} baud`,
    cause: `the replies to ${listed(unclear)} were garbled`,
    remedy: 'Two servos may share an id, as new ones do. Connect them one at a time, and check the wiring.',
  };
  return { motors, warnings: unclear.length > 0 ? [warning] : [] };
}
