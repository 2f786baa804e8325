import { CsvError, parse } from 'csv-parse/sync';
import { badInput } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { count, shown } from '../text.ts';
import { looksNumeric, markShownBy, parseNumber, type DecimalMark } from './numbers.ts';
import { readText } from './text.ts';

export interface TableRow {
  line: number;
  cells: string[];
}

/** A table of numbers, as text. Every row has `width` cells. */
export interface Table {
  place: string;
  header: string[] | undefined;
  width: number;
  rows: TableRow[];
  decimalMark: DecimalMark;
}

export async function readTable(path: string): Promise<Table> {
  return parseTable(await readText(path), path);
}

/**
 * Reads cells separated by commas, semicolons, tabs, bars or spaces. Titles above the header, `#` comments,
 * empty rows and empty columns are skipped.
 */
export function parseTable(text: string, place: string): Table {
  const lines = text.split('\n');
  if (lines.length > LIMITS.tableRows + 100) {
    throw badInput(place, `has more than ${count(LIMITS.tableRows, 'row')}`, 'Split it into several files.');
  }
  const delimiter = findDelimiter(lines);
  const all = splitRows(lines, delimiter, place).filter(({ cells }) => cells.some(Boolean));
  const first = all.findIndex(({ cells }) => isData(cells));
  if (first < 0)
    throw badInput(place, 'has no row of numbers', 'Give one row per line, with commas between the numbers.');

  const above = titlesIn(all.slice(Math.max(0, first - 2), first));
  const rows = all.slice(first);
  const filled = ({ cells }: TableRow): number => cells.filter(Boolean).length;
  const header =
    above && filled(above) >= filled(rows[0]) - 1 && filled(above) >= Math.min(2, filled(rows[0]))
      ? above
      : undefined;
  const columns = usedColumns(header, rows, place);
  const pick = ({ cells }: TableRow): string[] => columns.map((column) => cells.at(column) ?? '');
  const picked = rows.map((row) => ({ line: row.line, cells: pick(row) }));
  return {
    place,
    header: header && pick(header),
    width: columns.length,
    rows: picked,
    decimalMark: findDecimalMark(picked, delimiter, place),
  };
}

export function numberIn({ place, header, rows, decimalMark }: Table, row: number, column: number): number {
  const { line, cells } = rows[row];
  const value = parseNumber(cells[column], decimalMark);
  if (value !== undefined) return value;
  const name = header?.[column] ? `"${header[column]}"` : column + 1;
  const cause = cells[column] ? `holds ${shown(cells[column])}, which is not a finite number` : 'is empty';
  throw badInput(
    `${place}:${line}`,
    `column ${name} ${cause}`,
    `Write a number such as -1${decimalMark}5, or remove the row.`,
  );
}

/** The given columns of every row, as numbers. */
export function numbersOf(table: Table, columns: readonly number[]): number[][] {
  return table.rows.map((_, row) => columns.map((column) => numberIn(table, row, column)));
}

