import type { Random } from '../math/random.ts';
import { mean, quantile } from '../math/statistics.ts';
import { orderDescending, range } from '../math/vectors.ts';

// Uncertainty handling after Hansen, Niederberger, Guzzella and Koumoutsakos (2009).

const TOLERATED_SHARE = 0.2;

/** How many candidates to score twice: a tenth, rounded at random, and at least two. */
export function rescoreCount(population: number, random: Random): number {
  return Math.max(2, Math.floor(population / 10 + random.uniform()));
}

export interface NoisyRanking {
  /** Candidates from best to worst, by the sum of their two ranks. */
  ranking: number[];
  /** True if ranks moved more than noise that is small beside the real differences would move them. */
  tooNoisy: boolean;
}

/** `rescores` holds second scores of the first few candidates. */
export function rankUnderNoise(scores: ArrayLike<number>, rescores: ArrayLike<number>): NoisyRanking {
  const population = scores.length;
  // Each candidate's two scores stand side by side, so equal scores get neighbouring ranks.
  const both = range(population).flatMap((k) => [scores[k], k < rescores.length ? rescores[k] : scores[k]]);
  const ranks = new Array<number>(both.length);
  orderDescending(both).forEach((entry, rank) => (ranks[entry] = rank + 1));

  const limit = (rank: number): number =>
    quantile(
      range(2 * population - 1).map((other) => Math.abs(other + 1 - rank)),
      TOLERATED_SHARE / 2,
    );
  const excess = range(rescores.length).map((k) => {
    const [first, second] = [ranks[2 * k], ranks[2 * k + 1]];
    const moved = Math.abs(second - first) - 1;
    return 2 * moved - limit(second - Number(second > first)) - limit(first - Number(first > second));
  });
  return {
    ranking: orderDescending(range(population).map((k) => -ranks[2 * k] - ranks[2 * k + 1])),
    tooNoisy: mean(excess) > 0,
  };
}
