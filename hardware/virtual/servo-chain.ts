import { range } from '../../core/math/vectors.ts';
import { littleEndian, unsigned, type Bytes } from '../protocols/bytes.ts';
import { PROTOCOLS } from '../protocols/protocol-table.ts';
import { PROTOCOL_2, STATUS, type Framing, type Packet } from '../protocols/servo-framing.ts';
import type { ServoProtocol } from '../protocols/servo-models.ts';
import { BROADCAST, INSTRUCTION } from '../protocols/servo-requests.ts';
import type { FarEnd } from './far-end.ts';
import type { VirtualServo } from './servo.ts';

const LONGEST_PACKET = 512;

/** Virtual servos on one serial bus. */
export class ServoChain implements FarEnd {
  private readonly framing: Framing;
  private unread: number[] = [];

  constructor(
    private readonly protocol: ServoProtocol,
    private readonly present: () => readonly VirtualServo[],
  ) {
    this.framing = PROTOCOLS[protocol].framing;
  }

  receive(bytes: Bytes, baud: number | undefined): Bytes[] {
    const servos = this.present().filter((servo) => baud === undefined || servo.baud === baud);
    const replies: Bytes[] = [];
    this.unread.push(...bytes);
    for (let at = 0; at < this.unread.length; at++) {
      const found = this.framing.decodeAt(this.unread, at);
      if (!found) continue;
      this.unread.splice(0, found.end);
      replies.push(...this.answer(found.packet, servos));
      at = -1;
    }
    this.unread = this.unread.slice(-LONGEST_PACKET);
    return replies;
  }

  private answer({ id, code, parameters }: Packet, servos: readonly VirtualServo[]): Bytes[] {
    const size = this.framing.fieldSize;
    const [address, length] = [0, size].map((at) => unsigned(parameters.slice(at, at + size)));
    const rest = parameters.slice(2 * size);
    const isModern = this.framing === PROTOCOL_2;
    for (const servo of servos) if (id === BROADCAST || id === servo.get('id')) servo.hear?.();
    const each = (ids: Bytes, act: (servo: VirtualServo) => { data?: Bytes; error?: number }): Bytes[] =>
      ids.flatMap((wanted) => {
        const replies = servos
          .filter((servo) => servo.get('id') === wanted)
          .map((servo) => this.reply(wanted, servo, act(servo)));
        // Two that talk at once make one reply that fails its checksum.
        return replies.length > 1 ? [replies[0].map((byte, i) => (i > 3 ? byte ^ 0x5a : byte))] : replies;
      });
    const ids =
      id === BROADCAST ? [...new Set(servos.map((servo) => servo.get('id')))].sort((a, b) => a - b) : [id];
    const read = (servo: VirtualServo): { data: Bytes } => ({ data: servo.read(address, length) });

    switch (code) {
      case INSTRUCTION.ping:
        return each(ids, (servo) => ({ data: isModern ? [...littleEndian(servo.get('model'), 2), 52] : [] }));
      case INSTRUCTION.read:
        return each([id], read);
      case INSTRUCTION.syncRead:
        return PROTOCOLS[this.protocol].hasSyncRead ? each(rest, read) : [];
      case INSTRUCTION.write:
        return each(ids, (servo) => ({ error: servo.write(address, parameters.slice(size)) })).filter(
          () => id !== BROADCAST,
        );
      case INSTRUCTION.syncWrite:
        for (const at of range(Math.floor(rest.length / (length + 1))).map((item) => item * (length + 1)))
          each([rest[at]], (servo) => ({ error: servo.write(address, rest.slice(at + 1, at + 1 + length)) }));
        return [];
      case INSTRUCTION.reboot:
        return each(isModern ? [id] : [], (servo) => (servo.restart(), {}));
      default:
        return [];
    }
  }

  private reply(
    id: number,
    servo: VirtualServo,
    { data = [], error = 0 }: { data?: Bytes; error?: number },
  ): Bytes {
    const byte = servo.error | error;
    return this.framing.encode(
      this.framing === PROTOCOL_2
        ? { id, code: STATUS, parameters: [byte, ...data] }
        : { id, code: byte, parameters: data.slice(0, 240) },
    );
  }
}
