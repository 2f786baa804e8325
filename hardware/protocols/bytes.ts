import { badInput } from '../../core/errors.ts';
import { shown } from '../../core/text.ts';

export type Bytes = readonly number[];

/** Every encoder passes its numbers through this: NaN would otherwise go on the wire as zero. */
export function finite(value: number): number {
  if (!Number.isFinite(value))
    throw badInput('a motor command', `holds ${shown(value)}`, 'Give finite numbers.');
  return value;
}

function fitting(value: number, least: number, most: number): number {
  if (!(Number.isInteger(value) && value >= least && value <= most))
    throw badInput(
      'a motor command',
      `holds ${shown(value)}`,
      `Give a whole number from ${least} to ${most}.`,
    );
  return value;
}

/** Least significant byte first; a negative value in two's complement. */
export function littleEndian(value: number, size: number): number[] {
  fitting(value, -(2 ** (8 * size - 1)), 2 ** (8 * size) - 1);
  return Array.from({ length: size }, (_, i) => (value >> (8 * i)) & 0xff);
}

export function unsigned(bytes: Bytes): number {
  return bytes.reduceRight((total, byte) => 256 * total + byte, 0);
}

export function twosComplement(bytes: Bytes): number {
  const [value, span] = [unsigned(bytes), 256 ** bytes.length];
  return value < span / 2 ? value : value - span;
}

/** Feetech's signed values: a magnitude, with the sign in the given bit. */
export function toSignMagnitude(value: number, signBit: number): number {
  const sign = 2 ** signBit;
  return fitting(value, 1 - sign, sign - 1) < 0 ? sign - value : value;
}

export function fromSignMagnitude(raw: number, signBit: number): number {
  const magnitude = raw % 2 ** signBit;
  return (raw >> signBit) & 1 && magnitude > 0 ? -magnitude : magnitude;
}

export function float32Bytes(...values: number[]): number[] {
  const buffer = Buffer.alloc(4 * values.length);
  values.forEach((value, i) => buffer.writeFloatLE(finite(Math.fround(value)), 4 * i));
  return [...buffer];
}

export function float32At(bytes: Bytes, offset: number): number {
  return Buffer.from(bytes).readFloatLE(offset);
}

export function startsWith(bytes: Bytes, prefix: Bytes, at = 0): boolean {
  return prefix.every((byte, i) => bytes[at + i] === byte);
}
