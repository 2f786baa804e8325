import type { Random } from '../math/random.ts';
import { mean } from '../math/statistics.ts';

/** Rollouts to be run. */
export interface Candidates {
  /** Policy parameters, one candidate after another. */
  candidates: Float64Array;
  /** The same number of seeds for each candidate in turn. A seed fixes a rollout's start, target and noise. */
  seeds: Uint32Array;
  steps: number;
  /** Leaves out the model's uncertainty, which is most of a rollout's cost. */
  meanOnly?: boolean;
}

export function drawSeeds(random: Random, count: number): Uint32Array {
  return new Uint32Array(count).map(() => random.integer(2 ** 32));
}

/** The same draws for every candidate, so that luck is no part of their differences. */
export function onSameDraws(draws: Uint32Array, population: number): Uint32Array {
  return new Uint32Array(population * draws.length).map((_, i) => draws[i % draws.length]);
}

/** Each candidate's mean over its `draws` returns. */
export function meanReturns(returns: Float64Array, draws: number): Float64Array {
  if (draws === 1) return returns;
  return new Float64Array(returns.length / draws).map((_, k) =>
    mean(returns.subarray(k * draws, (k + 1) * draws)),
  );
}
