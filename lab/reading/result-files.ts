import { readdir } from 'node:fs/promises';
import { dirname, join, sep } from 'node:path';
import { badInput } from '../../core/errors.ts';
import { onFile, readBytes } from '../../core/io/files.ts';
import { column, range, subtract, type Vector } from '../../core/math/vectors.ts';
import { stepsOf } from '../../core/model/segments.ts';
import { decodeList, decodeMatrix } from '../../core/runs/blackdrops/binary.ts';
import { readDat } from '../../core/runs/blackdrops/dat.ts';
import { readModelFile } from '../../core/runs/model-file.ts';
import { kindOfFile, type FileKind } from './file-kinds.ts';
import type { RunView } from './run-view.ts';
import { trajectoryFileKind } from './trajectory-file.ts';

export interface ResultFile {
  /** Relative to the run, with forward slashes. */
  path: string;
  group: FileKind['group'];
}

export interface ResultTable extends Pick<FileKind, 'sentence' | 'row' | 'quantity'> {
  isMap: boolean;
  /** Numbers of the rows and columns shown. A large file is thinned evenly, and `size` is then its own. */
  rowNumbers: number[];
  columnNumbers: number[];
  size: { rows: number; columns: number };
  rowNames: readonly string[] | null;
  columns: string[];
  /** Null stands for NaN or an infinity. */
  values: (number | null)[][];
}

const MAX_CELLS = 60_000;
const MAX_COLUMNS = 200;

export async function listResultFiles({ folder }: RunView): Promise<ResultFile[]> {
  const walk = async (prefix: string, depth: number): Promise<string[]> => {
    const entries = await onFile(folder, () => readdir(join(folder, prefix), { withFileTypes: true }));
    const inner = entries.filter(
      (entry) => depth > 0 && entry.isDirectory() && /^(model|gp)_/.test(entry.name),
    );
    const nested = await Promise.all(inner.map(({ name }) => walk(`${prefix}${name}/`, depth - 1)));
    return [
      ...entries.filter((entry) => !entry.isDirectory()).map(({ name }) => prefix + name),
      ...nested.flat(),
    ];
  };
  const paths = (await walk('', 2)).sort(new Intl.Collator('en', { numeric: true }).compare);
  return paths.flatMap((path) => {
    const group = kindOfFile(path)?.group;
    return group ? [{ path, group }] : [];
  });
}

export async function readResultFile(run: RunView, path: string): Promise<ResultTable> {
  const plain = kindOfFile(path, run.scenario);
  if (!plain || !(await listResultFiles(run)).some((file) => file.path === path)) {
    throw badInput(path, 'is not a result file of this run', 'Choose one from the list.');
  }
  const kind = trajectoryFileKind(run, path, plain) ?? plain;
  const { size, valueAt } = await readCells(join(run.folder, path.replaceAll('/', sep)), kind);
  const columns = evenly(size.columns, MAX_COLUMNS);
  const rows = evenly(size.rows, Math.floor(MAX_CELLS / Math.max(1, columns.length)));
  const names = kind.columns?.length === size.columns ? kind.columns : undefined;
  return {
    sentence: kind.sentence,
    row: kind.row,
    quantity: kind.quantity,
    isMap: kind.layout === 'map',
    size,
    rowNumbers: rows.map((row) => row + kind.firstRow),
    columnNumbers: columns.map((index) => index + 1),
    rowNames: kind.rowNames?.length === size.rows ? kind.rowNames : null,
    columns: columns.map((index) => names?.[index] ?? `${kind.column ?? 'column'} ${index + 1}`),
    values: rows.map((row) => columns.map((index) => valueAt(row, index))),
  };
}

interface Cells {
  size: ResultTable['size'];
  valueAt: (row: number, column: number) => number;
}

async function readCells(file: string, { layout, columns: names = [] }: FileKind): Promise<Cells> {
  if (layout === 'model') {
    const steps = stepsOf((await readModelFile(dirname(file))).segments);
    return cellsOf(steps.map(({ from, action, to }) => [...from, ...action, ...subtract(to, from)]));
  }
  if (layout === 'steps') {
    const { values } = decodeMatrix(await readBytes(file), file);
    const size = { rows: Math.floor(values.length / names.length), columns: names.length };
    return { size, valueAt: (row, index) => values[row * size.columns + index] };
  }
  if (file.endsWith('.bin') && layout !== 'list') {
    const { rows, columns, values } = decodeMatrix(await readBytes(file), file);
    return { size: { rows, columns }, valueAt: (row, index) => values[index * rows + row] };
  }
  const stored: Vector[] =
    layout === 'list' ? decodeList(await readBytes(file), file) : (await readDat(file)).rows;
  return cellsOf(
    layout === 'transposed' ? (stored.at(0) ?? []).map((_, step) => column(stored, step)) : stored,
  );
}

function cellsOf(rows: readonly Vector[]): Cells {
  return {
    size: { rows: rows.length, columns: rows.at(0)?.length ?? 0 },
    valueAt: (row, index) => rows[row][index],
  };
}

function evenly(size: number, most: number): number[] {
  const stride = Math.ceil(size / most);
  return size === 0 ? [] : range(Math.ceil(size / stride)).map((i) => i * stride);
}
