import { columnsOf, tableMetadata } from './columns.ts';
import { ParquetFile } from './parquet-file.ts';
import type { Feed } from './source.ts';

/** Cells in a row group, which is all that is held in memory. */
const GROUP_CELLS = 600_000;

export async function writeParquet(path: string, feed: Feed): Promise<void> {
  const columns = columnsOf(feed.sources);
  const fields = columns.map(({ name, type }) => ({ name, type, isOptional: type === 'whole' }));
  const file = new ParquetFile(path, fields, { droplab: tableMetadata(feed, columns) });
  const capacity = Math.ceil(GROUP_CELLS / columns.length);
  const buffers = columns.map(({ type }) =>
    type === 'real' ? new Float64Array(capacity) : Array<unknown>(capacity).fill(null),
  );
  let rows = 0;
  for (const source of feed.sources) {
    for await (const episode of feed.episodesOf(source)) {
      for (let step = 0; step < episode.rewards.length; step++) {
        for (let i = 0; i < columns.length; i++) buffers[i][rows] = columns[i].value(source, episode, step);
        if (++rows < capacity) continue;
        await file.addGroup(buffers);
        rows = 0;
      }
    }
  }
  await file.addGroup(buffers.map((buffer) => buffer.slice(0, rows)));
  await file.close();
}
