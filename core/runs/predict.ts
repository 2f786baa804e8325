import { basename, dirname, resolve } from 'node:path';
import { badInput, throwIfStopped } from '../errors.ts';
import { MAX_EXACT_POINTS, posteriorOf, type GpModel } from '../gp/model.ts';
import { predictAt } from '../gp/posterior.ts';
import { readTable } from '../io/table.ts';
import { range, type Vector } from '../math/vectors.ts';
import type { DynamicsModel } from '../model/model.ts';
import { modelInputNames, namesOf, type ScenarioDescription } from '../scenario/description.ts';
import { count } from '../text.ts';
import { readModelFolder } from './blackdrops/model-folder.ts';
import { angleRecovery, isExpansion } from './features.ts';
import { readManifest } from './manifest.ts';
import { hasModelFile, needsGuess, openModelFile, queryNames, type ModelFile } from './model-file.ts';
import { columnsNamed, placeOfPoint, rowsOf, type Points } from './points.ts';

const OVER_PRIOR =
  "This model was fitted over a scenario's prior function: add the prior's guess to each mean.";
const TAKES_STATES =
  "This model takes the states, then the actions: its scenario's own features cannot be turned back into states.";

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

type Given = string | readonly Vector[];

/** Predicts with a saved model at the given points, or at those in a table file. */
export async function predict(
  modelFolder: string,
  points: string | readonly Vector[],
  { signal }: { signal?: AbortSignal } = {},
): Promise<Predictions> {
  const predictWith = (await hasModelFile(modelFolder)) ? predictWithFile : predictWithProcesses;
  return predictWith(modelFolder, points, signal);
}

async function readPoints(given: Given): Promise<Points> {
  return typeof given === 'string' ? readTable(given) : given;
}

async function predictWithFile(
  modelFolder: string,
  given: Given,
  signal?: AbortSignal,
): Promise<Predictions> {
  const { file, model } = await openModelFile(modelFolder);
  try {
    const points = await readPoints(given);
    const { queries, notes } = queriesAt(points, model, file);
    const predictions = queries.map((query, i) => {
      throwIfStopped(signal);
      const row = model.predict(query);
      if (row.every(({ mean, variance }) => Number.isFinite(mean + variance))) return row;
      throw badInput(
        placeOfPoint(points, i),
        'is so far from the data that the model diverges there',
        'Check its units and the order of its values.',
      );
    });
    return {
      outputs: namesOf(file.layout.state),
      mean: predictions.map((row) => row.map(({ mean }) => mean)),
      variance: predictions.map((row) => row.map(({ variance }) => variance)),
      notes: [...(needsGuess(model, file) ? [OVER_PRIOR] : []), ...notes],
    };
  } finally {
    model.free();
  }
}

/** A point is the features and the action, as for every model, unless a header names the states. */
function queriesAt(
  points: Points,
  model: DynamicsModel,
  file: ModelFile,
): { queries: readonly Vector[]; notes: string[] } {
  const own = queryNames(model, file);
  if (model.takes === 'features') return { queries: rowsOf(points, own), notes: [] };
  const usual = [...file.features, ...own.slice(file.layout.state.length)];
  const isAngle = file.layout.state.map((variable) => variable.isAngle);
  const namesStates = columnsNamed(points, own) !== undefined;
  if (!file.segments.every((segment) => isExpansion(segment, isAngle))) {
    if (!namesStates && columnsNamed(points, usual))
      throw badInput(
        placeOfPoint(points, 0),
        'has features, and no column for some of the states',
        `Give one column for each of: ${own.join(', ')}. ${TAKES_STATES}`,
      );
    return { queries: rowsOf(points, own, TAKES_STATES), notes: [TAKES_STATES] };
  }
  if (namesStates) return { queries: rowsOf(points, own), notes: [] };
  const advice = isAngle.includes(true)
    ? `A table may instead have a header that names: ${own.join(', ')}.`
    : '';
  return { queries: rowsOf(points, usual, advice).map(angleRecovery(file)), notes: [] };
}

async function predictWithProcesses(
  modelFolder: string,
  given: Given,
  signal?: AbortSignal,
): Promise<Predictions> {
  const model = await readModelFolder(modelFolder);
  const names = await namesOfModel(modelFolder, model);
  const queries = rowsOf(await readPoints(given), names.inputs);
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

function notesOn({ inputs, observations, targets, priorMean }: GpModel): string[] {
  const overPrior = targets.some((column, output) =>
    column.some((target, i) => target !== observations[i][output] - priorMean),
  );
  return [
    ...(overPrior ? [OVER_PRIOR] : []),
    ...(inputs.length > MAX_EXACT_POINTS
      ? [`This model has over ${count(MAX_EXACT_POINTS, 'point')}, so its sparse posterior was used.`]
      : []),
  ];
}
