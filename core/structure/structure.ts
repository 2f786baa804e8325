// How the learner reads a plant's observations. Its own state has these parts, in this order:
// 1. the coordinates, whose changes the model learns;
// 2. the constants, which stay as they are through an episode;
// 3. the earlier actions, the latest first: those that are still on their way, and those that are remembered;
// 4. the earlier changes of the coordinates, the latest first.
import * as z from 'zod';
import { formulaSchema } from '../formula/formula.ts';
import { LIMITS } from '../limits.ts';
import { clamp, range } from '../math/vectors.ts';
import type { ScenarioDescription, Variable } from '../scenario/description.ts';

const index = z
  .int()
  .min(0)
  .max(2 * LIMITS.states);
const named = { name: z.string(), unit: z.string() };

const coordinateSchema = z.discriminatedUnion('kind', [
  /** An observed value times a factor. An angle that the plant wraps into [wrapsAt, wrapsAt + 2π) is unwrapped. */
  z.object({
    ...named,
    kind: z.literal('value'),
    source: index,
    factor: z.number(),
    isAngle: z.boolean(),
    wrapsAt: z.number().optional(),
  }),
  z.object({ ...named, kind: z.literal('angle'), cos: index, sin: index }),
  /** The estimated rate of another coordinate: the sum of its latest changes, each times its weight. */
  z.object({
    ...named,
    kind: z.literal('rate'),
    of: index,
    weights: z.array(z.number()).min(1).readonly(),
    /** The standard deviation of a measurement of that other coordinate. */
    noise: z.number().min(0),
  }),
]);

export const structureSchema = z.object({
  coordinates: z.array(coordinateSchema).min(1).readonly(),
  /** Indices of coordinates. */
  joints: z.array(z.object({ position: index, velocity: index })).readonly(),
  /** `drives` says that the dynamics depend on it. One that does not is a target. */
  constants: z.array(z.object({ ...named, source: index, drives: z.boolean() })).readonly(),
  /** Observed values that follow from the coordinates and the constants. */
  outputs: z.array(z.object({ ...named, source: index, formula: formulaSchema })).readonly(),
  /** The coordinates of two points, of which the second moves only when the first touches it. */
  contact: z.object({ pusher: z.array(index).readonly(), object: z.array(index).readonly() }).optional(),
  /** Steps of the plant for which each action is held. They make one step of the learner. */
  repeat: z.int().min(1).max(1_000),
  /** In the learner's steps: how late an action is, and how many earlier changes and actions the model is given. */
  delay: z.int().min(0).max(LIMITS.delay),
  history: z.int().min(0).max(LIMITS.history),
});

export type Structure = z.output<typeof structureSchema>;
export type Coordinate = z.output<typeof coordinateSchema>;
export type StateVariable = Variable & { isAngle: boolean };

/** The observations as the scenario describes them. */
export function plainStructure({ state, angles = [], velocities = {} }: ScenarioDescription): Structure {
  const indexOf = (name: string): number => state.findIndex((variable) => variable.name === name);
  return {
    coordinates: state.map(({ name, unit }, source) => ({
      name,
      unit,
      kind: 'value',
      source,
      factor: 1,
      isAngle: angles.includes(name),
    })),
    joints: Object.entries(velocities).map(([position, velocity]) => ({
      position: indexOf(position),
      velocity: indexOf(velocity),
    })),
    constants: [],
    outputs: [],
    repeat: 1,
    delay: 0,
    history: 0,
  };
}

export function isAngle(coordinate: Coordinate): boolean {
  return coordinate.kind === 'angle' || (coordinate.kind === 'value' && coordinate.isAngle);
}

/** Where the earlier actions and the earlier changes begin in the learner's state, and its size. */
export function offsetsOf(
  { coordinates, constants, delay, history }: Structure,
  actionCount: number,
): { actions: number; changes: number; size: number } {
  const actions = coordinates.length + constants.length;
  const changes = actions + (delay + history) * actionCount;
  return { actions, changes, size: changes + history * coordinates.length };
}

export function stateVariables(structure: Structure, actions: readonly Variable[]): StateVariable[] {
  const { coordinates, constants, delay, history } = structure;
  const earlier = (variables: readonly Variable[], steps: number, prefix: string): StateVariable[] =>
    range(steps).flatMap((k) =>
      variables.map(({ name, unit }) => ({ name: `${prefix}${name}[−${k + 1}]`, unit, isAngle: false })),
    );
  return [
    ...coordinates.map((each) => ({ name: each.name, unit: each.unit, isAngle: isAngle(each) })),
    ...constants.map(({ name, unit }) => ({ name, unit, isAngle: false })),
    ...earlier(actions, delay + history, ''),
    ...earlier(coordinates, history, 'Δ'),
  ];
}

/** What a reward or an ending may depend on: the coordinates, the constants and the outputs. */
export function taskVariables(structure: Structure): StateVariable[] {
  return [
    ...stateVariables({ ...structure, delay: 0, history: 0 }, []),
    ...structure.outputs.map(({ name, unit }) => ({ name, unit, isAngle: false })),
  ];
}

/**
 * What the model is given besides the coordinates, as indices into the learner's state followed by the action: the action
 * that arrives now, then the constants that drive the plant, and then what is remembered.
 */
export function driverIndices(structure: Structure, actionCount: number): number[] {
  const { coordinates, constants, delay } = structure;
  const { actions, size } = offsetsOf(structure, actionCount);
  const arriving = delay === 0 ? size : actions + (delay - 1) * actionCount;
  const remembered = actions + delay * actionCount;
  return [
    ...range(actionCount).map((j) => arriving + j),
    ...constants.flatMap(({ drives }, i) => (drives ? [coordinates.length + i] : [])),
    ...range(size - remembered).map((i) => remembered + i),
  ];
}

/** What the plant is taken to have been given before an episode began. */
export function restingAction(actions: ScenarioDescription['actions']): number[] {
  return actions.map(({ low, high }) => clamp(0, low, high));
}

/** Whether the learner's state is the observation itself, one step of the plant at a time. */
export function keepsState({ coordinates, constants, outputs, repeat, delay, history }: Structure): boolean {
  const isAsObserved = coordinates.every(
    (each, i) =>
      each.kind === 'value' && each.source === i && each.factor === 1 && each.wrapsAt === undefined,
  );
  return isAsObserved && constants.length + outputs.length + delay + history === 0 && repeat === 1;
}

/** Whether a model or a policy that was made for one structure fits the other. */
export function haveSameState(first: Structure, second: Structure): boolean {
  const [a, b] = [first, second].map(
    ({ coordinates, constants, joints, contact, repeat, delay, history }) => {
      const units = coordinates.map((each) => [
        each.name,
        isAngle(each),
        each.kind === 'value' && each.factor,
      ]);
      return JSON.stringify([units, constants, joints, contact, repeat, delay, history]);
    },
  );
  return a === b;
}

/** The coordinates that belong to a joint. */
export function pairedIndices({ joints }: Structure): number[] {
  return joints.flatMap(({ position, velocity }) => [position, velocity]);
}
