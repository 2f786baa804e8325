import { fileWriter, ParquetWriter, type ColumnSource } from 'hyparquet-writer';
import { VERSION } from '../../package-files.ts';

const TYPES = {
  text: { type: 'BYTE_ARRAY', converted_type: 'UTF8' },
  whole: { type: 'INT64' },
  real: { type: 'DOUBLE' },
  float32: { type: 'FLOAT' },
  bool: { type: 'BOOLEAN' },
} as const;

export interface Field {
  name: string;
  type: keyof typeof TYPES;
  isList?: boolean;
  isOptional?: boolean;
}

function elementsOf({ name, type, isList, isOptional }: Field): ParquetWriter['schema'] {
  const repetition_type = isOptional ? 'OPTIONAL' : 'REQUIRED';
  if (!isList) return [{ name, repetition_type, ...TYPES[type] }];
  return [
    { name, repetition_type: 'OPTIONAL', converted_type: 'LIST', num_children: 1 },
    { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
    { name: 'element', repetition_type: 'OPTIONAL', ...TYPES[type] },
  ];
}

function toBigInts(value: unknown): unknown {
  return typeof value === 'number' ? BigInt(value) : Array.isArray(value) ? value.map(toBigInts) : value;
}

/** A Parquet file that is written a row group at a time, with Snappy. */
export class ParquetFile {
  private readonly writer: ParquetWriter;

  constructor(
    path: string,
    private readonly fields: readonly Field[],
    metadata: Record<string, unknown> = {},
  ) {
    this.writer = new ParquetWriter({
      writer: fileWriter(path),
      schema: [{ name: 'root', num_children: fields.length }, ...fields.flatMap(elementsOf)],
      kvMetadata: Object.entries(metadata).map(([key, value]) => ({ key, value: JSON.stringify(value) })),
      createdBy: `droplab version ${VERSION}`,
    });
  }

  get bytes(): number {
    return this.writer.writer.offset;
  }

  /** A list of values per field. */
  async addGroup(columns: readonly (unknown[] | Float64Array)[]): Promise<void> {
    if (columns[0].length === 0) return;
    const columnData = this.fields.map(({ name, type }, i): ColumnSource => ({
      name,
      data: (type === 'whole' ? toBigInts(columns[i]) : columns[i]) as ColumnSource['data'],
      // Measured numbers do not repeat, so looking for a dictionary is wasted time.
      ...((type === 'real' || type === 'float32') && { encoding: 'PLAIN' }),
      offsetIndex: false,
    }));
    await this.writer.write({ columnData, rowGroupSize: columns[0].length });
  }

  async close(): Promise<void> {
    await this.writer.finish();
  }
}
