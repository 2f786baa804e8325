import type { ScenarioDescription } from '../scenario/description.ts';
import { withContact } from './contact.ts';
import { withDrivingConstants, withMemory } from './memory.ts';
import { sortObservations, withOutputs } from './observations.ts';
import { withRates } from './rates.ts';
import { chooseRepeat } from './repeat.ts';
import type { Observed } from './resample.ts';
import { plainStructure, type Structure } from './structure.ts';

export interface StructureRequest {
  episodes: readonly Observed[];
  /** How many of the first episodes had random actions. */
  randomCount: number;
  /** Without it, the structure is only what the scenario states. */
  mayFind: boolean;
  /** Undefined if the learner is to choose. */
  repeat: number | undefined;
}

/** Reads the structure off all the episodes so far, so a later episode can correct what an earlier one suggested. */
export function findStructure(
  description: ScenarioDescription,
  { episodes, randomCount, mayFind, repeat }: StructureRequest,
): Structure {
  const first = episodes.slice(0, randomCount);
  let structure = plainStructure(description);
  if (mayFind) {
    structure = sortObservations(description, episodes);
    structure = withRates(description, structure, episodes);
    structure = withOutputs(description, structure, episodes);
    structure = withContact(description, structure, episodes, randomCount);
  }
  structure = { ...structure, repeat: repeat ?? chooseRepeat(description, structure, first) };
  structure = withMemory(description, structure, { first, all: episodes, mayFind });
  return withDrivingConstants(description, structure, episodes);
}
