import type { Vector } from '../math/vectors.ts';
import type { LogHyper } from './hyperparameters.ts';
import { exactPosterior, type Posterior } from './posterior.ts';
import { sparsePosterior } from './sparse-posterior.ts';

/** The training data of independent Gaussian processes that share their inputs. */
export interface Dataset {
  inputs: readonly Vector[];
  /** Per input, a value for each output. */
  observations: readonly Vector[];
  /** Per output, the observations less what was expected beforehand. */
  targets: readonly Vector[];
  /** The constant part of that expectation. */
  priorMean: number;
}

export interface GpModel extends Dataset {
  /** Per output. */
  logHyper: readonly LogHyper[];
}

/** An exact factor takes 8·N² bytes: 512 MB at this size. */
export const MAX_EXACT_POINTS = 8_000;
/** Past this many points, exact factors are too slow to make after every episode and too large to store. */
export const MAX_STORED_FACTOR_POINTS = 2_000;

/** One output's exact posterior, or its sparse one if the model has more than `maxExactPoints`. */
export function posteriorOf(
  { inputs, targets, logHyper }: Pick<GpModel, 'inputs' | 'targets' | 'logHyper'>,
  output: number,
  maxExactPoints: number,
): Posterior {
  const make = inputs.length <= maxExactPoints ? exactPosterior : sparsePosterior;
  return make({ inputs, targets: targets[output] }, logHyper[output]);
}
