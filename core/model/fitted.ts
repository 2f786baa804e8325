// A model as data: small as a fit, with its training data for a file of its own, and conditioned for a thread.
import * as z from 'zod';
import { MODEL_KINDS, MODEL_NAMES, type ModelName } from './kinds.ts';
import { layoutSchema, type Layout } from './layout.ts';
import type { DynamicsModel, TrainingData } from './model.ts';
import { hasGuesses, segmentSchema } from './segments.ts';

const fitShape = { kind: z.enum(MODEL_NAMES), parts: z.array(z.unknown()).readonly() };

function hasValidParts({ kind, parts }: ModelFit): boolean {
  return parts.length > 0 && parts.every((part) => MODEL_KINDS[kind].partSchema.safeParse(part).success);
}

const INVALID = { error: 'does not hold a model of that kind', path: ['parts'] };

export const modelFitSchema = z.object(fitShape).refine(hasValidParts, INVALID);

/** All that it takes to predict. */
export const savedModelSchema = z
  .object({ ...fitShape, layout: layoutSchema, segments: z.array(segmentSchema).min(1).readonly() })
  .refine(hasValidParts, INVALID);

export interface ModelFit {
  kind: ModelName;
  parts: readonly unknown[];
}

export type SavedModel = ModelFit & TrainingData;

export interface ConditionedModel {
  kind: ModelName;
  layout: Layout;
  hasPrior: boolean;
  posteriors: readonly unknown[];
}

export function condition({ kind, parts }: ModelFit, data: TrainingData, exact = false): ConditionedModel {
  const posteriors = parts.map((part, index) => MODEL_KINDS[kind].condition(data, index, part, exact));
  return { kind, layout: data.layout, hasPrior: hasGuesses(data.segments), posteriors };
}

/** The caller frees the model. */
export function assemble({ kind, layout, posteriors, hasPrior }: ConditionedModel): DynamicsModel {
  return MODEL_KINDS[kind].assemble(layout, posteriors, hasPrior);
}

/** Fits every part on the calling thread. */
export function fitModel(kind: ModelName, data: TrainingData, previous?: ModelFit): ModelFit {
  const earlier = previous?.kind === kind ? previous.parts : [];
  const length = MODEL_KINDS[kind].partCount(data);
  return {
    kind,
    parts: Array.from({ length }, (_, index) => MODEL_KINDS[kind].fit(data, index, earlier.at(index))),
  };
}
