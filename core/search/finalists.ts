// Compares policies on the same noisy rollouts, by their returns and by how smoothly they act.
import { mean, minimum } from '../math/statistics.ts';
import type { Vector } from '../math/vectors.ts';
import type { Assessment, SearchProblem } from './problem.ts';

/** A rollout of a policy that re-plans costs as much as a small search, so it gets few. */
export const REPLANNING_DRAWS = 4;
/** What roughness costs, in spreads of the reward. An action that flips at every step loses about a tenth of the spread. */
const ROUGHNESS_COST = 1;

export interface Assessed extends Assessment {
  /** Over the rollouts that did not fail; −Infinity if all did. */
  mean: number;
}

export function assessFinalists(
  finalists: readonly { problem: SearchProblem; parameters: Vector }[],
  seeds: Uint32Array,
  fromPlannedStart = false,
): Promise<Assessed[]> {
  return Promise.all(
    finalists.map(async ({ problem, parameters }) => {
      const pieces = problem.policy.replans ? Array.from(seeds, (seed) => Uint32Array.of(seed)) : [seeds];
      const parts = await Promise.all(
        pieces.map((piece) => problem.assess(parameters, piece, fromPlannedStart)),
      );
      const returns = Float64Array.from(parts.flatMap((part) => [...part.returns]));
      const finite = returns.filter(Number.isFinite);
      const roughness = Float64Array.from(parts.flatMap((part) => [...part.roughness]));
      return { returns, roughness, mean: finite.length > 0 ? mean(finite) : -Infinity };
    }),
  );
}

/** A rollout that failed counts as the worst of all that did not. */
export function smoothScores(assessments: readonly Assessed[], rewardSpread: number): number[] {
  const worst = minimum(assessments.flatMap(({ returns }) => [...returns.filter(Number.isFinite)]));
  return assessments.map(({ returns, roughness, mean: meanReturn }) =>
    meanReturn === -Infinity
      ? -Infinity
      : mean(returns.map((value) => Math.max(value, worst))) -
        ROUGHNESS_COST * rewardSpread * mean(roughness),
  );
}
