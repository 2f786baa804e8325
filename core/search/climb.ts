import { Random } from '../math/random.ts';
import { maximum, median, minimum } from '../math/statistics.ts';
import { clamp, orderDescending, type Vector } from '../math/vectors.ts';
import { Cmaes, type CmaesState } from '../optim/cmaes.ts';
import { hasSettled } from '../optim/ipop.ts';
import { drawSeeds, meanReturns, onSameDraws, type Candidates } from './candidates.ts';

/** How one CMA-ES search is to go. */
export interface Course {
  generations: number;
  /** The first step size, in units of the scales. */
  sigma: number;
  /** The share of the episode that the first rollouts cover. It grows to the whole. */
  firstHorizon: number;
  /** The share of the course that is only a sketch, on the model's mean. */
  sketch: number;
}

export interface ClimbTask extends Course {
  start: Vector;
  scales: Vector;
  bound: number;
  population: number;
  /** Rollouts per candidate. */
  draws: number;
  /** Steps in a whole episode. */
  steps: number;
  tolerance: number | null;
  seed: number;
}

/** A climb as plain data, which any thread can take up. Where it was paused has no effect on its result. */
export interface ClimbState {
  task: ClimbTask;
  /** How many generations of the course are behind it; some may have been skipped. */
  position: number;
  /** The middle of the search distribution. */
  parameters: Vector;
  /** The median return of the latest generation. */
  latestScore: number;
  /** Absent until it has begun. */
  progress?: { strategy: CmaesState; random: Int32Array; tops: number[] };
}

/** From this share of the course on, rollouts are whole, and the step size is annealed to settle on a peak. */
const SETTLING = 0.85;
const SETTLED_SHARE = 0.15;
/** Until then the step size keeps above a falling floor, so that a short horizon cannot lock the policy in. */
const FLOOR = { first: 0.6, last: 0.2 };
const MAX_SIGMA_GROWTH = 4;
/** Above 1, the horizon lingers where rollouts are short and cheap. */
const LINGERING = 1.3;
/** The share of the course that is skipped when a horizon has nothing more to teach. */
const SKIP = 0.02;

export function newClimb(task: ClimbTask): ClimbState {
  return { task, position: 0, parameters: task.start, latestScore: -Infinity };
}

/** The number of steps in the rollouts at that share of the course. */
export function horizonAt({ firstHorizon, steps }: ClimbTask, share: number): number {
  return Math.ceil(steps * firstHorizon ** Math.max(0, 1 - (share / SETTLING) ** LINGERING));
}

/** One CMA-ES search on a growing horizon, a generation at a time. All candidates of one see the same draws. */
export class Climb {
  position: number;
  private latestScore: number;
  private readonly task: ClimbTask;
  private readonly strategy: Cmaes;
  private readonly random: Random;
  private readonly tops: number[];

  constructor({ task, position, latestScore, progress }: ClimbState) {
    this.task = task;
    this.position = position;
    this.latestScore = latestScore;
    this.random = new Random(progress?.random ?? task.seed);
    this.strategy = new Cmaes({ ...task, random: this.random }, progress?.strategy);
    this.tops = progress?.tops ?? [];
  }

  get state(): ClimbState {
    const { task, position, latestScore, strategy, random, tops } = this;
    return {
      task,
      position,
      latestScore,
      parameters: strategy.mean,
      progress: { strategy: strategy.state, random: random.state, tops },
    };
  }

  ask(): Candidates {
    const { task, strategy } = this;
    const share = this.position / task.generations;
    const settling = share >= SETTLING;
    const floor = settling ? 0 : task.sigma * FLOOR.first * (FLOOR.last / FLOOR.first) ** (share / SETTLING);
    const annealing = settling ? SETTLED_SHARE ** (1 / ((1 - SETTLING) * task.generations)) : 1;
    strategy.sigma = clamp(strategy.sigma * annealing, floor, MAX_SIGMA_GROWTH * task.sigma);
    return {
      candidates: strategy.ask(),
      seeds: onSameDraws(drawSeeds(this.random, task.draws), task.population),
      steps: horizonAt(task, share),
      meanOnly: share < task.sketch,
    };
  }

  /** Takes the return of each rollout that `ask` asked for. */
  tell(returns: Float64Array): void {
    const { task, strategy } = this;
    const whole = horizonAt(task, this.position / task.generations) === task.steps;
    const skip = Math.ceil(SKIP * task.generations);
    const scores = meanReturns(returns, task.draws);
    const best = maximum(scores);
    this.latestScore = median(scores);
    if (minimum(scores) === best) {
      // Nothing tells the candidates apart: the reward lies later in the episode, or further away.
      if (whole) strategy.sigma *= 1.2;
      this.moveOn(whole ? 1 : skip);
      return;
    }
    strategy.tell(orderDescending(scores));
    const settled =
      task.tolerance !== null && this.tops.push(best) > 0 && hasSettled(strategy, this.tops, task.tolerance);
    if (strategy.degenerate || (settled && whole)) this.moveOn(Infinity);
    else this.moveOn(settled ? skip : 1);
  }

  /** Gives back its memory. Take its `state` first. */
  free(): void {
    this.strategy.free();
  }

  private moveOn(generations: number): void {
    this.position = Math.min(this.position + generations, this.task.generations);
  }
}
