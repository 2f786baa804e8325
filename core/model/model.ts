import type * as z from 'zod';
import type { BatchPredictor } from '../gp/batch-predictor.ts';
import type { Prediction } from '../gp/posterior.ts';
import type { Vector } from '../math/vectors.ts';
import type { Layout } from './layout.ts';
import type { Segment } from './segments.ts';

/** A learned model of how the state changes over one step. A query is what it `takes`, followed by the action. */
export interface DynamicsModel {
  readonly takes: 'features' | 'state';
  /** Whether it predicts only what a prior's guess gets wrong, so that the guess has to be added. */
  readonly overPrior: boolean;
  /** Roughly the arithmetic operations of a prediction with its uncertainty, and of the mean alone. */
  readonly cost: { stochastic: number; mean: number };
  /** Per state, the standard deviation of a measured change that the model puts down to noise. */
  readonly noise: Vector;
  /** Per state, the standard deviation of one measurement, if the model tells that apart from the plant's own noise. */
  readonly sensorNoise?: Vector;
  /** Writes the mean change of state and, if asked, its Jacobian: a row per state, a column per entry of the query. */
  change(query: Float64Array, change: Float64Array, jacobian?: Float64Array): void;
  /** The same mean, for a single query. */
  meanAt(query: Vector): Vector;
  /** Per state, the change that would be measured. */
  predict(query: Vector): Prediction[];
  /** For rollouts. `exact` asks for float64 throughout. */
  batch(exact: boolean): BatchPredictor;
  /** The equations of motion, if it has any that a person can read. */
  equations?(): string[];
  /** Gives back its memory. */
  free(): void;
}

export interface TrainingData {
  layout: Layout;
  segments: readonly Segment[];
}

/**
 * A kind of model. It comes in parts that are fitted side by side, such as one Gaussian process per state.
 * A `Part` is what a fit finds, and is stored as JSON. With the data it gives a `Posterior`, which threads can be sent.
 */
export interface ModelKind<Part = unknown, Posterior = unknown> {
  /** What `show` calls it. */
  readonly title: string;
  /** Whether it relies on the scenario's `velocities`. */
  readonly needsVelocities: boolean;
  /** Whether it relies on the scenario's `prior`. Such a kind is used only when it is asked for. */
  readonly needsPrior?: boolean;
  /** Whether it is taken for a large plant, and never tried against the others on held-out steps. */
  readonly isChosenBySize?: boolean;
  /** When models predict alike, the one that assumes more is the better guide away from the data. Its error counts for this share. */
  readonly errorShare: number;
  readonly partSchema: z.ZodType<Part>;
  /** Why it cannot model such a scenario, if it cannot. */
  obstacle?(layout: Layout): string | undefined;
  partCount(data: TrainingData): number;
  fit(data: TrainingData, index: number, previous: Part | undefined): Part;
  /** The same fit without an optional addition, if it has one. Both are then tried on held-out data. */
  simplified?(parts: readonly Part[]): Part[] | undefined;
  /** Names that addition. */
  readonly addition?: string;
  /** `exact` asks for no approximation, whatever that costs. */
  condition(data: TrainingData, index: number, part: Part, exact: boolean): Posterior;
  assemble(layout: Layout, posteriors: readonly Posterior[], hasPrior: boolean): DynamicsModel;
}
