import { deriveSeed, Random } from '../math/random.ts';
import { orderDescending, range, type Vector } from '../math/vectors.ts';
import { drawSeeds, meanReturns, onSameDraws } from './candidates.ts';
import { horizonAt, newClimb, type ClimbState, type Course } from './climb.ts';
import type { SearchProblem, SearchResult } from './problem.ts';
import { planStages, RECALLED_POLICIES, type Cull, type StagedPlan } from './staged-plan.ts';

interface Finalist extends SearchResult {
  score: number;
}

/**
 * The default search. It uses only the ranks of returns, so their scale and sign do not matter.
 *
 * 1. Fresh starts race on a growing horizon, beside one on whole episodes and one from the best recent policy.
 * 2. The best result is grown again from a short horizon, and polished on whole episodes.
 * 3. The best of all results is the answer.
 *
 * Climbs run side by side, each on a random stream of its own, so their timing cannot change the answer.
 */
export function stagedSearch(problem: SearchProblem): Promise<SearchResult> {
  return new StagedSearch(problem, planStages(problem)).run();
}

class StagedSearch {
  private generations = 0;

  constructor(
    private readonly problem: SearchProblem,
    private readonly plan: StagedPlan,
  ) {}

  async run(): Promise<SearchResult> {
    const { courses, racers, wholeStarts, culls } = this.plan;
    const fresh = (count: number, course: 'race' | 'whole'): ClimbState[] =>
      range(count).map((i) => this.climb(this.problem.policy.initial, courses[course], course, i));
    // The other climbs wait for the first cull, to fill the threads that the thinning race leaves idle.
    const field = await this.cull(fresh(racers, 'race'), culls[0]);
    const firstRound = await Promise.all([
      this.cull(field, culls[1]).then((survivors) => this.complete(survivors)),
      this.continueFromTried(),
      this.complete(fresh(wholeStarts, 'whole')),
    ]);
    const leader = best(firstRound.flat());
    const secondRound = await this.complete([
      this.climb(leader.parameters, courses.regrow, 'regrow'),
      this.climb(leader.parameters, courses.polish, 'polish'),
    ]);
    return { parameters: best([leader, ...secondRound]).parameters, start: leader.start };
  }

  private async cull(entrants: ClimbState[], { progress, survivors }: Cull): Promise<ClimbState[]> {
    if (survivors >= entrants.length) return entrants;
    const field = await this.advance(entrants, progress);
    const scores = await this.compare(field, horizonAt(field[0].task, progress));
    return orderDescending(scores)
      .slice(0, survivors)
      .map((i) => field[i]);
  }

  /** Climbs on from the recent policy that the new model rates best. Elitism also enters the last one as it is. */
  private async continueFromTried(): Promise<Finalist[]> {
    const { settings, steps } = this.problem;
    const tried = this.problem.tried.slice(-RECALLED_POLICIES);
    if (tried.length === 0) return [];
    const scores = await this.compare(tried, steps);
    const results = await this.complete([
      this.climb(tried[orderDescending(scores)[0]].parameters, this.plan.courses.regrow, 'warm'),
    ]);
    if (settings.elitism === 0) return results;
    const { parameters, return: achieved } = tried[tried.length - 1];
    return [
      ...results,
      { parameters, start: parameters, score: settings.uncertainty ? scores[tried.length - 1] : achieved },
    ];
  }

  private climb(start: Vector, course: Course, ...name: (string | number)[]): ClimbState {
    const { settings, steps, seed } = this.problem;
    const { population, draws } = this.plan;
    const { boundary: bound, tolerance } = settings;
    // Steps wider than the box would only be folded back into it.
    const scales = this.problem.scales.map((scale) => (bound > 0 ? Math.min(scale, bound) : scale));
    return newClimb({
      ...course,
      // A short rollout would favour what pays once over what can be kept up.
      ...(this.problem.isPartial && { firstHorizon: 1 }),
      start,
      scales,
      bound,
      population,
      draws,
      steps,
      tolerance,
      seed: deriveSeed(seed, ...name),
    });
  }

  private advance(climbs: readonly ClimbState[], progress: number): Promise<ClimbState[]> {
    return Promise.all(
      climbs.map(async (first) => {
        const end = Math.floor(progress * first.task.generations);
        let climb = first;
        while (climb.position < end) {
          const { position } = climb;
          climb = await this.problem.climb(climb, end);
          this.generations += climb.position - position;
          this.problem.report(this.generations / this.plan.generations);
        }
        return climb;
      }),
    );
  }

  private async complete(begun: readonly ClimbState[]): Promise<Finalist[]> {
    const { settings, steps } = this.problem;
    const climbs = await this.advance(begun, 1);
    const scores = settings.uncertainty
      ? await this.compare(climbs, steps)
      : climbs.map(({ latestScore }) => latestScore);
    return climbs.map(({ parameters, task }, i) => ({ parameters, start: task.start, score: scores[i] }));
  }

  /** Mean returns on draws that no climb has seen, and that are the same for all comparisons at a horizon. */
  private async compare(policies: readonly { parameters: Vector }[], steps: number): Promise<Float64Array> {
    if (policies.length === 0) return new Float64Array(0);
    const draws = drawSeeds(
      new Random(deriveSeed(this.problem.seed, 'comparison', steps)),
      this.plan.comparisonDraws * this.plan.draws,
    );
    const candidates = Float64Array.from(policies.flatMap(({ parameters }) => parameters));
    return meanReturns(
      await this.problem.rollOut({ candidates, seeds: onSameDraws(draws, policies.length), steps }),
      draws.length,
    );
  }
}

function best(finalists: readonly Finalist[]): Finalist {
  return finalists[orderDescending(finalists.map(({ score }) => score))[0]];
}
