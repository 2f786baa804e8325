// The search for a trajectory. It works in waves, until a plan is expected to solve the task or the waves run out:
// 1. Many short plans are optimised from random actions. In the first wave the plans of earlier episodes join them.
// 2. The most promising grow to the whole episode.
// 3. Each is polished under several costs of action, and all are compared on the same noisy rollouts.
// Every plan has a random stream of its own, so the threads and their timing cannot change the answer.
import { deriveSeed, Random } from '../../math/random.ts';
import { mean, quantile } from '../../math/statistics.ts';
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
/** Polishing multiplies or divides the cost of action by this, at most so many times. More gives calm and forgiving plans. */
const COST_STEPS = { factor: 4, most: 3 };
/** A plan is fragile if noise costs it this share of the reward's spread, a step, or moves its actions by this share of their range. */
const FRAGILE = { loss: 0.03, change: 0.1 };
const COMPARISON_DRAWS = 24;
/** A plan is expected to solve the task if all but this share of its rollouts do. */
const RISK = 0.04;
/** Returns count as alike within this share of the reward's spread, a step. */
const SAME_RETURN = 0.15;
/** After so many plans only every second one may explore, in case the solved return is out of reach. */
const EXPLORING_EPISODES = 6;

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
  /** Whether the best plan's feedback copes with every start and target. */
  private servesAll = true;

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
    this.waves = settings.restarts === null ? Math.max(1, Math.round(waves * effort * thrift)) : 1;
  }

  async run(): Promise<SearchResult> {
    const unchanged = await this.unchangedPlans();
    for (let wave = 0; wave < this.waves && !this.isEnough(); wave++) {
      await this.runWave(wave);
      this.finalists.push(...unchanged.splice(0));
      this.servesAll = await this.copesWithAll(this.best());
      this.problem.report((wave + 1) / this.waves);
    }
    const exploring = await this.exploring(this.best());
    const { plan, share, assessed } = exploring ?? this.best();
    const parameters = this.parametersOf(plan, share);
    return {
      parameters,
      start: parameters,
      planned: {
        expectedReturn: assessed.mean,
        rewardSpread: rewardSpread(plan.rewards) || 0,
        servesAll: this.servesAll,
        explores: exploring !== undefined,
      },
    };
  }

  /**
   * A plan that goes straight to the best place known, and stays, teaches a learned reward nothing of what lies beside
   * it. So while the best plan is not expected to solve the task, it gives up as much again as it lacks, to look around.
   */
  private async exploring({ plan, share, assessed }: Finalist): Promise<Finalist | undefined> {
    const { problem } = this;
    const price = (problem.solvedAt ?? -Infinity) - assessed.mean;
    const { length } = problem.tried;
    const isTurn = length < EXPLORING_EPISODES || length % 2 === 1;
    const isWanted = problem.hasLearnedReward && !problem.policy.replans && isTurn;
    if (!isWanted || !(price > 0 && price < Infinity)) return undefined;
    const excited = await problem.plan({
      stage: 'excite',
      plan,
      seed: deriveSeed(problem.seed, 'waves'),
      price,
    });
    return (await this.assess([{ plan: excited, share }]))[0];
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
      promising.map(async (i) => this.polished(await problem.plan({ stage: 'grow', plan: short[i] }))),
    );
    this.finalists.push(...entries.flat());
  }

  /** Earlier plans compete as they are too, since optimising on a rough model can spoil one. */
  private async unchangedPlans(): Promise<Finalist[]> {
    const plans = await Promise.all(
      this.earlierPlans().map((parameters) => this.problem.plan({ stage: 'follow', parameters })),
    );
    return this.assess(
      plans.filter((plan) => projectedReturn(plan) > -Infinity).map((plan) => ({ plan, share: ACTION_COST })),
    );
  }

  /** The latest, and the one that returned most. */
  private earlierPlans(): Vector[] {
    const { tried } = this.problem;
    if (tried.length === 0) return [];
    const [best] = orderDescending(tried.map((trial) => trial.return));
    return [...new Set([tried.length - 1, best])].map((i) => tried[i].parameters);
  }

  /** Raises or lowers the cost of action for as long as that helps on noisy rollouts. A fragile plan tries raising first. */
  private async polished(grown: Plan): Promise<Finalist[]> {
    const polish = async (plan: Plan, share: number): Promise<Finalist> =>
      (await this.assess([{ share, plan: await this.problem.plan({ stage: 'polish', plan, share }) }]))[0];
    const first = await polish(grown, ACTION_COST);
    const entries = [first];
    const { factor, most } = COST_STEPS;
    for (const change of this.isFragile(first) ? [factor, 1 / factor] : [1 / factor, factor]) {
      for (let step = 0, last = first; step < most && bestOf(entries) === last; step++) {
        last = await polish(last.plan, last.share * change);
        entries.push(last);
      }
    }
    return entries;
  }

  private isFragile({ plan, assessed }: Finalist): boolean {
    const { steps } = this.problem;
    const loss = projectedReturn(plan) - assessed.mean;
    return (
      loss > FRAGILE.loss * steps * rewardSpread(plan.rewards) ||
      mean(assessed.roughness) > steps * FRAGILE.change ** 2
    );
  }

  private async assess(
    entries: readonly Omit<Finalist, 'assessed'>[],
    isOwnTask = true,
  ): Promise<Finalist[]> {
    const problem = this.problem.withoutReplanning();
    const policies = entries.map(({ plan, share }) => ({
      problem,
      parameters: this.parametersOf(plan, share, false),
    }));
    // A policy that re-plans will have a plan for each start and target, so this one is judged on its own.
    const { replans = false } = this.problem.policy;
    const assessments = await assessFinalists(policies, this.seeds, replans && isOwnTask);
    return entries.map((entry, i) => ({ ...entry, assessed: assessments[i] }));
  }

  /** Whether it returns about what it was planned to, from whichever start. */
  private async copesWithAll(finalist: Finalist): Promise<boolean> {
    const { varies, steps } = this.problem;
    if (varies.target || !varies.widely) return !varies.target;
    const [{ plan, assessed }] = await this.assess([finalist], false);
    const tolerance = SAME_RETURN * steps * rewardSpread(plan.rewards);
    return assessed.returns.every((value) => Math.abs(value - projectedReturn(plan)) < tolerance);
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
    return bestOf(this.finalists);
  }

  private isEnough(): boolean {
    const { solvedAt, policy } = this.problem;
    if (this.finalists.length === 0) return false;
    // A policy that re-plans searches again for each start, so a plan that serves only one is just one more guess.
    if (policy.replans && !this.servesAll) return true;
    return solvedAt !== undefined && quantile(this.best().assessed.returns, RISK) >= solvedAt;
  }
}

function bestOf(finalists: readonly Finalist[]): Finalist {
  const assessments = finalists.map(({ assessed }) => assessed);
  const [leader] = orderDescending(assessments.map((assessed) => assessed.mean));
  const scores = smoothScores(assessments, rewardSpread(finalists[leader].plan.rewards) || 0);
  return finalists[orderDescending(scores)[0]];
}
