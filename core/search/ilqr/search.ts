// The search for a trajectory. It works in waves, until a plan is expected to solve the task or the waves run out:
// 1. Many short plans are optimised from random actions. In the first wave the plans of earlier episodes join them.
// 2. The most promising grow to the whole episode.
// 3. Each is polished under several costs of action, and all are compared on the same noisy rollouts.
// Every plan has a random stream of its own, so the threads and their timing cannot change the answer.
import { deriveSeed, Random } from '../../math/random.ts';
import { quantile } from '../../math/statistics.ts';
import { clamp, orderDescending, range, type Vector } from '../../math/vectors.ts';
import { drawSeeds } from '../candidates.ts';
import { smoothScores, type Assessed, assessFinalists } from '../finalists.ts';
import type { SearchProblem, SearchResult } from '../problem.ts';
import type { Plan } from './control-problem.ts';
import { ACTION_COST, FIRST_HORIZONS, projectedReturn, rewardSpread, type PlanTask } from './stages.ts';

/** At effort 1, on a model of middling cost. */
const STARTS = 8;
const SURVIVORS = 2;
const WAVES = { withoutGoal: 2, most: 4 };
const MIDDLING_ROLLOUT_COST = 2e6;
/** Shares of the reward's spread. The first gives calm and forgiving plans, the last quick and exact ones. */
const POLISHING_COSTS = [0.1, 0.025, 0.006];
/** Tried on the winner if its actions still change by more than the share of their range below, a step. */
const CALMING_COSTS = [0.4, 1.6];
const MAX_CALM_CHANGE = 0.12;
const COMPARISON_DRAWS = 16;
/** A plan is expected to solve the task if all but this share of its rollouts do. */
const RISK = 0.1;

interface Finalist {
  plan: Plan;
  /** The cost of action that it was last optimised under. */
  share: number;
  assessed: Assessed;
}

export function ilqrSearch(problem: SearchProblem): Promise<SearchResult> {
  return new IlqrSearch(problem).run();
}

class IlqrSearch {
  private readonly finalists: Finalist[] = [];
  private readonly seeds: Uint32Array;
  private readonly starts: number;
  private readonly waves: number;

  constructor(private readonly problem: SearchProblem) {
    const { settings, solved, tried, meanRolloutCost, solvedAt } = problem;
    this.seeds = drawSeeds(
      new Random(deriveSeed(problem.seed, 'comparison')),
      settings.optEvals ?? COMPARISON_DRAWS,
    );
    const thrift = clamp(Math.sqrt(MIDDLING_ROLLOUT_COST / meanRolloutCost), 0.4, 1);
    const effort = Math.sqrt(settings.effort);
    this.starts = settings.restarts ?? Math.max(2, Math.round(STARTS * effort * thrift));
    // Once the task is solved the search only keeps up with the model. When a few plans have failed, it is likely at fault.
    const urgency = solved ? 0 : clamp(tried.length, 1, 2);
    const waves = solvedAt === undefined ? WAVES.withoutGoal : WAVES.most * urgency;
    // A policy that re-plans searches again for each start, so its own plan is only one more guess.
    const isGuess = problem.policy.replans && (problem.varies.widely || problem.varies.target);
    this.waves =
      settings.restarts === null && !isGuess ? Math.max(1, Math.round(waves * effort * thrift)) : 1;
  }

  async run(): Promise<SearchResult> {
    for (let wave = 0; wave < this.waves && !this.isEnough(); wave++) {
      await this.runWave(wave);
      this.problem.report((wave + 1) / this.waves);
    }
    const leader = this.best();
    const change = Math.sqrt(quantile(leader.assessed.roughness, 0.5) / this.problem.steps);
    if (change > MAX_CALM_CHANGE) await this.enter(await this.polished(leader.plan, CALMING_COSTS));
    const { plan, share, assessed } = this.best();
    const parameters = this.parametersOf(plan, share);
    const expectedReturn = this.problem.policy.replans ? undefined : assessed.mean;
    return { parameters, start: parameters, expectedReturn, rewardSpread: rewardSpread(plan.rewards) || 0 };
  }

  private async runWave(wave: number): Promise<void> {
    const { problem } = this;
    const fresh = range(this.starts).map((i): PlanTask => {
      const index = wave * this.starts + i;
      return {
        stage: 'explore',
        seed: deriveSeed(problem.seed, 'start', index),
        horizon: FIRST_HORIZONS[index % FIRST_HORIZONS.length],
      };
    });
    const recalled =
      wave === 0 ? this.earlierPlans().map((parameters): PlanTask => ({ stage: 'recall', parameters })) : [];
    const short = await Promise.all([...recalled, ...fresh].map((task) => problem.plan(task)));
    const promising = orderDescending(short.map(projectedReturn)).slice(0, SURVIVORS);
    const entries = await Promise.all(
      promising.map(async (i) => {
        const plan = await problem.plan({ stage: 'grow', plan: short[i] });
        return [{ plan, share: ACTION_COST }, ...(await this.polished(plan, POLISHING_COSTS))];
      }),
    );
    await this.enter(entries.flat());
  }

  /** The latest, and the one that returned most. */
  private earlierPlans(): Vector[] {
    const { tried } = this.problem;
    if (tried.length === 0) return [];
    const [best] = orderDescending(tried.map((trial) => trial.return));
    return [...new Set([tried.length - 1, best])].map((i) => tried[i].parameters);
  }

  /** Each starts from the one before. */
  private async polished(whole: Plan, shares: readonly number[]): Promise<Omit<Finalist, 'assessed'>[]> {
    const entries: Omit<Finalist, 'assessed'>[] = [];
    for (const share of shares)
      entries.push({
        share,
        plan: await this.problem.plan({ stage: 'polish', plan: entries.at(-1)?.plan ?? whole, share }),
      });
    return entries;
  }

  private async enter(entries: readonly Omit<Finalist, 'assessed'>[]): Promise<void> {
    const { problem } = this;
    const policies = entries.map(({ plan, share }) => ({
      problem: problem.withoutReplanning(),
      parameters: this.parametersOf(plan, share, false),
    }));
    const assessments = await assessFinalists(policies, this.seeds);
    this.finalists.push(...entries.map((entry, i) => ({ ...entry, assessed: assessments[i] })));
  }

  /** A policy that re-plans has one more parameter: its cost of action. */
  private parametersOf({ parameters }: Plan, share: number, replans = this.problem.policy.replans): number[] {
    const { size } = this.problem.withoutReplanning().policy;
    return [
      ...parameters.subarray(0, size).map((value) => (Number.isFinite(value) ? value : 0)),
      ...(replans ? [share] : []),
    ];
  }

  private best(): Finalist {
    const { finalists } = this;
    const [leader] = orderDescending(finalists.map(({ assessed }) => assessed.mean));
    const scores = smoothScores(
      finalists.map(({ assessed }) => assessed),
      rewardSpread(finalists[leader].plan.rewards) || 0,
    );
    return finalists[orderDescending(scores)[0]];
  }

  private isEnough(): boolean {
    const { solvedAt } = this.problem;
    return (
      solvedAt !== undefined &&
      this.finalists.length > 0 &&
      quantile(this.best().assessed.returns, RISK) >= solvedAt
    );
  }
}
