// The model of Black-DROPS: one Gaussian process per state, from the features and the action to that state's change.
import * as z from 'zod';
import { exactPredictor, fastPredictor } from '../../gp/batch-predictor.ts';
import { KernelExpansion } from '../../gp/expansion.ts';
import { fitHyperparameters } from '../../gp/fit.ts';
import type { LogHyper, Samples } from '../../gp/hyperparameters.ts';
import { exactPosterior, posteriorCost, predictAt, predictMean, type Posterior } from '../../gp/posterior.ts';
import { sparsePosterior } from '../../gp/sparse-posterior.ts';
import { sum } from '../../math/statistics.ts';
import { column } from '../../math/vectors.ts';
import type { DynamicsModel, ModelKind, TrainingData } from '../model.ts';
import { unexpectedChanges } from '../segments.ts';

function samplesOf({ segments }: TrainingData, output: number): Samples {
  return {
    inputs: segments.flatMap(({ inputs }) => inputs),
    targets: column(unexpectedChanges(segments), output),
  };
}

function gpModel(posteriors: readonly Posterior[]): DynamicsModel {
  const costs = posteriors.map(posteriorCost);
  let expansions: KernelExpansion[] | undefined;
  const gradient = new Float64Array(posteriors[0].hyper.lengthScales.length);
  return {
    takes: 'features',
    overPrior: true,
    cost: {
      stochastic: sum(costs.map(({ stochastic }) => stochastic)),
      mean: sum(costs.map(({ mean }) => mean)),
    },
    noise: posteriors.map(({ hyper }) => Math.sqrt(hyper.noiseVariance)),
    change(query, change, jacobian) {
      expansions ??= posteriors.map((posterior) => KernelExpansion.ofPosterior(posterior));
      for (let output = 0; output < expansions.length; output++) {
        change[output] = expansions[output].evaluate(query, jacobian && gradient.fill(0));
        jacobian?.set(gradient, output * gradient.length);
      }
    },
    meanAt: (query) => posteriors.map((posterior) => predictMean(posterior, query)),
    predict: (query) => posteriors.map((posterior) => predictAt(posterior, query)),
    batch: (exact) => (exact ? exactPredictor : fastPredictor)(posteriors),
    free: () => expansions?.forEach((expansion) => expansion.free()),
  };
}

export const gpKind: ModelKind<LogHyper, Posterior> = {
  title: 'Gaussian process',
  needsVelocities: false,
  errorShare: 1,
  partSchema: z.array(z.number()).min(3),
  partCount: ({ layout }) => layout.state.length,
  fit: (data, output, previous) => fitHyperparameters(samplesOf(data, output), previous),
  condition: (data, output, logHyper, exact) =>
    (exact ? exactPosterior : sparsePosterior)(samplesOf(data, output), logHyper),
  assemble: (_layout, posteriors) => gpModel(posteriors),
};
