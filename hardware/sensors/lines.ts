// What a microcontroller prints: a line of numbers, of name:number pairs, or of JSON, for each measurement.
import { parseNumber } from '../../core/io/numbers.ts';
import type { TimedValue } from '../../core/scenario/sensors.ts';

/** Characters. A longer line is noise, as from a wrong baud rate. */
const LONGEST_LINE = 4_096;

function entriesOfJson(line: string): [string, number][] {
  const flat = (value: unknown, name: string): [string, number][] => {
    if (typeof value === 'number' || typeof value === 'boolean') return [[name, Number(value)]];
    if (typeof value !== 'object' || value === null) return [];
    return Object.entries(value).flatMap(([key, inner]) => flat(inner, name ? `${name}.${key}` : key));
  };
  try {
    return flat(JSON.parse(line), '');
  } catch {
    return [];
  }
}

/** With semicolons between them, numbers may have decimal commas. */
function cellsOf(line: string): { cells: string[]; decimal: '.' | ',' } {
  const separator = [';', '\t', ','].find((each) => line.includes(each));
  const cells = line
    .replaceAll(/\s*([:=])\s*/g, '$1')
    .split(separator ?? / +/)
    .map((cell) => cell.trim().replace(/^"(.*)"$/, '$1'));
  return {
    cells: cells.at(-1) === '' ? cells.slice(0, -1) : cells,
    decimal: separator !== ',' && line.includes(',') ? ',' : '.',
  };
}

/** Keeps the latest value of each wanted name. A line that cannot be read is passed over, so its values grow stale. */
export class LineReader {
  readonly latest = new Map<string, TimedValue>();
  /** Undefined until a line has ended, since the port may have been opened in the middle of one. */
  private partial: string | undefined;
  private first = '';
  private columns: readonly string[];

  /** `columns` are the names of a bare line's numbers, until a header says otherwise. */
  constructor(
    private readonly names: readonly string[],
    columns: readonly string[] = names,
  ) {
    this.columns = columns;
  }

  push(text: string, time: number): void {
    const pieces = text.split(/[\r\n]/);
    for (const [i, piece] of pieces.entries()) {
      if (this.partial === undefined) this.first = (this.first + piece).slice(0, LONGEST_LINE);
      else this.partial = (this.partial + piece).slice(0, LONGEST_LINE + 1);
      if (i === pieces.length - 1) break;
      // The end of a number is another number, but a header is whole if it has all the names.
      if (this.partial === undefined) this.takeHeader(this.first.trim());
      else if (this.partial.length <= LONGEST_LINE) this.take(this.partial.trim(), time);
      this.partial = '';
    }
  }

  private takeHeader(line: string): void {
    const { cells } = cellsOf(line.replace(/^#\s*/, ''));
    if (this.names.every((name) => cells.includes(name))) this.columns = cells;
  }

  private take(line: string, time: number): void {
    this.takeHeader(line);
    for (const [name, value] of line.startsWith('{') ? entriesOfJson(line) : this.entriesOf(line))
      if (this.names.includes(name) && Number.isFinite(value)) this.latest.set(name, { value, time });
  }

  private entriesOf(line: string): [string, number][] {
    const { cells, decimal } = cellsOf(line.replace(/^\[(.*)\]$/, '$1'));
    const numberIn = (cell: string): number => parseNumber(cell, decimal) ?? NaN;
    const pairs = cells.map((cell) => /^([^:=]+)[:=](.*)$/.exec(cell));
    if (pairs.some(Boolean)) return pairs.flatMap((pair) => (pair ? [[pair[1], numberIn(pair[2])]] : []));
    return cells.length === this.columns.length
      ? cells.map((cell, i) => [this.columns[i], numberIn(cell)])
      : [];
  }
}
