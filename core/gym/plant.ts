import { badInput } from '../errors.ts';
import type { ScenarioDescription } from '../scenario/description.ts';
import type { Plant, PlantFactory } from '../scenario/plant.ts';
import { count } from '../text.ts';
import { validate } from '../validate.ts';
import { describeEnvironment, GymEnvironment, observationNames, type GymSpec } from './environment.ts';
import { GYM_PREFIX, gymOptionsSchema, isGymReference, type GymOptions } from './options.ts';

export const GYM_PLANT = 'gym';

export interface GymPlant extends PlantFactory {
  environment: { reference: string; options: GymOptions };
}

/**
 * A Gymnasium environment as a plant. `id` is `Pendulum-v1`, `module:ID` or `./file.py:Class`. The environment chooses
 * its own start, ends its own episodes, and gives the rewards that are recorded.
 */
export function gym(id: string, options: GymOptions = {}): GymPlant {
  const checked = validate(gymOptionsSchema, options, {
    place: (path) => ['gym(…)', ...path].join(': '),
    remedy: 'docs/gymnasium.md describes its options.',
  });
  return gymPlant(isGymReference(id) ? id : GYM_PREFIX + id, checked);
}

export function isGymPlant(plant: unknown): plant is GymPlant {
  return typeof plant === 'function' && 'environment' in plant;
}

/** With its `spec` known, Python is not started until the run begins. */
export function gymPlant(reference: string, options: GymOptions, spec?: GymSpec): GymPlant {
  const open = async (): Promise<Plant> => {
    const environment = await GymEnvironment.open(reference, options);
    const isDiscrete = environment.spec.actionShape === null;
    return {
      reset: (_state, { seed }) => environment.reset(seed),
      async step(wanted) {
        const action = isDiscrete ? wanted.map(Math.round) : wanted;
        return { ...(await environment.step(action)), action };
      },
      close: () => environment.close(),
    };
  };
  const plant: GymPlant = Object.assign(open, {
    kind: GYM_PLANT,
    environment: { reference, options },
    async prepare(description: ScenarioDescription) {
      const described = spec ?? (await describeEnvironment(reference, options));
      requireFit(reference, described, description);
      plant.details = { environment: reference, options, spec: described };
    },
  });
  return plant;
}

function requireFit(place: string, spec: GymSpec, { name, state, actions }: ScenarioDescription): void {
  const { length } = observationNames(spec);
  if (length !== state.length)
    throw badInput(
      place,
      `observes ${count(length, 'value')}, and the scenario ${name} names ${count(state.length, 'state')}`,
      'Give `state` a name for each value, in order.',
    );
  const isWithin = ([low, high]: GymSpec['bounds'][number], j: number): boolean =>
    actions[j].low >= low - 1e-6 && actions[j].high <= high + 1e-6;
  if (spec.bounds.length !== actions.length || !spec.bounds.every(isWithin))
    throw badInput(
      place,
      `takes ${count(spec.bounds.length, 'action')} within ${JSON.stringify(spec.bounds)}, and the scenario ${name} asks for others`,
      'Give `actions` a name for each, in order, with bounds no wider than those.',
    );
}
