import { open, readdir } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import * as z from 'zod';
import { badInput } from '../../errors.ts';
import { listFolder, onFile, pathKind, readBytes } from '../../io/files.ts';
import { numberIn, readTable } from '../../io/table.ts';
import { readChecked } from '../../io/text.ts';
import type { Log } from './log.ts';

const COLLATOR = new Intl.Collator('en', { numeric: true });
const TABLE_FILE = /^[^.~].*\.(csv|tsv|parquet)$/i;
const TRAJECTORY_FILE = /^traj_real_\d+\.dat$/;

/** Older data sets wrap the names, as in {"motors": […]}. */
const namesSchema = z.union([
  z.array(z.string()),
  z.record(z.string(), z.array(z.string())).transform((wrapped) => Object.values(wrapped).flat()),
]);
const infoSchema = z.object({
  codebase_version: z.string().regex(/^v[23]\./, 'must be v2.0, v2.1 or v3.0'),
  fps: z.number().positive(),
  features: z.record(z.string(), z.object({ names: namesSchema.optional().catch(undefined) })),
});

async function readTextLog(path: string): Promise<Log> {
  const table = await readTable(path);
  const { header, width, rows } = table;
  return {
    place: path,
    // Without the apostrophe that keeps a name from being run as a formula.
    header: header?.map((name) => name.replace(/^'(?=\s*[=+\-@])/, '')),
    width,
    length: rows.length,
    placeOf: (row) => `${path}:${rows[row].line}`,
    text: (row, column) => rows[row].cells[column],
    number: (row, column) => (rows[row].cells[column] === '' ? undefined : numberIn(table, row, column)),
  };
}

/** By its first bytes, whatever its name. */
async function readFileLog(path: string): Promise<Log> {
  const start = await onFile(path, async () => {
    const file = await open(path);
    return (await file.read(Buffer.alloc(4), 0, 4, 0).finally(() => file.close())).buffer.toString('latin1');
  });
  if (start === 'PK\u0003\u0004')
    throw badInput(
      path,
      'is a workbook or a zip file, not a table',
      'Save the sheet as CSV, or unpack the file first.',
    );
  return start === 'PAR1'
    ? (await import('./parquet-log.ts')).readParquetLog([path], path)
    : readTextLog(path);
}

/** Both versions keep their frames in data/<chunk>/<file>.parquet. */
async function readLerobot(root: string): Promise<Log> {
  const { fps, features } = await readChecked(
    join(root, 'meta', 'info.json'),
    infoSchema,
    'Give a LeRobot data set of version 2 or 3.',
  );
  const data = join(root, 'data');
  const files = (await onFile(data, () => readdir(data, { recursive: true })))
    .filter((name) => /^[^.].*\.parquet$/.test(basename(name)))
    .sort(COLLATOR.compare);
  const { readParquetLog } = await import('./parquet-log.ts');
  return {
    ...(await readParquetLog(
      files.map((name) => join(data, name)),
      root,
      (column) => new Map(Object.entries(features)).get(column)?.names,
    )),
    dt: 1 / fps,
  };
}

/** A table, a LeRobot data set, or a folder of tables or of the original's traj_real files. */
export async function readLogs(path: string): Promise<Log[]> {
  if (basename(path) === 'info.json' && basename(dirname(path)) === 'meta')
    return [await readLerobot(dirname(dirname(path)))];
  if ((await pathKind(path)) !== 'folder') return [await readFileLog(path)];
  if (await pathKind(join(path, 'meta', 'info.json'))) return [await readLerobot(path)];
  const names = (await listFolder(path)).sort(COLLATOR.compare);
  const files = names.filter((name) =>
    (names.some((other) => TRAJECTORY_FILE.test(other)) ? TRAJECTORY_FILE : TABLE_FILE).test(name),
  );
  // A run of the original that was stopped can end with an empty file.
  const last = files.at(-1) ?? '';
  if (TRAJECTORY_FILE.test(last) && (await readBytes(join(path, last))).length === 0) files.pop();
  if (files.length === 0)
    throw badInput(
      path,
      'holds no logged trajectories',
      'Give a CSV or Parquet file, a LeRobot data set, or traj_real files.',
    );
  const logs: Log[] = [];
  for (const name of files) logs.push(await readFileLog(join(path, name)));
  return logs;
}
