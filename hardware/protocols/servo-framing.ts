import { badInput } from '../../core/errors.ts';
import { sum } from '../../core/math/statistics.ts';
import { littleEndian, startsWith, unsigned, type Bytes } from './bytes.ts';

/** `code` is the instruction. In a reply of Protocol 1.0 it is the error byte. */
export interface Packet {
  id: number;
  code: number;
  parameters: Bytes;
}

export interface ServoReply {
  id: number;
  error: number;
  data: Bytes;
}

/** How the servos of one family put packets on the wire. */
export interface Framing {
  /** Bytes of an address or a length among the parameters. */
  fieldSize: number;
  encode(packet: Packet): number[];
  /** The whole packet with a good checksum that begins at that offset, if there is one, and where it ends. */
  decodeAt(bytes: Bytes, at: number): { packet: Packet; end: number } | undefined;
  replyOf(packet: Packet): ServoReply | undefined;
}

const MAX_SHORT_PACKET = 250;

function checksum(body: Bytes): number {
  return ~sum(body) & 0xff;
}

/** Dynamixel Protocol 1.0, and Feetech: FF FF id length code parameters checksum. */
export const PROTOCOL_1: Framing = {
  fieldSize: 1,
  encode({ id, code, parameters }) {
    if (parameters.length + 6 > MAX_SHORT_PACKET)
      throw badInput(
        'a servo packet',
        `is over ${MAX_SHORT_PACKET} bytes`,
        'Address fewer servos at a time.',
      );
    const body = [...littleEndian(id, 1), parameters.length + 2, code, ...parameters];
    return [0xff, 0xff, ...body, checksum(body)];
  },
  decodeAt(bytes, at) {
    const [id, length, code] = bytes.slice(at + 2, at + 5);
    const end = at + 4 + length;
    if (!(startsWith(bytes, [0xff, 0xff], at) && id !== 0xff && length >= 2 && end <= bytes.length))
      return undefined;
    if (checksum(bytes.slice(at + 2, end - 1)) !== bytes[end - 1]) return undefined;
    return { packet: { id, code, parameters: bytes.slice(at + 5, end - 1) }, end };
  },
  replyOf: ({ id, code, parameters }) => ({ id, error: code, data: parameters }),
};

const HEADER = [0xff, 0xff, 0xfd, 0x00];
const MARK = HEADER.slice(0, 3);
export const STATUS = 0x55;

/** Polynomial 8005, from 0, not reflected. */
function crc16(bytes: Bytes): number {
  let crc = 0;
  for (const byte of bytes) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x8005 : 0)) & 0xffff;
  }
  return crc;
}

/** Dynamixel Protocol 2.0. An FD is stuffed in after each FF FF FD of the body, so that none looks like a header. */
export const PROTOCOL_2: Framing = {
  fieldSize: 2,
  encode({ id, code, parameters }) {
    const body = [code, ...parameters].flatMap((byte, i, all) =>
      startsWith(all, MARK, i - 2) ? [byte, 0xfd] : [byte],
    );
    const packet = [...HEADER, ...littleEndian(id, 1), ...littleEndian(body.length + 2, 2), ...body];
    return [...packet, ...littleEndian(crc16(packet), 2)];
  },
  decodeAt(bytes, at) {
    if (!startsWith(bytes, HEADER, at)) return undefined;
    const length = unsigned(bytes.slice(at + 5, at + 7));
    const end = at + 7 + length;
    if (length < 3 || end > bytes.length) return undefined;
    if (crc16(bytes.slice(at, end - 2)) !== unsigned(bytes.slice(end - 2, end))) return undefined;
    const [code, ...parameters] = bytes
      .slice(at + 7, end - 2)
      .filter((_, i, all) => !startsWith(all, MARK, i - 3));
    return { packet: { id: bytes[at + 4], code, parameters }, end };
  },
  replyOf: ({ id, code, parameters }) =>
    code === STATUS && parameters.length > 0
      ? { id, error: parameters[0], data: parameters.slice(1) }
      : undefined,
};

/** The good packets among some bytes, and how many bytes belong to none. Noise costs only its own bytes. */
export function splitPackets(framing: Framing, bytes: Bytes): { packets: Packet[]; stray: number } {
  const packets: Packet[] = [];
  let stray = 0;
  for (let at = 0; at < bytes.length;) {
    const found = framing.decodeAt(bytes, at);
    if (found) packets.push(found.packet);
    else stray++;
    at = found?.end ?? at + 1;
  }
  return { packets, stray };
}
