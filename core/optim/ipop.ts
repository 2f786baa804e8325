import { LIMITS } from '../limits.ts';
import type { Random } from '../math/random.ts';
import { maximum, median, minimum } from '../math/statistics.ts';
import { orderDescending, type Vector } from '../math/vectors.ts';
import { Cmaes, type CmaesOptions } from './cmaes.ts';
import { rankUnderNoise, rescoreCount } from './uncertainty.ts';

/** Scores candidates that stand one after another; higher is better, and −Infinity is allowed. */
export type BatchObjective = (candidates: Float64Array) => Promise<ArrayLike<number>>;

export interface IpopOptions extends CmaesOptions {
  /** Runs in all. Each has twice the population of the one before. */
  runs: number;
  /** Over all runs. */
  maxEvaluations: number;
  /** A run ends when its recent top scores span less than this. */
  tolerance: number;
  /** Re-injects 1: the best point seen; 2: the start; 3: the best point, in a rerun, if the run lost it. */
  elitism: number;
  handleNoise: boolean;
}

export interface Scored {
  point: Vector;
  score: number;
}

export interface IpopResult extends Scored {
  evaluations: number;
}

interface Run {
  /** The distribution's mean, with the top score of the last generation. */
  final: Scored;
  best: Scored;
  generationsSinceBest: number;
}

/**
 * Maximises by active CMA-ES with IPOP restarts (Auger and Hansen, 2005). Gives the final mean when handling
 * noise, where the best score seen is mostly luck, and the best candidate otherwise.
 */
export async function maximiseIpop(objective: BatchObjective, options: IpopOptions): Promise<IpopResult> {
  let evaluations = 0;
  const counted: BatchObjective = (candidates) => {
    evaluations += candidates.length / options.start.length;
    return objective(candidates);
  };
  const left = (): number => options.maxEvaluations - evaluations;
  const [startScore] = Array.from(await counted(Float64Array.from(options.start)));
  const results: Scored[] = [];
  for (let index = 0; index < options.runs; index++) {
    const population = Math.min(options.population * 2 ** index, LIMITS.population);
    if (index > 0 && left() < population) break;
    let run = await runOnce(counted, { ...options, population }, startScore, left);
    if (options.elitism === 3 && run.generationsSinceBest >= 3 && left() >= population) {
      run = await runOnce(
        counted,
        { ...options, population, start: run.best.point, elitism: 2 },
        run.best.score,
        left,
      );
    }
    results.push(options.handleNoise ? run.final : run.best);
  }
  return { ...results[orderDescending(results.map(({ score }) => score))[0]], evaluations };
}

async function runOnce(
  objective: BatchObjective,
  options: IpopOptions,
  startScore: number,
  left: () => number,
): Promise<Run> {
  const strategy = new Cmaes(options);
  try {
    return await evolve(strategy, objective, options, startScore, left);
  } finally {
    strategy.free();
  }
}

async function evolve(
  strategy: Cmaes,
  objective: BatchObjective,
  options: IpopOptions,
  startScore: number,
  left: () => number,
): Promise<Run> {
  const { size, population } = strategy;
  const history: History = { tops: [], medians: [] };
  let best: Scored = { point: options.start, score: startScore };
  let generationsSinceBest = 0;
  while (!hasEnded(strategy, history, options.tolerance)) {
    const rescored = options.handleNoise ? rescoreCount(population, options.random) : 0;
    if (left() < population + rescored) break;
    const elite = [undefined, best.point, options.start][options.elitism];
    const candidates = strategy.ask(elite);
    const all = Array.from(
      await objective(withNudgedCopies(candidates, rescored * size, strategy.sigma, options)),
    );
    const scores = all.slice(0, population);
    const noisy = options.handleNoise ? rankUnderNoise(scores, all.slice(population)) : undefined;
    strategy.tell(noisy?.ranking ?? orderDescending(scores));
    if (noisy?.tooNoisy) strategy.sigma *= 1 + 2 / (size + 10);

    // The elite is scored anew every generation, so one lucky draw does not reign for ever.
    if (options.elitism === 1) best = { point: best.point, score: scores[population - 1] };
    const top = scores.indexOf(maximum(scores));
    generationsSinceBest++;
    if (scores[top] > best.score) {
      best = { point: Array.from(candidates.subarray(top * size, (top + 1) * size)), score: scores[top] };
      generationsSinceBest = 0;
    }
    history.tops.push(scores[top]);
    history.medians.push(median(scores));
  }
  return {
    final: { point: strategy.mean, score: history.tops.at(-1) ?? startScore },
    best,
    generationsSinceBest,
  };
}

/** Appends the first `length` values again, moved by a hair so that frozen noise shows too. */
function withNudgedCopies(
  candidates: Float64Array,
  length: number,
  sigma: number,
  { random, bound }: { random: Random; bound: number },
): Float64Array {
  const extended = new Float64Array(candidates.length + length);
  extended.set(candidates);
  for (let i = 0; i < length; i++) {
    const nudged = random.normal(candidates[i], 1e-7 * sigma);
    extended[candidates.length + i] = bound > 0 && Math.abs(nudged) > bound ? candidates[i] : nudged;
  }
  return extended;
}

/** The top and the median score of every generation so far. */
interface History {
  tops: number[];
  medians: number[];
}

/** True if the top scores of the last 10 + 30n/λ generations span less than the tolerance. */
export function hasSettled({ size, population }: Cmaes, tops: readonly number[], tolerance: number): boolean {
  const recent = tops.slice(-10 - Math.floor((30 * size) / population));
  // Written so that generations that all failed, whose span is NaN, count as settled too.
  return recent.length < tops.length && !(maximum(recent) - minimum(recent) >= tolerance);
}

function hasEnded(strategy: Cmaes, { tops, medians }: History, tolerance: number): boolean {
  const { size, population, generation } = strategy;
  const memory = (30 * size) / population;
  if (
    strategy.degenerate ||
    generation >= Math.min(100_000, 100 + (50 * (size + 3) ** 2) / Math.sqrt(population))
  )
    return true;
  if (hasSettled(strategy, tops, tolerance)) return true;
  const window = Math.ceil(0.2 * generation + 120 + memory);
  return generation > window && median(tops.slice(-20)) <= median(medians.slice(-window, 20 - window));
}
