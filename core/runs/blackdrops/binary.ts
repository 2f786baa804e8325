import { badInput, type DroplabError } from '../../errors.ts';
import { readBytes } from '../../io/files.ts';
import type { Vector } from '../../math/vectors.ts';
import { count } from '../../text.ts';

// Little-endian, without padding. A matrix: int64 rows, int64 columns, then float64 values column by column.
// A list: an int32 count, then that many matrices.

export interface BinaryMatrix {
  rows: number;
  columns: number;
  /** Column by column. */
  values: Float64Array;
}

const HEADER_BYTES = 16;

export function encodeMatrix(
  rows: number,
  columns: number,
  valueAt: (row: number, column: number) => number,
): Buffer {
  const bytes = Buffer.alloc(HEADER_BYTES + 8 * rows * columns);
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  view.setBigInt64(0, BigInt(rows), true);
  view.setBigInt64(8, BigInt(columns), true);
  for (let column = 0, at = HEADER_BYTES; column < columns; column++) {
    for (let row = 0; row < rows; row++, at += 8) view.setFloat64(at, valueAt(row, column), true);
  }
  return bytes;
}

export function encodeVector(values: ArrayLike<number>): Buffer {
  return encodeMatrix(values.length, 1, (row) => values[row]);
}

export function encodeList(vectors: readonly Vector[]): Buffer {
  const length = Buffer.alloc(4);
  length.writeInt32LE(vectors.length);
  return Buffer.concat([length, ...vectors.map(encodeVector)]);
}

function damaged(place: string, cause: string): DroplabError {
  return badInput(place, cause, 'Check that it is the right Black-DROPS file and that it was copied whole.');
}

function truncated(place: string, bytes: Buffer, needed: number): DroplabError {
  return damaged(
    place,
    `is truncated: it has ${count(bytes.length, 'byte')} and needs at least ${needed.toLocaleString('en')}`,
  );
}

function matrixAt(bytes: Buffer, offset: number, place: string): BinaryMatrix {
  if (bytes.length < offset + HEADER_BYTES) throw truncated(place, bytes, offset + HEADER_BYTES);
  const [rows, columns] = [0, 8].map((at) => Number(bytes.readBigInt64LE(offset + at)));
  if (Math.min(rows, columns) < 0 || Math.max(rows, columns, rows * columns) > 2 ** 31) {
    throw damaged(place, `is not in the Black-DROPS binary format: byte ${offset} starts no matrix`);
  }
  const start = offset + HEADER_BYTES;
  if (bytes.length < start + 8 * rows * columns) throw truncated(place, bytes, start + 8 * rows * columns);
  const values = new Float64Array(rows * columns);
  for (let i = 0; i < values.length; i++) {
    values[i] = bytes.readDoubleLE(start + 8 * i);
    if (!Number.isFinite(values[i])) throw damaged(place, `holds ${values[i]} at byte ${start + 8 * i}`);
  }
  return { rows, columns, values };
}

function requireEnd(bytes: Buffer, end: number, place: string): void {
  if (end < bytes.length)
    throw damaged(place, `has ${count(bytes.length - end, 'byte')} after the end of its data`);
}

export function decodeMatrix(bytes: Buffer, place: string): BinaryMatrix {
  const matrix = matrixAt(bytes, 0, place);
  requireEnd(bytes, HEADER_BYTES + matrix.values.byteLength, place);
  return matrix;
}

export function decodeList(bytes: Buffer, place: string): number[][] {
  if (bytes.length < 4) throw truncated(place, bytes, 4);
  const vectors: number[][] = [];
  let offset = 4;
  for (let left = bytes.readInt32LE(0); left > 0; left--) {
    const { values } = matrixAt(bytes, offset, place);
    vectors.push(Array.from(values));
    offset += HEADER_BYTES + values.byteLength;
  }
  requireEnd(bytes, offset, place);
  return vectors;
}

/** Reads an n×1 matrix, of the given `length` if there is one. */
export async function readVector(path: string, length?: number): Promise<number[]> {
  const { rows, columns, values } = decodeMatrix(await readBytes(path), path);
  if (columns !== 1 || rows !== (length ?? rows))
    throw damaged(path, `holds a ${rows}×${columns} matrix, not ${length ?? 'n'}×1`);
  return Array.from(values);
}

/** Reads a list of vectors, each of the given `width`. */
export async function readList(path: string, width: number): Promise<number[][]> {
  const vectors = decodeList(await readBytes(path), path);
  const odd = vectors.findIndex(({ length }) => length !== width);
  if (odd >= 0)
    throw damaged(path, `has ${count(vectors[odd].length, 'value')} in entry ${odd + 1}, not ${width}`);
  return vectors;
}
