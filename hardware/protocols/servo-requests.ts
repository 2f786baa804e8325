import { littleEndian, type Bytes } from './bytes.ts';
import type { Framing, Packet } from './servo-framing.ts';

export const BROADCAST = 254;

export const INSTRUCTION = {
  ping: 0x01,
  read: 0x02,
  write: 0x03,
  stagedWrite: 0x04,
  runStaged: 0x05,
  reboot: 0x08,
  clearTurns: 0x10,
  syncRead: 0x82,
  syncWrite: 0x83,
  bulkRead: 0x92,
} as const;

/** A packet, with the replies that are due and the bytes of data in each. */
export interface ServoRequest extends Packet {
  answers: readonly { id: number; length: number }[];
  /** Whether any servo may answer, so that the only end is the timeout. */
  isOpen?: boolean;
}

/** The requests of one family. Not every servo knows each: Protocol 1.0 has no sync read, and only it a bulk read. */
export class ServoRequests {
  constructor(private readonly framing: Framing) {}

  /** Protocol 2.0 answers with the model and the firmware, and takes a broadcast. */
  ping(id: number): ServoRequest {
    return {
      ...this.to(id, INSTRUCTION.ping, [], this.framing.fieldSize === 2 ? 3 : 0),
      isOpen: id === BROADCAST,
    };
  }

  read(id: number, address: number, length: number): ServoRequest {
    return this.to(id, INSTRUCTION.read, this.fields(address, length), length);
  }

  write(id: number, address: number, data: Bytes): ServoRequest {
    return this.to(id, INSTRUCTION.write, [...this.fields(address), ...data]);
  }

  stagedWrite(id: number, address: number, data: Bytes): ServoRequest {
    return { ...this.write(id, address, data), code: INSTRUCTION.stagedWrite };
  }

  runStaged(id: number): ServoRequest {
    return this.to(id, INSTRUCTION.runStaged, []);
  }

  reboot(id: number): ServoRequest {
    return this.to(id, INSTRUCTION.reboot, []);
  }

  clearTurns(id: number): ServoRequest {
    return this.to(id, INSTRUCTION.clearTurns, [0x01, 0x44, 0x58, 0x4c, 0x22]);
  }

  syncRead(ids: readonly number[], address: number, length: number): ServoRequest {
    return {
      ...this.to(BROADCAST, INSTRUCTION.syncRead, [...this.fields(address, length), ...ids]),
      answers: ids.map((id) => ({ id, length })),
    };
  }

  syncWrite(address: number, items: readonly { id: number; data: Bytes }[]): ServoRequest {
    const { length } = items[0].data;
    if (items.some(({ data }) => data.length !== length))
      throw new Error('a sync write has items of different sizes');
    return this.to(BROADCAST, INSTRUCTION.syncWrite, [
      ...this.fields(address, length),
      ...items.flatMap(({ id, data }) => [id, ...data]),
    ]);
  }

  bulkRead(items: readonly { id: number; address: number; length: number }[]): ServoRequest {
    const parameters = [0, ...items.flatMap(({ id, address, length }) => [length, id, address])];
    return { ...this.to(BROADCAST, INSTRUCTION.bulkRead, parameters), answers: items };
  }

  private to(id: number, code: number, parameters: Bytes, length = 0): ServoRequest {
    return { id, code, parameters, answers: id === BROADCAST ? [] : [{ id, length }] };
  }

  private fields(...values: number[]): number[] {
    return values.flatMap((value) => littleEndian(value, this.framing.fieldSize));
  }
}
