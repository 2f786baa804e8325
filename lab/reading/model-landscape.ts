// A stored model as something to look at, whether its folder holds Gaussian processes or a model.json.
import { join } from 'node:path';
import { badInput } from '../../core/errors.ts';
import { unpackHyper } from '../../core/gp/hyperparameters.ts';
import { posteriorOf } from '../../core/gp/model.ts';
import { predictAt, predictMean, type Posterior, type Prediction } from '../../core/gp/posterior.ts';
import type { Episode } from '../../core/learn/episode.ts';
import { materialOf } from '../../core/learn/material.ts';
import { clamp, type Vector } from '../../core/math/vectors.ts';
import { unexpectedChanges, type Segment } from '../../core/model/segments.ts';
import { readModelFolder } from '../../core/runs/blackdrops/model-folder.ts';
import {
  hasModelFile,
  needsGuess,
  openModelFile,
  queriesOf,
  queryNames,
} from '../../core/runs/model-file.ts';
import { modelNames } from '../../core/runs/predict.ts';
import { keepsState } from '../../core/structure/structure.ts';
import { episodeOf, modelIndexOf, unitsOf, type RunView } from './run-view.ts';
import { MAP_SIDE, withUnit, type Landscape } from './surface.ts';

type Source = 'dynamics' | 'reward';

export interface ModelLandscape extends Landscape {
  /** Per output, a standard deviation. */
  noise: Vector;
  /** Whether its outputs leave out what a prior guessed. */
  overPrior: boolean;
  /** Its input at each step of the episode that was planned on it. Undefined if the run does not tell. */
  visited: readonly Vector[] | undefined;
  /** What came of each of those, if that is not the episode's own change of state. */
  changes?: readonly Vector[] | undefined;
  /** All outputs at once, which for a model of a mechanism takes no longer than one. */
  predict: (input: Vector) => Prediction[];
  means: (input: Vector) => Vector;
}

type Unplaced = Omit<ModelLandscape, 'units' | 'anchors'>;

/** Above this, the sparse posterior keeps a map quick to draw. */
const MAX_EXACT_POINTS_SHOWN = 400;
/** A mechanism's uncertainty takes longer with every joint, so beyond this many states its map gets coarser. */
const FINE_MAP_STATES = 4;
const MIN_MAP_SIDE = 20;

/** The model of the dynamics, or of the reward, on which an episode was planned. */
export async function modelLandscape(run: RunView, number: number, source: Source): Promise<ModelLandscape> {
  const episode = episodeOf(run, number);
  if (!episode.plan)
    throw badInput(
      run.folder,
      `episode ${number} was random, and had no model`,
      'Choose a learning episode.',
    );
  const folder = join(
    run.folder,
    `model_${source === 'reward' ? 'reward' : 'learn'}_${modelIndexOf(run, number)}`,
  );
  const model = (await hasModelFile(folder))
    ? await fromModelFile(folder, episode, recastSegments(run, episode))
    : await fromProcesses(folder, run, episode, source);
  const units = unitsOf(run);
  const quantity = model.overPrior ? "error of the prior's change of" : 'change of';
  const fits = model.visited?.at(0)?.length === model.inputs.length;
  const visited = fits ? model.visited : undefined;
  return {
    ...model,
    units,
    outputs: model.outputs.map((name) =>
      source === 'reward' ? name : withUnit(`${quantity} ${name}`, units.get(name)),
    ),
    visited,
    anchors: visited ?? model.points.slice(-Math.max(1, episode.rewards.length)),
  };
}

async function fromProcesses(
  folder: string,
  run: RunView,
  episode: Episode,
  source: Source,
): Promise<Unplaced> {
  const model = await readModelFolder(folder);
  const posteriors: (Posterior | undefined)[] = [];
  const posterior = (output: number): Posterior =>
    (posteriors[output] ??= posteriorOf(model, output, MAX_EXACT_POINTS_SHOWN));
  const evaluate = (output: number, input: Vector): Prediction => {
    const { mean, variance } = predictAt(posterior(output), input);
    return { mean: model.priorMean + mean, variance };
  };
  const meanAt = (output: number, input: Vector): number =>
    model.priorMean + predictMean(posterior(output), input);
  return {
    ...modelNames(model, run.scenario, source),
    points: model.inputs,
    values: model.inputs.map((_, i) => model.targets.map((targets) => model.priorMean + targets[i])),
    noise: model.logHyper.map((logHyper) => Math.sqrt(unpackHyper(logHyper).noiseVariance)),
    overPrior: run.scenario?.hasPrior === true || run.manifest?.prior !== undefined,
    visited: (source === 'reward' ? episode.rewardInputs : episode.modelInputs) ?? undefined,
    evaluate,
    meanAt,
    predict: (input) => model.targets.map((_, output) => evaluate(output, input)),
    means: (input) => model.targets.map((_, output) => meanAt(output, input)),
  };
}

/** The episode in the terms of its model, if those are not the observations. */
function recastSegments(
  { scenario, episodes }: RunView,
  { number, plan }: Episode,
): readonly Segment[] | undefined {
  const formulation = plan?.formulation;
  if (!scenario || !formulation || keepsState(formulation.structure)) return undefined;
  return materialOf(scenario, episodes.slice(0, number), { formulation }).latest;
}

/** The model is left to the garbage collector, since a request may still be using it when the next one replaces it. */
async function fromModelFile(
  folder: string,
  { states, actions, modelInputs }: Episode,
  recast: readonly Segment[] | undefined,
): Promise<Unplaced> {
  const { file, model } = await openModelFile(folder);
  const { layout, segments } = file;
  const overPrior = needsGuess(model, file);
  const isOfEpisode = states[0].length === layout.state.length;
  return {
    inputs: queryNames(model, file),
    outputs: layout.state.map(({ name }) => name),
    points: segments.flatMap((segment) => queriesOf(model, segment)),
    values: unexpectedChanges(
      overPrior ? segments : segments.map((segment) => ({ ...segment, guesses: null })),
    ),
    mapSide: clamp(Math.round((MAP_SIDE * FINE_MAP_STATES) / layout.state.length), MIN_MAP_SIDE, MAP_SIDE),
    noise: model.noise,
    overPrior,
    visited: (recast ?? (isOfEpisode ? [{ states, actions, inputs: modelInputs }] : undefined))?.flatMap(
      (segment) => queriesOf(model, segment),
    ),
    changes: recast && unexpectedChanges(recast),
    evaluate: (output, input) => model.predict(input)[output],
    meanAt: (output, input) => model.meanAt(input)[output],
    predict: (input) => model.predict(input),
    means: (input) => model.meanAt(input),
  };
}