/** Finds a column whatever its letter case, its spacing, or a unit in brackets after it; -1 if there is none. */
export function findColumn(header: readonly string[], name: string): number {
  const fold = (text: string): string =>
    text
      .normalize('NFKC')
      .toLowerCase()
      .replace(/[\s_\-()[\]]/g, '');
  const spellings = [
    (text: string) => text,
    fold,
    (text: string) => fold(text.replace(/\s*[([][^([]*[)\]]$/, '')),
  ];
  const found = spellings.map((spell, i) =>
    header.findIndex((cell) => spell(cell) === (i === 0 ? name : fold(name))),
  );
  return found.find((index) => index >= 0) ?? -1;
}

/** A dash, anything in brackets, or a usual unit. */
const UNIT = /^(|[-–—%°]|[([].*[)\]]|([mµμunck]?[smNAV]|sec|rad|deg|rpm|kg|Hz|N[·.* ]?m)(\/s(\^?2|²)?)?)$/;

/** The last of the rows above the data. If that is a row of units, they join the names above them. */
function titlesIn(rows: readonly TableRow[]): TableRow | undefined {
  const [names, units] = [rows.at(-2), rows.at(-1)];
  if (!names || !units?.cells.every((cell, i) => UNIT.test(cell) && (cell === '' || names.cells[i])))
    return units;
  const unitOf = (i: number): string =>
    (units.cells.at(i) ?? '').replace(/^[([]|[)\]]$/g, '').replace(/^[-–—]$/, '');
  return { ...names, cells: names.cells.map((name, i) => (unitOf(i) ? `${name} (${unitOf(i)})` : name)) };
}

/** A row with any number in it is data: taking a damaged first row for a header would drop it silently. */
function isData(cells: readonly string[]): boolean {
  // The header that pandas gives to unnamed columns: nothing over the index, then 0, 1, …
  if (cells.length > 2 && cells.every((cell, i) => cell === (i === 0 ? '' : String(i - 1)))) return false;
  return cells.some((cell) => looksNumeric(cell) || /^[+-]?(nan|inf|infinity)$/i.test(cell));
}

/** A spreadsheet's errors, such as #REF! and #N/A, start like comments but stand for damaged data. */
function isComment(line: string): boolean {
  return /^\s*(#(?![\p{L}/\d]+[!?]|N\/?[ADV]\b|#+[,;\t])|"?sep=.|```)/iu.test(line);
}

/** The last rows are surely data, so they tell the delimiter; ' ' stands for any run of spaces. */
function findDelimiter(lines: readonly string[]): string {
  const declared = /^"?sep=(.)/i.exec(lines[0]);
  if (declared) return declared[1];
  const sample = lines
    .filter((line) => /\d/.test(line) && !isComment(line))
    .slice(-20)
    .map((line) => line.replace(/"[^"]*"/g, '0').trim());
  const inMost = (pattern: RegExp): boolean =>
    sample.filter((line) => pattern.test(line)).length * 2 >= sample.length;
  if (inMost(/;/)) return ';';
  if (inMost(/\|/)) return '|';
  if (inMost(/[^,]\t+[^,]/)) return '\t';
  return inMost(/\d +[-+−]?[\d.]/) && !inMost(/, |\..*,|,.*\./) ? ' ' : ',';
}

function splitRows(lines: readonly string[], delimiter: string, place: string): TableRow[] {
  const content = lines.map((line) => (isComment(line) ? '' : line));
  if (delimiter === ' ') return content.map((line, i) => ({ line: i + 1, cells: line.trim().split(/\s+/) }));
  const rows: TableRow[] = [];
  try {
    parse(content.join('\n'), {
      delimiter,
      record_delimiter: '\n',
      relax_column_count: true,
      relax_quotes: true,
      ltrim: delimiter !== '\t',
      on_record(cells, { lines: line }) {
        rows.push({ line, cells: cells.map((cell) => cell.trim()) });
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw badInput(
      `${place}:${(rows.at(-1)?.line ?? 0) + 1}`,
      error.message,
      'Close or remove the quotation mark.',
    );
  }
  return rows;
}

/** Leaves out empty columns, and the unnamed first column in which pandas and R number the rows. */
function usedColumns(header: TableRow | undefined, rows: readonly TableRow[], place: string): number[] {
  const lengthOf = ({ cells }: TableRow): number => cells.findLastIndex(Boolean) + 1;
  const model = header && lengthOf(header) >= lengthOf(rows[0]) ? header : rows[0];
  const width = lengthOf(model);
  const odd = rows.find((row) => lengthOf(row) > width || row.cells.length < width);
  if (odd) {
    const cause = `has ${count(lengthOf(odd), 'value')}, where line ${model.line} has ${width}`;
    throw badInput(
      `${place}:${odd.line}`,
      cause,
      'Give every row the same columns. With decimal commas, separate them by semicolons.',
    );
  }
  const numbered = header?.cells[0] === '' && rows.every(({ cells }) => /^\d+$/.test(cells[0]));
  const isUsed = (column: number): boolean =>
    Boolean(header?.cells[column]) || rows.some(({ cells }) => cells[column]);
  return Array.from({ length: width }, (_, column) => column).filter(
    (column) => (column > 0 || !numbered) && isUsed(column),
  );
}

function findDecimalMark(rows: readonly TableRow[], delimiter: string, place: string): DecimalMark {
  let doubtful: { line: number; cell: string } | undefined;
  for (const { line, cells } of rows) {
    for (const cell of cells) {
      const mark = markShownBy(cell);
      if (mark) return mark;
      if (cell.includes(',') && looksNumeric(cell)) doubtful ??= { line, cell };
    }
  }
  if (!doubtful) return '.';
  if (delimiter === ';') return ',';
  const cause = `"${doubtful.cell}" could have a decimal comma or a thousands separator`;
  throw badInput(
    `${place}:${doubtful.line}`,
    cause,
    'Save the file with decimal points and no thousands separators.',
  );
}
