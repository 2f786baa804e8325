// Numbers as people and spreadsheets spell them.

export type DecimalMark = '.' | ',';

/** Folds the typographic forms of signs and digit groups. */
function tidy(cell: string): string {
  return cell
    .normalize('NFKC')
    .replace(/[−–]/g, '-')
    .replace(/(?<=\d)[\s'’](?=\d{3}(?!\d))/g, '');
}

const SPELLINGS: Record<DecimalMark, RegExp> = {
  '.': /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:,\d{3})+)(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i,
  ',': /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d*)?|,\d+)(?:e[+-]?\d+)?$/i,
};

/** Undefined unless the cell is a finite number under that decimal mark. */
export function parseNumber(cell: string, mark: DecimalMark): number | undefined {
  const text = tidy(cell);
  if (!SPELLINGS[mark].test(text)) return undefined;
  const value = Number(mark === '.' ? text.replaceAll(',', '') : text.replaceAll('.', '').replace(',', '.'));
  return Number.isFinite(value) ? value : undefined;
}

export function looksNumeric(cell: string): boolean {
  return parseNumber(cell, '.') !== undefined || parseNumber(cell, ',') !== undefined;
}

/** The mark that the cell proves, if it is a number under only one of them. */
export function markShownBy(cell: string): DecimalMark | undefined {
  const [point, comma] = [parseNumber(cell, '.'), parseNumber(cell, ',')];
  if ((point === undefined) === (comma === undefined)) return undefined;
  return point === undefined ? ',' : '.';
}

/** C's `%g`: six significant digits, without trailing zeros. */
export function formatGeneral(value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 'nan' : value > 0 ? 'inf' : '-inf';
  const [digits, power] = value.toExponential(5).split('e');
  const exponent = Number(power);
  if (exponent >= -4 && exponent < 6) return String(Number(value.toPrecision(6)));
  return `${Number(digits)}e${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
}
