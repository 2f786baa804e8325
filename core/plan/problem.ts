import type { Problem } from '../errors.ts';
import type { Vector } from '../math/vectors.ts';
import type { Model } from './systems/catalogue.ts';

export interface Obstacle {
  type: 'box' | 'sphere';
  center: Vector;
  /** Whole sides; for a sphere, its radius first. */
  size: Vector;
}

/** Where a system comes from, as plain data: the keys of a model file, or a user's code. */
export type SystemSource = { model: Model } | { file: string; text: string };

/** A Dynobench problem that has been read and checked. It is plain data, so it can cross to other threads. */
export interface PlanningProblem {
  name: string;
  /** The bounds are empty if there are none. */
  environment: { min: Vector; max: Vector; obstacles: readonly Obstacle[] };
  robots: readonly { type: string; start: Vector; goal: Vector; source: SystemSource }[];
  warnings: readonly Problem[];
}

/** Of all the robots together. Without `times`, steps are of the system's dt. */
export interface Motion {
  states: readonly Vector[];
  actions: readonly Vector[];
  times?: Vector | undefined;
}
