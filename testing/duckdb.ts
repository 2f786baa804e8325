import { DuckDBInstance } from '@duckdb/node-api';

/** The rows of a query, with 64-bit whole numbers as plain ones. */
export async function sql(query: string, ...values: string[]): Promise<Record<string, unknown>[]> {
  const database = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
  const connection = await database.connect();
  try {
    const rows = (await connection.runAndReadAll(query, values)).getRowObjectsJS();
    return JSON.parse(
      JSON.stringify(rows, (_key, value: unknown) => (typeof value === 'bigint' ? Number(value) : value)),
    ) as Record<string, unknown>[];
  } finally {
    connection.closeSync();
    database.closeSync();
  }
}
