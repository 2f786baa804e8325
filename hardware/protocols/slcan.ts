import { badInput } from '../../core/errors.ts';
import type { CanFrame } from './can.ts';

/** `S7` is left out, since adapters disagree on it. */
const RATE_COMMANDS = new Map([
  [10_000, 'S0'],
  [20_000, 'S1'],
  [50_000, 'S2'],
  [100_000, 'S3'],
  [125_000, 'S4'],
  [250_000, 'S5'],
  [500_000, 'S6'],
  [1_000_000, 'S8'],
]);

export const SLCAN_CLOSE = 'C\r';
/** Longer than any frame, so that noise without line ends takes no memory. */
const LONGEST_LINE = 64;

export function slcanOpen(bitrate: number): string {
  const command = RATE_COMMANDS.get(bitrate);
  if (!command)
    throw badInput(
      'the CAN bus',
      `cannot run at ${bitrate} bit/s`,
      `Choose from: ${[...RATE_COMMANDS.keys()].join(', ')}.`,
    );
  return `${SLCAN_CLOSE}${command}\rO\r`;
}

export function encodeSlcan({ id, data, extended = false, remoteLength, fast }: CanFrame): string {
  if (!(Number.isInteger(id) && id >= 0 && id < 2 ** (extended ? 29 : 11) && data.length <= 8))
    throw badInput(`CAN frame ${id}`, 'has an id or a length that does not fit', "Check the motor's id.");
  const letter = remoteLength === undefined ? (fast ? 'b' : 't') : 'r';
  const rest = `${id.toString(16).padStart(extended ? 8 : 3, '0')}${remoteLength ?? data.length}${Buffer.from(data).toString('hex')}`;
  return `${extended ? letter.toUpperCase() : letter}${rest.toUpperCase()}\r`;
}

function decodeLine(line: string): CanFrame[] {
  const extended = /^[TRB]/.test(line);
  const match = (
    extended ? /^[TRB]([\da-f]{8})([0-8])([\da-f]*)$/i : /^[trb]([\da-f]{3})([0-8])([\da-f]*)$/i
  ).exec(line);
  if (!match) return [];
  const [id, length, digits] = [parseInt(match[1], 16), Number(match[2]), match[3]];
  const letter = line[0].toLowerCase();
  if (letter === 'r') return [{ id, data: [], extended, remoteLength: length }];
  // Four more digits are a timestamp. Any other count means that characters were lost.
  if (digits.length !== 2 * length && digits.length !== 2 * length + 4) return [];
  return [{ id, data: [...Buffer.from(digits.slice(0, 2 * length), 'hex')], extended, fast: letter === 'b' }];
}

/** Finds the frames in an adapter's text, however it is cut up. Acknowledgements and other lines are skipped. */
export class SlcanDecoder {
  private unfinished = '';

  push(text: string): CanFrame[] {
    // A bell, which reports an error, comes without a line end.
    const lines = (this.unfinished + text).replaceAll('\u0007', '\r').split(/[\r\n]/);
    this.unfinished = (lines.pop() ?? '').slice(0, LONGEST_LINE);
    return lines.flatMap(decodeLine);
  }
}
