import { basename } from 'node:path';
import { problemOf, type Problem } from '../core/errors.ts';
import type { ScenarioDescription } from '../core/scenario/description.ts';
import { loadScenario } from '../core/scenario/load.ts';
import { resolveSettings, type Settings } from '../core/scenario/settings.ts';

export interface ScenarioEntry {
  /** What `run` takes: a built-in name, or a file's name without its extension. */
  name: string;
  /** Null for a built-in scenario. */
  file: string | null;
  /** Null if it does not load; `problem` then says why. */
  scenario: ScenarioDescription | null;
  /** What a run would use; the seed is null unless the scenario fixes one. */
  settings: (Omit<Settings, 'seed'> & { seed: number | null }) | null;
  /** The view's frame at the start, to draw a picture from. */
  frame: number[] | null;
  problem: Problem | null;
}

/** Runs the scenario's code, so it belongs in a job. */
export async function inspectScenario(reference: string): Promise<ScenarioEntry> {
  const file = basename(reference) === reference ? null : reference;
  const name = basename(reference).replace(/\.\w+$/, '');
  try {
    const scenario = await loadScenario(reference);
    const settings = {
      ...resolveSettings(scenario.recommendedSettings, {}),
      seed: scenario.recommendedSettings.seed ?? null,
    };
    const { state, target } = scenario.drawStart(1);
    return {
      name,
      file,
      scenario: scenario.description,
      settings,
      frame: scenario.frame(state, scenario.infoAt(0, target)),
      problem: null,
    };
  } catch (error) {
    return { name, file, scenario: null, settings: null, frame: null, problem: problemOf(error) };
  }
}
