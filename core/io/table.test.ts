import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { isDroplabError } from '../errors.ts';
import { range } from '../math/vectors.ts';
import { formatCsvRow } from './csv.ts';
import { formatGeneral } from './numbers.ts';
import { findColumn, numbersOf, parseTable } from './table.ts';
import { decodeText } from './text.ts';

function read(contents) {
  const table = parseTable(decodeText(Buffer.from(contents), 'p.csv'), 'p.csv');
  return numbersOf(table, range(table.width));
}

const CLEAN = 'a,b\n1.5,-2\n1234.5,0.004\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe('a table', () => {
  test.each([
    ['a header', CLEAN],
    ['no header and no last line end', '1.5,-2\n1234.5,4e-3'],
    ['a byte-order mark and no header', '\uFEFF1.5,-2\n1234.5,.004\n'],
    ['UTF-16', utf16(`\uFEFF${CLEAN}`)],
    ['big-endian UTF-16 without a mark', utf16(CLEAN).swap16()],
    ['a legacy code page', Buffer.from(CLEAN.replace('a', 'é'), 'latin1')],
    ['Windows line ends', CLEAN.replaceAll('\n', '\r\n')],
    ['old Mac line ends', CLEAN.replaceAll('\n', '\r')],
    ['semicolons and decimal commas', 'a;b\n1,5;-2\n1.234,5;0,004\n'],
    ['tabs and decimal commas', 'a\tb\n1,5\t-2\n1234,5\t0,004\n'],
    ['quoted decimal commas', '"1,5","-2"\n"1 234,5","0,004"\n'],
    ['a declared separator', 'sep=;\na;b\n1.5;-2\n1234.5;0.004\n'],
    ['aligned spaces', '# x y\n   1.5  -2 \n1234.5  4.0E-03 \n'],
    ['spaces after commas and a typographic minus', 'a, b\n+1.5, −2\n"1,234.5", 0.004\n'],
    ['a title and empty rows', 'Points of March\n,\na,b\n\n1.5,-2\n,\n1234.5,0.004\n\n\n'],
    ['empty columns', ',a,b,\n,1.5,-2,\n,1234.5,0.004,\n'],
    ['the index of pandas', ',a,b\n0,1.5,-2\n1,1234.5,0.004\n'],
    ['the index and the numbered header of pandas', ',0,1\n0,1.5,-2\n1,1234.5,0.004\n'],
  ])('with %s reads like a clean one', (_name, contents) => {
    expect(read(contents)).toEqual([
      [1.5, -2],
      [1234.5, 0.004],
    ]);
  });

  test.each([
    ['a,b\n1,2\n3\n', 'p.csv:3: has 1 value, where line 1 has 2'],
    ['a,b\n1,2\n3,4,5\n', 'p.csv:3: has 3 values'],
    ['a,b\n1,2\n\n3,NaN\n', 'p.csv:4: column "b" holds "NaN"'],
    ['a,b\nNaN,NaN\n1,2\n', 'p.csv:2: column "a" holds "NaN"'],
    ['a,b\n#DIV/0!,2\n3,4\n', 'p.csv:2: column "a" holds "#DIV/0!"'],
    ['#N/A,2\n3,4\n', 'p.csv:1: column 1 holds "#N/A"'],
    ['1,oops\n3,4\n', 'p.csv:1: column 2 holds "oops"'],
    ['1,,3\n4,5,6\n', 'p.csv:1: column 2 is empty'],
    ['1\t1,234\n', 'p.csv:1: "1,234" could have a decimal comma or a thousands separator'],
    ['1,5;2\n2.5;3\n', 'p.csv:2: column 1 holds "2.5"'],
    ['1,2\n"3,4\n', 'p.csv:2: Quote Not Closed'],
    ['a,b\n', 'has no row of numbers'],
    ['PK\u0003\u0004\0\0', 'is not a text file'],
  ])('%j is refused with its place', (contents, message) => {
    expect(() => read(contents)).toThrow(message);
  });

  test('gives back any numbers exactly, under any delimiter', () => {
    const rows = fc.integer({ min: 1, max: 5 }).chain((width) =>
      fc.array(
        fc.array(
          fc.double({ noNaN: true, noDefaultInfinity: true }).map((x) => x + 0),
          { minLength: width, maxLength: width },
        ),
        { minLength: 1 },
      ),
    );
    fc.assert(
      fc.property(rows, fc.constantFrom(',', ';', '\t', ' ', ', '), (values, delimiter) => {
        expect(read(values.map((row) => row.join(delimiter)).join('\n'))).toEqual(values);
      }),
    );
  });

  test('of noise is read or refused, and never crashes the reader', () => {
    fc.assert(
      fc.property(fc.string({ unit: fc.constantFrom(...'01.,;"\t\n -e#a') }), (text) => {
        try {
          expect(read(text).flat().every(Number.isFinite)).toBe(true);
        } catch (error) {
          expect(isDroplabError(error)).toBe(true);
        }
      }),
      { numRuns: 3_000 },
    );
  });
});

test('a column is found whatever its case, spacing or unit', () => {
  const header = ['X', 'x', 'Cos(Theta)', 'force [N]'];
  expect(['x', 'X', 'cos theta', 'force', 'sin theta'].map((name) => findColumn(header, name))).toEqual([
    1, 0, 2, 3, -1,
  ]);
});

test("numbers are written as C's %g writes them", () => {
  const values = [
    0,
    1e-5,
    0.0001,
    -0.000123456789,
    123456.7,
    999999.5,
    1234567,
    -7.27684e-7,
    1.5,
    1e100,
    NaN,
  ];
  expect(values.map(formatGeneral).join(' ')).toBe(
    '0 1e-05 0.0001 -0.000123457 123457 1e+06 1.23457e+06 -7.27684e-07 1.5 1e+100 nan',
  );
});

test('text that a spreadsheet would run stays text', () => {
  expect(formatCsvRow(['=1+1', '-x', 'a,"b"', -1, null])).toBe('\'=1+1,\'-x,"a,""b""",-1,');
});

test('a row of units joins the names above it', () => {
  expect(parseTable('Bench log\ntime,angle,gear\nms,[deg],-\n1,2,3', 'p.csv').header).toEqual([
    'time (ms)',
    'angle (deg)',
    'gear',
  ]);
  expect(parseTable('Bench log\nm,s\n1,2', 'p.csv').header).toEqual(['m', 's']);
});
