import type { ConditionedModel } from '../model/fitted.ts';
import type { Scenario } from '../scenario/scenario.ts';
import type { Settings } from '../scenario/settings.ts';
import type { LearnEvent } from './events.ts';
import type { SearchPool } from './search-pool.ts';

/** What stays the same through a run. */
export interface LearnContext {
  scenario: Scenario;
  settings: Settings;
  pool: SearchPool;
  /** A prior run's model. */
  base?: ConditionedModel | undefined;
  signal?: AbortSignal | undefined;
  emit: (event: LearnEvent) => void;
}
