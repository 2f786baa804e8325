import { Random } from '../math/random.ts';
import { orderDescending, type Vector } from '../math/vectors.ts';
import { defaultPopulation } from '../optim/cmaes-rates.ts';
import { maximiseIpop } from '../optim/ipop.ts';
import { randomParameters } from '../policy/policy.ts';
import { drawSeeds, meanReturns } from './candidates.ts';
import type { SearchProblem, SearchResult } from './problem.ts';

/** The procedure of the Black-DROPS paper: IPOP-CMA-ES on whole rollouts, each with noise of its own. */
export async function classicSearch(problem: SearchProblem): Promise<SearchResult> {
  const { policy, settings } = problem;
  const random = new Random(problem.seed);
  const start = startingPoint(problem, random);
  // The original averages five rollouts on its one scenario with a random start.
  const draws = settings.optEvals ?? (problem.varies.start || problem.varies.target ? 5 : 1);
  const runs = settings.restarts ?? 1;
  const maxEvaluations = settings.maxEvals >= 0 ? settings.maxEvals : runs * 900 * (policy.size + 3) ** 2;
  let evaluations = 0;

  const objective = async (candidates: Float64Array): Promise<Float64Array> => {
    const population = candidates.length / policy.size;
    problem.report((evaluations += population) / maxEvaluations);
    return meanReturns(
      await problem.rollOut({
        candidates,
        seeds: drawSeeds(random, population * draws),
        steps: problem.steps,
      }),
      draws,
    );
  };
  const { point } = await maximiseIpop(objective, {
    start,
    sigma: settings.boundary > 0 ? settings.boundary : 0.5,
    bound: settings.boundary,
    population: settings.lambda >= 2 ? settings.lambda : defaultPopulation(policy.size),
    random,
    runs,
    maxEvaluations,
    tolerance: Math.max(0, settings.tolerance ?? 1),
    elitism: settings.elitism,
    handleNoise: settings.uncertainty,
  });
  return { parameters: point, start };
}

function startingPoint({ tried, settings, policy }: SearchProblem, random: Random): Vector {
  if (tried.length > 0) {
    const best = orderDescending(tried.map((trial) => trial.return))[0];
    return tried[settings.exploration === 'policy' ? best : tried.length - 1].parameters;
  }
  if (settings.policy === 'neural' || settings.policy === 'custom')
    return randomParameters(policy, settings.boundary, random);
  const top = settings.boundary > 0 ? Math.min(1, settings.boundary) : 1;
  return policy.initial.map(() => random.uniform(0, top));
}
