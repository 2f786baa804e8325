import { createWriteStream } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { formatCsvRow } from '../../io/csv.ts';
import { columnsOf, tableMetadata } from './columns.ts';
import type { Feed } from './source.ts';

/** UTF-8 without a byte-order mark, which some readers take for part of the first name. */
export async function writeCsv(path: string, feed: Feed, metadataPath: string): Promise<void> {
  const columns = columnsOf(feed.sources);
  await pipeline(async function* () {
    yield `${formatCsvRow(columns.map(({ name }) => name))}\n`;
    for (const source of feed.sources) {
      for await (const episode of feed.episodesOf(source))
        yield episode.rewards
          .map((_, step) => `${formatCsvRow(columns.map((column) => column.value(source, episode, step)))}\n`)
          .join('');
    }
  }, createWriteStream(path));
  await writeFile(metadataPath, `${JSON.stringify(tableMetadata(feed, columns), null, 2)}\n`);
}
