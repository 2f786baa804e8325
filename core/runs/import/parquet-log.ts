import { asyncBufferFromFile, parquetMetadataAsync, parquetReadObjects } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { badInput, isDroplabError, messageOf } from '../../errors.ts';
import { parseNumber } from '../../io/numbers.ts';
import { LIMITS } from '../../limits.ts';
import { range } from '../../math/vectors.ts';
import { count, shown } from '../../text.ts';
import type { Log } from './log.ts';

type Row = Record<string, unknown>;

/** The rows of some files in turn, without their columns of images and other bytes. */
async function readRows(paths: readonly string[], place: string): Promise<{ rows: Row[]; starts: number[] }> {
  const [rows, starts]: [Row[], number[]] = [[], []];
  let bytes = 0;
  for (const path of paths) {
    try {
      const file = await asyncBufferFromFile(path);
      const metadata = await parquetMetadataAsync(file);
      const chunks = metadata.row_groups.flatMap(({ columns }) =>
        columns.flatMap(({ meta_data }) => meta_data ?? []),
      );
      const bulky = new Set(
        chunks
          .filter(({ type, path_in_schema }) => type === 'BYTE_ARRAY' && path_in_schema.length > 1)
          .map(({ path_in_schema }) => path_in_schema[0]),
      );
      const wanted = chunks.filter(({ path_in_schema }) => !bulky.has(path_in_schema[0]));
      for (const { total_uncompressed_size, num_values } of wanted)
        bytes += Math.max(Number(total_uncompressed_size), 8 * Number(num_values));
      if (rows.length + Number(metadata.num_rows) > LIMITS.tableRows || bytes > LIMITS.fileBytes)
        throw badInput(
          place,
          `has more than ${count(LIMITS.tableRows, 'row')}, or ${LIMITS.fileBytes / 2 ** 20} MB of values`,
          'Give a part of it.',
        );
      starts.push(rows.length);
      for (const row of await parquetReadObjects({
        file,
        metadata,
        compressors,
        columns: [...new Set(wanted.map(({ path_in_schema }) => path_in_schema[0]))],
      }))
        rows.push(row);
    } catch (error) {
      throw isDroplabError(error)
        ? error
        : badInput(path, `cannot be read as Parquet: ${messageOf(error)}`, 'Check that it was copied whole.');
    }
  }
  return { rows, starts };
}

/** `namesOf` gives the names of a column's parts, if it has any. */
export async function readParquetLog(
  paths: readonly string[],
  place: string,
  namesOf: (column: string) => string[] | undefined = () => undefined,
): Promise<Log> {
  const { rows, starts } = await readRows(paths, place);
  if (rows.length === 0) throw badInput(place, 'has no rows', 'Give a log with a row per step.');
  const columns = Object.entries(rows[0]).flatMap(
    ([key, value]): { name: string; of: (row: Row) => unknown }[] => {
      const names = namesOf(key);
      if (!Array.isArray(value))
        return [{ name: names?.length === 1 ? `${key}.${names[0]}` : key, of: (row) => row[key] }];
      return range(value.length).map((i) => ({
        name: names?.length === value.length ? `${key}.${names[i]}` : `${key}[${i}]`,
        of: (row) => (row[key] as unknown[] | null)?.[i],
      }));
    },
  );
  const placeOf = (row: number): string => {
    const file = starts.findLastIndex((start) => start <= row);
    return `${paths[file]}, row ${row - starts[file] + 1}`;
  };
  return {
    place,
    header: columns.map(({ name }) => name),
    width: columns.length,
    length: rows.length,
    placeOf,
    text: (row, column) => String(columns[column].of(rows[row])),
    number(row, column) {
      const cell = columns[column].of(rows[row]);
      // pandas writes an empty cell as NaN.
      if (cell === null || cell === undefined || Number.isNaN(cell)) return undefined;
      const value =
        typeof cell === 'string'
          ? parseNumber(cell, '.')
          : cell instanceof Date
            ? cell.getTime() / 1000
            : Number(cell);
      if (value !== undefined && Number.isFinite(value)) return value;
      throw badInput(
        placeOf(row),
        `column "${columns[column].name}" holds ${shown(cell)}, which is not a finite number`,
        'Correct it, or remove its episode.',
      );
    },
  };
}
