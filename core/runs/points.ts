// The points that a model is asked about, from a table or from a program.
import { badInput } from '../errors.ts';
import { findColumn, numbersOf, type Table } from '../io/table.ts';
import { range, type Vector } from '../math/vectors.ts';
import { count, shown } from '../text.ts';

export type Points = Table | readonly Vector[];

/** The column of each name, if the points are a table whose header has them all. */
export function columnsNamed(points: Points, names: readonly string[]): number[] | undefined {
  if (!('rows' in points)) return undefined;
  const columns = names.map((name) => findColumn(points.header ?? [], name));
  return !columns.includes(-1) && new Set(columns).size === names.length ? columns : undefined;
}

/** A row per point, with a value for each name. `advice` is added to the remedy if they do not fit. */
export function rowsOf(points: Points, names: readonly string[], advice = ''): readonly Vector[] {
  const wanted = `for each of: ${names.join(', ')}.${advice && ` ${advice}`}`;
  if ('rows' in points) return rowsOfTable(points, names, `Give one column ${wanted}`);
  const odd = points.findIndex((point) => point.length !== names.length || !point.every(Number.isFinite));
  if (odd >= 0)
    throw badInput(placeOfPoint(points, odd), `is ${shown(points[odd])}`, `Give a finite number ${wanted}`);
  return points;
}

export function placeOfPoint(points: Points, index: number): string {
  return 'rows' in points ? `${points.place}:${points.rows[index].line}` : `point ${index + 1}`;
}

/** By name if the header has all the model's inputs, else by position. */
function rowsOfTable(table: Table, names: readonly string[], remedy: string): number[][] {
  const columns = columnsNamed(table, names);
  if (columns) return numbersOf(table, columns);
  if (table.width !== names.length) {
    throw badInput(
      placeOfPoint(table, 0),
      `has ${count(table.width, 'column')}, and the model takes ${names.length}`,
      remedy,
    );
  }
  const named = names.map((name) => findColumn(table.header ?? [], name));
  if (named.some((column, i) => column >= 0 && column !== i)) {
    throw badInput(
      table.place,
      `has its columns in another order, and none named "${names[Math.max(0, named.indexOf(-1))]}"`,
      remedy,
    );
  }
  return numbersOf(table, range(names.length));
}
