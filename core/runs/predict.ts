import { basename, dirname, resolve } from 'node:path';
import { badInput, throwIfStopped } from '../errors.ts';
import { MAX_EXACT_POINTS, posteriorOf, type GpModel } from '../gp/model.ts';
import { predictAt } from '../gp/posterior.ts';
import { findColumn, numbersOf, readTable, type Table } from '../io/table.ts';
import { range, type Vector } from '../math/vectors.ts';
import { modelInputNames, namesOf, type ScenarioDescription } from '../scenario/description.ts';
import { count, shown } from '../text.ts';
import { readModelFolder } from './blackdrops/model-folder.ts';
import { readManifest } from './manifest.ts';

export interface Predictions {
  /** The names of the outputs. For a model of the dynamics, each is that state's change over one step. */
  outputs: string[];
  /** A row per point, a column per output. */
  mean: number[][];
  /** Includes the fitted noise, as in Black-DROPS. */
  variance: number[][];
  /** What to know about these figures; usually empty. */
  notes: string[];
}

export interface ModelNames {
  inputs: string[];
  outputs: string[];
}

/** Predicts with a saved model at the given points, or at those in a table file. */
export async function predict(
  modelFolder: string,
  points: string | readonly Vector[],
  { signal }: { signal?: AbortSignal } = {},
): Promise<Predictions> {
  const model = await readModelFolder(modelFolder);
  const names = await namesOfModel(modelFolder, model);
  const queries =
    typeof points === 'string'
      ? pointsOf(await readTable(points), names.inputs)
      : checked(points, names.inputs);
  const mean = queries.map((): number[] => []);
  const variance = queries.map((): number[] => []);
  for (const output of range(model.targets.length)) {
    throwIfStopped(signal);
    const posterior = posteriorOf(model, output, MAX_EXACT_POINTS);
    queries.forEach((query, i) => {
      const prediction = predictAt(posterior, query);
      mean[i].push(model.priorMean + prediction.mean);
      variance[i].push(prediction.variance);
    });
  }
  return { outputs: names.outputs, mean, variance, notes: notesOn(model) };
}

/** From the run that the model folder lies in, if that is one of ours. */
async function namesOfModel(modelFolder: string, model: GpModel): Promise<ModelNames> {
  const folder = resolve(modelFolder);
  const manifest = await readManifest(dirname(folder)).catch(() => undefined);
  return modelNames(
    model,
    manifest?.scenario,
    basename(folder).startsWith('model_reward') ? 'reward' : 'dynamics',
  );
}

/** The scenario's names if it is known and they fit; else numbered ones. */
export function modelNames(
  model: GpModel,
  scenario: ScenarioDescription | undefined,
  of: 'dynamics' | 'reward',
): ModelNames {
  const known =
    scenario &&
    (of === 'reward'
      ? { inputs: scenario.rewardInputs ?? [], outputs: ['reward'] }
      : { inputs: modelInputNames(scenario), outputs: namesOf(scenario.state) });
  if (known?.inputs.length === model.inputs[0].length && known.outputs.length === model.targets.length)
    return known;
  return {
    inputs: model.inputs[0].map((_, i) => `input ${i + 1}`),
    outputs: model.targets.map((_, i) => `output ${i + 1}`),
  };
}

/** By name if the header has all the model's inputs, else by position. */
function pointsOf(table: Table, names: readonly string[]): number[][] {
  const named = names.map((name) => findColumn(table.header ?? [], name));
  if (!named.includes(-1) && new Set(named).size === names.length) return numbersOf(table, named);
  const remedy = `Give one column for each of: ${names.join(', ')}.`;
  if (table.width !== names.length) {
    throw badInput(
      `${table.place}:${table.rows[0].line}`,
      `has ${count(table.width, 'column')}, and the model takes ${names.length}`,
      remedy,
    );
  }
  if (named.some((column, i) => column >= 0 && column !== i)) {
    throw badInput(
      table.place,
      `has its columns in another order, and none named "${names[Math.max(0, named.indexOf(-1))]}"`,
      remedy,
    );
  }
  return numbersOf(table, range(names.length));
}

function checked(points: readonly Vector[], names: readonly string[]): readonly Vector[] {
  const odd = points.findIndex((point) => point.length !== names.length || !point.every(Number.isFinite));
  if (odd >= 0)
    throw badInput(
      `point ${odd + 1}`,
      `is ${shown(points[odd])}`,
      `Give a finite number for each of: ${names.join(', ')}.`,
    );
  return points;
}

function notesOn({ inputs, observations, targets, priorMean }: GpModel): string[] {
  const overPrior = targets.some((column, output) =>
    column.some((target, i) => target !== observations[i][output] - priorMean),
  );
  return [
    ...(overPrior
      ? ["This model was fitted over a scenario's prior function: add the prior's guess to each mean."]
      : []),
    ...(inputs.length > MAX_EXACT_POINTS
      ? [`This model has over ${count(MAX_EXACT_POINTS, 'point')}, so its sparse posterior was used.`]
      : []),
  ];
}
