import { badInput } from '../../errors.ts';
import { formatGeneral } from '../../io/numbers.ts';
import { readText } from '../../io/text.ts';
import type { Trajectory } from '../../learn/trajectory.ts';
import type { Vector } from '../../math/vectors.ts';
import { count, shown } from '../../text.ts';

// The text files of Black-DROPS: six significant digits, single spaces, no header.

export function formatColumn(values: Vector): string {
  return values.map((value) => `${formatGeneral(value)}\n`).join('');
}

/** Each value is followed by a space, the last of a row too. */
export function formatRows(rows: readonly Vector[]): string {
  return rows.map((row) => `${spaced(row)}\n`).join('');
}

function spaced(values: Vector): string {
  return values.map((value) => `${formatGeneral(value)} `).join('');
}

/** A row of state and action per step, then the final state with a literal 0.0 per action. */
export function formatTrajectory({ states, actions }: Trajectory, actionCount: number): string {
  const steps = formatRows(actions.map((action, step) => [...states[step], ...action]));
  return `${steps}${spaced(states[actions.length])}${'0.0 '.repeat(actionCount)}\n`;
}

export interface DatFile {
  rows: number[][];
  /** How many values of the last row are the literal 0.0; in a whole trajectory, the number of actions. */
  closingZeros: number;
}

const SPECIAL = new Map([
  ['nan', NaN],
  ['-nan', NaN],
  ['inf', Infinity],
  ['-inf', -Infinity],
]);

export function parseDat(text: string, place: string): DatFile {
  const lines = text
    .split('\n')
    .map((line, i) => ({ number: i + 1, words: line.split(/\s+/).filter(Boolean) }))
    .filter(({ words }) => words.length > 0);
  // A program killed while writing leaves a short last row with no line end.
  if (
    lines.length > 1 &&
    !text.endsWith('\n') &&
    lines[lines.length - 1].words.length < lines[0].words.length
  )
    lines.pop();
  const rows = lines.map(({ number, words }) => {
    if (words.length !== lines[0].words.length) {
      throw badInput(
        `${place}:${number}`,
        `has ${count(words.length, 'value')}, where the first row has ${lines[0].words.length}`,
        REMEDY,
      );
    }
    return words.map((word) => {
      const value = SPECIAL.get(word) ?? Number(word);
      if (Number.isNaN(value) && !SPECIAL.has(word))
        throw badInput(`${place}:${number}`, `${shown(word)} is not a number`, REMEDY);
      return value;
    });
  });
  const last = lines.at(-1)?.words ?? [];
  return { rows, closingZeros: last.length - 1 - last.findLastIndex((word) => word !== '0.0') };
}

const REMEDY =
  'Restore the file as Black-DROPS wrote it: rows of numbers with decimal points, separated by spaces.';

export async function readDat(path: string): Promise<DatFile> {
  return parseDat(await readText(path), path);
}
