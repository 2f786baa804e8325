import type { ScenarioDefinition } from './definition.ts';

/** A scenario that is made anew for each arm, as `defineArmScenario` gives it. */
export interface ScenarioFamily {
  /**
   * `twin` is plain data that describes the arm; undefined asks for the family's default. `format` is that of the
   * stored run which the scenario is loaded for, so that the run meets the plant that it was learned on.
   */
  forArm(twin: unknown, stored?: { format?: number | undefined }): Promise<ScenarioDefinition>;
}

export function isFamily(candidate: unknown): candidate is ScenarioFamily {
  return typeof (Object(candidate) as Partial<ScenarioFamily>).forArm === 'function';
}
