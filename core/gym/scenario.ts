// Makes a scenario of an environment, and gives a scenario's own gym(…) plant the options of the command.
import { dirname } from 'node:path';
import { badInput } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import type { ScenarioDefinition } from '../scenario/definition.ts';
import type { ScenarioSource } from '../scenario/hooks.ts';
import { count } from '../text.ts';
import { describeEnvironment, numbered, observationNames, type GymSpec } from './environment.ts';
import { anchored, mergeOptions, parseTarget, referenceOf, type GymOptions } from './options.ts';
import { gymPlant, isGymPlant } from './plant.ts';

/** For an environment that has no time limit, or does not say how long its step is. */
const DEFAULT_STEPS = 1_000;
const DEFAULT_DT = 1;

/** Starts Python once, so that the threads which load this source need not. */
export async function gymSource(given: string, options: GymOptions | undefined): Promise<ScenarioSource> {
  const gym = anchored(options);
  const reference = referenceOf(parseTarget(given, gym.folder));
  const spec = await describeEnvironment(reference, gym);
  requireWithinLimits(reference, spec);
  return { reference, gym: { ...gym, python: spec.python }, spec };
}

function requireWithinLimits(place: string, spec: GymSpec): void {
  const sizes = [
    [observationNames(spec).length, LIMITS.states, 'observed value', 'Wrap it so that it observes less.'],
    [spec.bounds.length, LIMITS.actions, 'action', 'Wrap it so that it takes fewer.'],
    [spec.steps ?? 0, LIMITS.stepsPerEpisode, 'step', 'Shorten it with --env-arg max_episode_steps=1000.'],
  ] as const;
  for (const [size, limit, noun, remedy] of sizes)
    if (size > limit)
      throw badInput(
        place,
        `has ${count(size, noun)}, and the limit is ${limit.toLocaleString('en')}`,
        remedy,
      );
}

export function gymDefinition(reference: string, options: GymOptions, spec: GymSpec): ScenarioDefinition {
  const name = parseTarget(reference).name.replace(/^.*:/, '');
  const state = observationNames(spec);
  const actions = numbered(
    state.some((each) => each.startsWith('action')) ? 'command' : 'action',
    spec.bounds.length,
  );
  const dt = spec.dt ?? DEFAULT_DT;
  return {
    name,
    description: `The Gymnasium environment ${name}.`,
    state,
    actions: Object.fromEntries(actions.map((action, j) => [action, spec.bounds[j]])),
    discrete: spec.actionShape === null ? actions : undefined,
    dt,
    duration: dt * (spec.steps ?? DEFAULT_STEPS),
    plant: gymPlant(reference, options, spec),
    // Some environments give 0 where they have no threshold.
    solvedAt: spec.solvedAt === null || spec.solvedAt === 0 ? undefined : spec.solvedAt,
  };
}

/** Paths in a scenario's file are from that file's folder, and the command's options override the file's. */
export function withGymOptions(definition: object, { reference, gym }: ScenarioSource): object {
  if (!('plant' in definition) || !isGymPlant(definition.plant)) return definition;
  const own = definition.plant.environment;
  const options = anchored(own.options, dirname(reference));
  const target = referenceOf(parseTarget(own.reference, options.folder));
  return { ...definition, plant: gymPlant(target, mergeOptions(options, gym) ?? {}) };
}
