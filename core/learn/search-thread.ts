import { loadSource } from '../scenario/load.ts';
import { serveTasks } from '../threads/pool.ts';
import { searchService, type SearchThreadSetup } from './search-service.ts';

await serveTasks(async ({ source, settings }: SearchThreadSetup) =>
  searchService(await loadSource(source), settings),
);
