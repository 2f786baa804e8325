import type { Vector3 } from '../../math/rotations.ts';
import type { Vector } from '../../math/vectors.ts';

/** A box turns only about z, and is 1 m high if its size has two numbers. A capsule lies between two points. */
export type SystemBody = { kind: 'box'; size: Vector } | { kind: 'sphere' | 'capsule'; radius: number };

/** Is told where each body is, in the order of `bodies`. */
export interface Placer {
  at(x: number, y: number, z?: number, yaw?: number): void;
  between(from: Vector3, to: Vector3): void;
}

type Values = Float64Array;

/** A dynamical system for the planners. Its functions run millions of times: keep them pure, and allocate nothing. */
export interface SystemDefinition {
  /** Seconds per step. */
  dt: number;
  state: readonly string[];
  /** A bound, or [low, high], per control. */
  controls: Readonly<Record<string, number | readonly [number, number]>>;
  /** The same for the states that have any. */
  bounds?: Readonly<Record<string, number | readonly [number, number]>>;
  /** The two or three states that the workspace bounds. The dynamics must not depend on them. */
  position?: readonly string[];
  /** Their rates, if the dynamics do not depend on those either. */
  velocity?: readonly string[];
  angles?: readonly string[];
  /** The controls at rest; by default those nearest to zero. */
  idle?: Vector;
  derivative(x: Values, u: Values, dx: Values): void;
  /** ∂f/∂x and ∂f/∂u, row by row, into arrays of zeros. They are found numerically if this is left out. */
  jacobians?(x: Values, u: Values, fx: Values, fu: Values): void;
  /** The distance is the sum of weight·‖difference‖ over these groups of states. By default each state counts once. */
  metric?: readonly (readonly [states: readonly string[], weight: number])[];
  /** How fast each group can change at most. The slowest gives the bound on time. */
  rates?: readonly (readonly [states: readonly string[], rate: number])[];
  bodies: readonly SystemBody[];
  /** By default the one body is at the position, turned by the first angle. */
  place?(x: Values, put: Placer): void;
  /** Each is kept above zero by the planners. The checker does not look at them. */
  limits?: readonly ((x: Values) => number)[];
}

/** What only some built-in systems need. */
export interface FullDefinition extends SystemDefinition {
  /** 3 if `position` has three states, unless it is that of several robots. */
  dimensions?: number;
  /** Groups of states that are of unit length: directions, and quaternions x, y, z, w. */
  units?: readonly (readonly string[])[];
  /** The entries of the derivative, if not one per state. */
  derivativeSize?: number;
  step?(x: Values, u: Values, h: number, next: Values): void;
  stepJacobians?(x: Values, u: Values, h: number, a: Values, b: Values): void;
  distance?(x: Values, y: Values): number;
  /** Whether its own bodies can collide. */
  collidesWithItself?: boolean;
  /** Why the planners cannot take it. */
  unplannable?: string | undefined;
}

export function defineSystem(definition: SystemDefinition): SystemDefinition {
  return definition;
}

export type Parameter = number | boolean | string | readonly number[];

/** A set of equations, and the keys of a model file with their defaults. */
export interface Dynamics<Parameters = Record<string, Parameter>> {
  defaults: Parameters;
  create: (parameters: Parameters) => FullDefinition;
}

export function dynamics<Parameters extends Record<string, Parameter>>(
  defaults: Parameters,
  create: (parameters: Parameters) => FullDefinition,
): Dynamics {
  return { defaults, create: create as Dynamics['create'] };
}

export const GRAVITY = 9.81;

/** As model files give it. */
export function bodyOf(shape: string, size: Vector, radius = size[0]): SystemBody {
  return shape === 'sphere' ? { kind: 'sphere', radius } : { kind: 'box', size };
}
