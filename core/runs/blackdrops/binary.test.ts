import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeList, decodeMatrix, encodeList, encodeMatrix } from './binary.ts';
import { parseDat } from './dat.ts';

const lists = fc.array(fc.array(fc.double({ noNaN: true, noDefaultInfinity: true }), { maxLength: 4 }), {
  maxLength: 5,
});

test('a matrix is two int64 sizes, then doubles column by column', () => {
  const bytes = encodeMatrix(2, 3, (row, column) => 10 * row + column);
  expect(bytes.subarray(0, 16).toString('hex')).toBe('02000000000000000300000000000000');
  expect(decodeMatrix(bytes, 'm.bin')).toEqual({
    rows: 2,
    columns: 3,
    values: Float64Array.of(0, 10, 1, 11, 2, 12),
  });
});

test('a list comes back as it was written, and is refused if cut anywhere', () => {
  fc.assert(
    fc.property(lists, fc.nat(), (vectors, cut) => {
      const bytes = encodeList(vectors);
      expect(decodeList(bytes, 'l.bin')).toEqual(vectors);
      expect(() => decodeList(bytes.subarray(0, cut % bytes.length), 'l.bin')).toThrow('l.bin: is truncated');
    }),
  );
});

test('other files, absurd sizes and NaN are refused', () => {
  expect(() => decodeMatrix(Buffer.from('this is a text file, not a matrix'), 'm.bin')).toThrow(
    'not in the Black-DROPS binary format',
  );
  expect(() => decodeList(Buffer.from('ffffff7f', 'hex'), 'l.bin')).toThrow('is truncated');
  expect(() =>
    decodeMatrix(
      encodeMatrix(2, 1, (row) => [1, NaN][row]),
      'm.bin',
    ),
  ).toThrow('holds NaN at byte 24');
  expect(() => decodeMatrix(Buffer.concat([encodeMatrix(1, 1, () => 1), Buffer.alloc(3)]), 'm.bin')).toThrow(
    '3 bytes after the end',
  );
});

test('a text file may be cut in its last row, but not be ragged', () => {
  expect(parseDat('1 2 \n3 0.0 \n', 't.dat')).toEqual({
    rows: [
      [1, 2],
      [3, 0],
    ],
    closingZeros: 1,
  });
  expect(parseDat('1 -nan \n3', 't.dat').rows).toEqual([[1, NaN]]);
  expect(() => parseDat('1 2\n3\n4 5\n', 't.dat')).toThrow('t.dat:2: has 1 value');
  expect(() => parseDat('1,5\n', 't.dat')).toThrow('t.dat:1: "1,5" is not a number');
});
