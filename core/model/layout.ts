import * as z from 'zod';
import { LIMITS } from '../limits.ts';
import { range } from '../math/vectors.ts';
import type { ScenarioDescription } from '../scenario/description.ts';

const indices = z.array(z.int().nonnegative()).readonly();

/** From this many states and actions on, a plant takes more steps to learn than a Gaussian process can afford. */
const LARGE = 10;

/** All that a model is told of its scenario. */
export const layoutSchema = z.object({
  state: z.array(z.object({ name: z.string(), unit: z.string(), isAngle: z.boolean() })).max(LIMITS.states),
  actions: z.array(z.object({ name: z.string(), low: z.number(), high: z.number() })).max(LIMITS.actions),
  /** Indices into the state, in the order of the scenario's `velocities`. */
  joints: z.array(z.object({ position: z.int().nonnegative(), velocity: z.int().nonnegative() })),
  dt: z.number().positive(),
  /** Indices of the coordinates of two points, of which the second moves only when the first touches it. */
  contact: z.object({ pusher: indices, object: indices }).optional(),
});

export type Layout = z.output<typeof layoutSchema>;

export function layoutOf({ state, actions, angles = [], velocities = {}, dt }: ScenarioDescription): Layout {
  const indexOf = (name: string): number => state.findIndex((variable) => variable.name === name);
  return {
    state: state.map(({ name, unit }) => ({ name, unit, isAngle: angles.includes(name) })),
    actions: actions.map(({ name, low, high }) => ({ name, low, high })),
    joints: Object.entries(velocities).map(([position, velocity]) => ({
      position: indexOf(position),
      velocity: indexOf(velocity),
    })),
    dt,
  };
}

/**
 * The states whose rates have to be learned: each joint's velocity, and then every state that belongs to no joint,
 * such as a motor's current. The rate of a joint's position is known, since it is that velocity.
 */
export function drivenStates({ state, joints }: Layout): number[] {
  const paired = joints.flatMap(({ position, velocity }) => [position, velocity]);
  return [
    ...joints.map(({ velocity }) => velocity),
    ...range(state.length).filter((i) => !paired.includes(i)),
  ];
}

export function isLarge(states: number, actions: number): boolean {
  return states + actions >= LARGE;
}
