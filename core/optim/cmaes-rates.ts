import { sum } from '../math/statistics.ts';
import { dot, range, type Vector } from '../math/vectors.ts';

/** The constants of active CMA-ES, as in table 1 of Hansen's tutorial (arXiv 1604.00772). */
export interface Rates {
  /** By rank: positive for the better half, summing to 1, and negative for the rest. */
  weights: Vector;
  effectiveParents: number;
  sigmaPath: number;
  sigmaDamping: number;
  covariancePath: number;
  rankOne: number;
  rankMu: number;
  /** E|N(0, I)| */
  expectedNorm: number;
}

export function defaultPopulation(n: number): number {
  return 4 + Math.floor(3 * Math.log(n));
}

export function ratesFor(n: number, population: number): Rates {
  const raw = range(population).map((rank) => Math.log((population + 1) / 2) - Math.log(rank + 1));
  const [better, worse] = [raw.filter((weight) => weight > 0), raw.filter((weight) => weight < 0)];
  const effective = (weights: Vector): number => sum(weights) ** 2 / dot(weights, weights);
  const mu = effective(better);
  const sigmaPath = (mu + 2) / (n + mu + 5);
  const rankOne = 2 / ((n + 1.3) ** 2 + mu);
  const rankMu = Math.min(1 - rankOne, (2 * (0.25 + mu - 2 + 1 / mu)) / ((n + 2) ** 2 + mu));
  // The last term keeps the covariance positive definite.
  const negativeMass = Math.min(
    1 + rankOne / rankMu,
    1 + (2 * effective(worse)) / (mu + 2),
    (1 - rankOne - rankMu) / (n * rankMu),
  );
  const [positiveScale, negativeScale] = [1 / sum(better), -negativeMass / sum(worse)];
  return {
    weights: raw.map((weight) => weight * (weight > 0 ? positiveScale : negativeScale)),
    effectiveParents: mu,
    sigmaPath,
    sigmaDamping: 1 + 2 * Math.max(0, Math.sqrt((mu - 1) / (n + 1)) - 1) + sigmaPath,
    covariancePath: (4 + mu / n) / (n + 4 + (2 * mu) / n),
    rankOne,
    rankMu,
    expectedNorm: Math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n)),
  };
}
