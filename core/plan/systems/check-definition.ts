import * as z from 'zod';
import { badInput, isDroplabError, messageOf } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { Random } from '../../math/random.ts';
import { userFrame } from '../../scenario/hooks.ts';
import { shown } from '../../text.ts';
import { validate } from '../../validate.ts';
import { Solids } from '../solids.ts';
import type { FullDefinition } from './definition.ts';
import { System } from './system.ts';

const REMEDY = 'docs/planning.md describes a system.';
const hook = z.custom((value) => typeof value === 'function', 'must be a function');
const bound = z.union(
  [
    z.number().positive(),
    z.tuple([z.number(), z.number()]).refine(([low, high]) => low < high, 'must have its low end first'),
  ],
  { error: 'must be a bound above zero, or [low, high]' },
);

function schemaFor(state: readonly string[]): z.ZodType {
  const names = z.array(z.enum(state));
  const groups = z.array(z.tuple([names.min(1), z.number().nonnegative()])).optional();
  const box = z.object({ kind: z.literal('box'), size: z.array(z.number().positive()).min(2).max(3) });
  return z.object({
    dt: z.number().positive(),
    controls: z
      .record(z.string(), bound)
      .refine((controls) => Object.keys(controls).length > 0, 'must have one control or more'),
    bounds: z.partialRecord(z.enum(state), bound).optional(),
    position: names.min(2).max(3).optional(),
    velocity: names.max(3).optional(),
    angles: names.optional(),
    derivative: hook,
    jacobians: hook.optional(),
    place: hook.optional(),
    limits: z.array(hook).optional(),
    metric: groups,
    rates: groups,
    bodies: z
      .array(
        z.discriminatedUnion('kind', [
          box,
          z.object({ kind: z.enum(['sphere', 'capsule']), radius: z.number().positive() }),
        ]),
      )
      .min(1),
  });
}

/** Checks the keys, and tries the functions once. */
export function checkDefinition(name: string, given: unknown, place: string): System {
  if (typeof given !== 'object' || given === null)
    throw badInput(place, 'exports no system', 'End it with `export default defineSystem({ … })`.');
  const complaints = { place: (keys: string[]) => `${place}: ${keys.join('.')}`, remedy: REMEDY };
  const { state } = validate(
    z.object({ state: z.array(z.string()).min(1).max(LIMITS.states) }),
    given,
    complaints,
  );
  validate(schemaFor(state), given, complaints);
  const definition = given as FullDefinition;
  if (!definition.place && (!definition.position || definition.bodies.length > 1))
    throw badInput(
      place,
      'does not say where its bodies are',
      'Give it a `place` function, or one body and a `position`.',
    );

  const system = new System(name, definition);
  try {
    const x = system.sample(new Random(1));
    const rates = system.derivative(x, system.idle, system.derivative(x, system.idle).fill(NaN));
    if (!rates.every(Number.isFinite))
      throw badInput(
        place,
        `its derivative is ${shown([...rates])} at ${shown([...x])}`,
        'Write a finite number into each entry of dx.',
      );
    system.place(x, new Solids(definition.bodies));
  } catch (error) {
    throw isDroplabError(error) ? error : badInput(userFrame(error) ?? place, messageOf(error), REMEDY);
  }
  return system;
}
