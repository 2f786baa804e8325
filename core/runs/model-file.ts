// model.json holds a model that the files of Black-DROPS cannot: its fit, its training data and its names.
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as z from 'zod';
import { badInput, problemOf } from '../errors.ts';
import { MAX_EXACT_POINTS } from '../gp/model.ts';
import { pathKind, publish, writeAtomically } from '../io/files.ts';
import { checkStored, readJson, requireKnownFormat } from '../io/text.ts';
import { obstacleTo } from '../learn/model-choice.ts';
import { LIMITS } from '../limits.ts';
import type { Vector } from '../math/vectors.ts';
import { assemble, condition, savedModelSchema, type SavedModel } from '../model/fitted.ts';
import { MODEL_KINDS } from '../model/kinds.ts';
import type { DynamicsModel } from '../model/model.ts';
import { hasGuesses, stepCount, type Segment } from '../model/segments.ts';
import { descriptionSchema } from '../scenario/description.ts';
import { count } from '../text.ts';

export const MODEL_FILE = 'model.json';
const MODEL_FORMAT = 1;
const REMEDY = 'Restore the file from a copy, or remove it and resume its run, which makes it again.';

const headerSchema = z.object({
  format: z.literal(MODEL_FORMAT),
  features: descriptionSchema.shape.features,
});

export type ModelFile = SavedModel & {
  /** The names of what the segments' `inputs` hold before the action. */
  features: string[];
};

export async function hasModelFile(folder: string): Promise<boolean> {
  return (await pathKind(join(folder, MODEL_FILE))) !== undefined;
}

/** A new folder appears together with its file, so that no reader finds it empty. */
export async function writeModelFile(folder: string, model: ModelFile): Promise<void> {
  const text = `${JSON.stringify({ format: MODEL_FORMAT, ...model })}\n`;
  if (await pathKind(folder)) return writeAtomically(join(folder, MODEL_FILE), text);
  return publish(folder, async (temporary) => {
    await mkdir(temporary);
    await writeFile(join(temporary, MODEL_FILE), text);
  });
}

export async function readModelFile(folder: string): Promise<ModelFile> {
  const path = join(folder, MODEL_FILE);
  const stored = await readJson(path);
  requireKnownFormat(path, stored, MODEL_FORMAT);
  const { features } = checkStored(path, headerSchema, stored, REMEDY);
  const file = { ...checkStored(path, savedModelSchema, stored, REMEDY), features };
  const mismatch = layoutMismatch(file) ?? dataMismatch(file);
  if (mismatch !== undefined) throw badInput(path, mismatch, REMEDY);
  return file;
}

function layoutMismatch({ kind, layout }: ModelFile): string | undefined {
  const paired = layout.joints.flatMap(({ position, velocity }) => [position, velocity]);
  if (paired.some((index) => index >= layout.state.length) || new Set(paired).size < paired.length)
    return 'has joints that are not distinct pairs of its states';
  const obstacle = obstacleTo(kind, layout);
  return obstacle && `cannot hold a ${kind} model, since ${obstacle}`;
}

function dataMismatch(file: ModelFile): string | undefined {
  const { kind, parts, layout, segments, features } = file;
  const fits = (rows: readonly Vector[], length: number, width: number): boolean =>
    rows.length === length && rows.at(0)?.length === width;
  const odd = segments.findIndex(({ states, actions, inputs, guesses }) => {
    const steps = actions.length;
    return !(
      fits(states, steps + 1, layout.state.length) &&
      fits(actions, steps, layout.actions.length) &&
      fits(inputs, steps, features.length + layout.actions.length) &&
      (guesses === null || fits(guesses, steps, layout.state.length))
    );
  });
  if (odd >= 0)
    return `segment ${odd + 1} does not have the sizes of ${count(layout.state.length, 'state')}, ${count(features.length, 'feature')} and ${count(layout.actions.length, 'action')}`;
  if (stepCount(segments) > LIMITS.transitions)
    return `has ${count(stepCount(segments), 'step')}, and the limit is ${LIMITS.transitions.toLocaleString('en')}`;
  const expected = MODEL_KINDS[kind].partCount(file);
  return parts.length === expected
    ? undefined
    : `has ${count(parts.length, 'part')}, and a ${kind} model of its states has ${expected}`;
}

/** The model in a folder, ready to predict. The caller frees it. */
export async function openModelFile(folder: string): Promise<{ file: ModelFile; model: DynamicsModel }> {
  const file = await readModelFile(folder);
  // Only its kind knows what a part should hold, so the test is whether the model predicts at its own data.
  let model: DynamicsModel | undefined;
  try {
    model = assemble(condition(file, file, stepCount(file.segments) <= MAX_EXACT_POINTS));
    const predictions = model.predict(queriesOf(model, file.segments[0])[0]);
    const figures = predictions.flatMap(({ mean, variance }) => [mean, variance]);
    if (predictions.length !== file.layout.state.length || !figures.every(Number.isFinite))
      throw new RangeError('it predicts no finite change');
    return { file, model };
  } catch (error) {
    model?.free();
    const cause = `has parts that do not fit its states and data: ${problemOf(error).cause}`;
    throw badInput(join(folder, MODEL_FILE), cause, REMEDY);
  }
}

/** What the model is asked at each step of a segment. */
export function queriesOf(
  { takes }: DynamicsModel,
  { states, actions, inputs }: Omit<Segment, 'guesses'>,
): readonly Vector[] {
  return takes === 'state' ? actions.map((action, step) => [...states[step], ...action]) : inputs;
}

/** The names of the entries of a query. */
export function queryNames({ takes }: DynamicsModel, { layout, features }: ModelFile): string[] {
  const seen = takes === 'state' ? layout.state.map(({ name }) => name) : features;
  return [...seen, ...layout.actions.map(({ name }) => name)];
}

/** Whether a prior's guess has to be added to what the model predicts. */
export function needsGuess({ overPrior }: DynamicsModel, { segments }: ModelFile): boolean {
  return overPrior && hasGuesses(segments);
}
