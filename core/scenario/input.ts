import type { GymOptions } from '../gym/options.ts';
import { compileScenario } from './compile.ts';
import type { ScenarioDefinition } from './definition.ts';
import { isFamily, type ScenarioFamily } from './family.ts';
import { loadScenario } from './load.ts';
import type { Scenario } from './scenario.ts';

/** A built-in name, the path of a scenario file or a planning problem, `gym:ID`, or a definition. */
export type ScenarioInput = string | ScenarioDefinition | ScenarioFamily;

/** What a run has recorded of its plant. */
export interface StoredPlant {
  plant: { kind: string; arm?: string | undefined };
  source: { twin?: unknown } | null;
}

/** How the lab puts a run on an arm, or on a chosen twin. It is no part of the public API. */
export interface PlantChoice {
  /** For a scenario that is made for any arm. */
  twin?: unknown;
  /** The format of the stored run that it is loaded for. */
  format?: number | undefined;
  /** For a planning problem: a folder of model files. */
  models?: string | undefined;
  /** For a Gymnasium environment. */
  gym?: GymOptions | undefined;
  /** Gives the scenario another plant. */
  swap?: ((scenario: Scenario) => Scenario) | undefined;
  /** Throws if a stored run would mean something else on this plant. It sees the scenario before the swap. */
  admit?: ((place: string, run: StoredPlant, scenario: Scenario) => Promise<void>) | undefined;
}

export async function toScenario(
  input: ScenarioInput,
  { twin, format, models, gym, swap }: PlantChoice = {},
): Promise<Scenario> {
  const scenario =
    typeof input === 'string'
      ? await loadScenario(input, { twin, format, models, gym })
      : compileScenario(isFamily(input) ? await input.forArm(twin, { format }) : input);
  return swap ? swap(scenario) : scenario;
}
