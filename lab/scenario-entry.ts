import { basename, isAbsolute } from 'node:path';
import type { Problem } from '../core/errors.ts';
import type { GymOptions } from '../core/gym/options.ts';
import type { ScenarioDescription } from '../core/scenario/description.ts';
import type { SettingChoices, Settings } from '../core/scenario/settings.ts';

export interface ScenarioEntry {
  /** What `run` takes: a built-in name, or a file's name without its extension. */
  name: string;
  /** Null for a built-in scenario. */
  file: string | null;
  /** For a Gymnasium environment: what `run` takes, and its arguments. */
  environment?: { reference: string; args: GymOptions['args'] };
  /** Null if it does not load; `problem` then says why. */
  scenario: ScenarioDescription | null;
  /** What a run would use; the seed is null unless the scenario fixes one. */
  settings: (Omit<Settings, 'seed'> & { seed: number | null }) | null;
  /** Its policy and its model, where it names them itself. */
  named: Pick<SettingChoices, 'policy' | 'model'>;
  plant: string | null;
  /** The view's frame at the start, to draw a picture from. */
  frame: number[] | null;
  problem: Problem | null;
}

/** An entry with nothing loaded. */
export function bareEntry(reference: string, problem: Problem | null): ScenarioEntry {
  const file = isAbsolute(reference) ? reference : null;
  return {
    name: basename(reference).replace(/\.\w+$/, ''),
    file,
    scenario: null,
    settings: null,
    named: {},
    plant: null,
    frame: null,
    problem,
  };
}
