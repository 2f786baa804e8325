import { availableParallelism } from 'node:os';
import { packageFile } from '../package-files.ts';
import type { Scenario } from '../scenario/scenario.ts';
import type { Settings } from '../scenario/settings.ts';
import { localPool, ThreadPool, type Pool } from '../threads/pool.ts';
import { releaseSlot, takePoolSlots } from '../threads/slots.ts';
import { searchService, type SearchService, type SearchThreadSetup } from './search-service.ts';

export type SearchPool = Pool<SearchService>;

/** A search has about this many tiles of rollouts under way at once, so more threads would stand idle. */
const MAX_AUTOMATIC_THREADS = 12;

/** It never waits: when the process is short of slots it has fewer threads, or works on the calling one. */
export function startSearchPool(scenario: Scenario, settings: Settings): SearchPool {
  const { source } = scenario;
  const threads =
    settings.threads >= 1 ? settings.threads : Math.min(availableParallelism(), MAX_AUTOMATIC_THREADS);
  if (threads === 1 || !source) return localPool(searchService(scenario, settings));
  const slots = takePoolSlots(threads);
  if (slots.length < 2) {
    // One worker is no faster than the calling thread.
    slots.forEach(releaseSlot);
    return localPool(searchService(scenario, settings));
  }
  const setup: SearchThreadSetup = { source, settings };
  return new ThreadPool(slots, packageFile('dist', 'search-thread.js'), setup);
}
