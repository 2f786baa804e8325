import { describeProblem, type Problem } from '../../core/errors.ts';

/** Names come from users' files, and a control character in one could rewrite the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, '?');
}

/** Progress and remarks go to standard error. */
export function say(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

export function warn(problem: Problem): void {
  say(`warning: ${describeProblem(problem)}`);
}

/** Results go to standard output. */
export function print(text: string): void {
  process.stdout.write(`${printable(text)}\n`);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value)}\n`);
}

/** Columns padded to line up: those of figures to the right, the rest to the left. */
export function formatTable(rows: readonly (readonly string[])[]): string {
  const columns = rows[0].map((_, column) => {
    const cells = rows.map((row) => row[column]);
    return {
      width: Math.max(...cells.map(({ length }) => length)),
      numeric: cells.slice(1).every((cell) => /^(-?\d.*|)$/.test(cell)),
    };
  });
  const pad = (cell: string, column: number): string =>
    columns[column].numeric ? cell.padStart(columns[column].width) : cell.padEnd(columns[column].width);
  return rows.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}
