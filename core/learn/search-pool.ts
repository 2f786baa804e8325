import { availableParallelism } from 'node:os';
import { packageFile } from '../package-files.ts';
import type { Scenario } from '../scenario/scenario.ts';
import type { Settings } from '../scenario/settings.ts';
import { localPool, ThreadPool, type Pool } from '../threads/pool.ts';
import { searchService, type SearchService, type SearchThreadSetup } from './search-service.ts';

export type SearchPool = Pool<SearchService>;

/** A search has about this many tiles of rollouts under way at once, so more threads would stand idle. */
const MAX_AUTOMATIC_THREADS = 12;

export function startSearchPool(scenario: Scenario, settings: Settings): SearchPool {
  const { source } = scenario;
  const threads =
    settings.threads >= 1 ? settings.threads : Math.min(availableParallelism(), MAX_AUTOMATIC_THREADS);
  if (threads === 1 || !source) return localPool(searchService(scenario, settings));
  const setup: SearchThreadSetup = { source, settings };
  return new ThreadPool(threads, packageFile('dist', 'search-thread.js'), setup);
}
