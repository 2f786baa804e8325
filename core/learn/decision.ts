import { DroplabError } from '../errors.ts';
import type { LogHyper } from '../gp/hyperparameters.ts';
import { MAX_STORED_FACTOR_POINTS, posteriorOf, type Dataset, type GpModel } from '../gp/model.ts';
import type { Posterior } from '../gp/posterior.ts';
import { deriveSeed, Random } from '../math/random.ts';
import { mean, standardDeviation } from '../math/statistics.ts';
import { clamp, column, type Vector } from '../math/vectors.ts';
import type { Policy } from '../policy/policy.ts';
import type { Scenario } from '../scenario/scenario.ts';
import type { Settings } from '../scenario/settings.ts';
import { drawSeeds } from '../search/candidates.ts';
import { classicSearch } from '../search/classic.ts';
import type { SearchProblem } from '../search/problem.ts';
import { stagedSearch } from '../search/staged.ts';
import { dynamicsData, rewardData } from './datasets.ts';
import type { Episode, Plan } from './episode.ts';
import type { LearnEvent } from './events.ts';
import { expectedChanges } from './head-start.ts';
import { identifyPrior } from './identify.ts';
import { coarse, playbackOfRollout } from './playback.ts';
import { Rollouts, stepCost, type RecordedRollout, type RolloutModel } from './rollouts.ts';
import type { SearchPool } from './search-pool.ts';
import type { Tally } from './search-service.ts';
import { SharedRollouts } from './shared-rollouts.ts';
import { trialSeed } from './trial.ts';

export interface PlannerContext {
  scenario: Scenario;
  settings: Settings;
  policy: Policy;
  pool: SearchPool;
  /** A prior run's model. */
  base?: readonly Posterior[] | undefined;
  signal?: AbortSignal | undefined;
  emit: (event: LearnEvent) => void;
}

export interface Decision {
  parameters: Vector;
  plan: Plan;
  /** Wall seconds. */
  timing: { fit: number; search: number };
}

interface Fitted {
  model: GpModel;
  posteriors: Posterior[];
}

const PREDICTION_ROLLOUTS = 64;
const MAX_SAMPLES = 8;
/** Sampled rollouts are kept up to about this many numbers an episode. */
const SAMPLE_BUDGET = 200_000;

/** Chooses the policy of the next episode: fits the models to the episodes so far, and searches on them. */
export class Planner {
  private readonly number: number;
  private reported = -1;

  constructor(
    private readonly context: PlannerContext,
    private readonly episodes: readonly Episode[],
  ) {
    this.number = episodes.length + 1;
  }

  async decide(): Promise<Decision> {
    const { scenario, settings, policy, pool, base, signal } = this.context;
    const began = performance.now();
    this.context.emit({ type: 'progress', episode: this.number, phase: 'fit', progress: 0 });
    const last = this.episodes.at(-1)?.plan;
    const { rewardInputs, rewardPrior } = scenario.description;
    const identified = await this.identify();
    const [dynamics, reward] = await Promise.all([
      this.fit(dynamicsData(this.episodes, identified?.changes), last?.logHyper ?? []),
      rewardInputs
        ? this.fit(rewardData(this.episodes, rewardPrior), last?.rewardLogHyper ? [last.rewardLogHyper] : [])
        : undefined,
    ]);
    const model: RolloutModel = {
      dynamics: dynamics.posteriors,
      reward: reward?.posteriors[0],
      base,
      priorValues: identified?.values,
      starts: this.episodes.map(({ states }) => states[0]),
      exact: settings.exact,
    };
    pool.broadcast('useModel', model);

    const fitted = performance.now();
    const shared = new SharedRollouts(pool, { parameters: policy.size, stepCost: stepCost(model) }, signal);
    const problem = this.searchProblem(model, shared);
    const { parameters, start } = await (settings.search === 'classic' ? classicSearch : stagedSearch)(
      problem,
    );
    const { rollouts } = shared.tally;
    const predictedReturn = await this.predictReturn(problem, parameters, shared.tally);
    const timing = { fit: (fitted - began) / 1000, search: (performance.now() - fitted) / 1000 };

    const exact = (fit: Fitted): Posterior[] =>
      fit.model.inputs.length > MAX_STORED_FACTOR_POINTS || settings.exact
        ? fit.posteriors
        : fit.posteriors.map((_, output) => posteriorOf(fit.model, output, Infinity));
    const exactModel = {
      ...model,
      dynamics: exact(dynamics),
      reward: reward && exact(reward)[0],
      exact: true,
    };
    const plan: Plan = {
      start,
      logHyper: dynamics.model.logHyper,
      rewardLogHyper: reward?.model.logHyper[0] ?? null,
      predictedReturn,
      rollouts,
      ...this.forecast(parameters, model, exactModel),
      identified,
    };
    return { parameters, plan, timing };
  }

  private async identify(): Promise<Plan['identified']> {
    const { scenario, settings, pool, base, signal } = this.context;
    const { prior } = scenario.definition;
    if (typeof prior !== 'object') return undefined;
    const values = await identifyPrior(prior, {
      ...{ scenario, base, signal },
      episodes: this.episodes,
      seed: deriveSeed(settings.seed, 'identification', this.number),
      fit: async (samples, previous) => (await pool.run('fit', { samples, previous })).logHyper,
    });
    return { values, changes: expectedChanges({ scenario, base, values }, this.episodes) };
  }

  private async fit(data: Dataset, previous: readonly LogHyper[]): Promise<Fitted> {
    const { pool } = this.context;
    const fits = await Promise.all(
      data.targets.map((targets, output) =>
        pool.run('fit', {
          samples: { inputs: data.inputs, targets },
          previous: previous.at(output),
        }),
      ),
    );
    return {
      model: { ...data, logHyper: fits.map(({ logHyper }) => logHyper) },
      posteriors: fits.map(({ posterior }) => posterior),
    };
  }

  private searchProblem(model: RolloutModel, shared: SharedRollouts): SearchProblem {
    const { scenario, settings, policy } = this.context;
    const { solvedAt } = scenario.description;
    const last = this.episodes[this.episodes.length - 1];
    const [first, second] = [0, 1].map((seed) => scenario.drawStart(seed).state);
    return {
      policy,
      steps: scenario.description.steps,
      settings,
      seed: deriveSeed(settings.seed, 'search', this.number),
      tried: this.episodes.flatMap(({ parameters, return: total }) =>
        parameters ? [{ parameters, return: total }] : [],
      ),
      scales: policy.scales?.(this.policyInputSpreads()) ?? policy.initial.map(() => 1),
      solved: solvedAt === null ? undefined : !last.imported && last.return >= solvedAt,
      rolloutCost: scenario.description.steps * stepCost(model),
      varies: {
        start: first.some((value, i) => value !== second[i]),
        target: scenario.definition.target !== undefined,
      },
      report: (progress) => {
        this.reportSearch(progress);
      },
      rollOut: (batch) => shared.rollOut(batch),
      climb: (state, end) => shared.climb(state, end),
    };
  }

  /** Over the states seen so far, each with a target of its own. */
  private policyInputSpreads(): number[] {
    const { scenario } = this.context;
    const { features, steps } = scenario.description;
    const inputs = this.episodes
      .flatMap(({ modelInputs }) => modelInputs)
      .map((input, i) =>
        scenario.policyInput(
          input.slice(0, features.length),
          scenario.infoAt(i % steps, scenario.drawStart(i).target),
        ),
      );
    return inputs[0].map((_, d) => standardDeviation(column(inputs, d)));
  }

  /** A candidate that fails on the model just loses. It is an error only if the winner always fails too. */
  private async predictReturn(problem: SearchProblem, parameters: Vector, tally: Tally): Promise<number> {
    const seeds = drawSeeds(new Random(deriveSeed(problem.seed, 'prediction')), PREDICTION_ROLLOUTS);
    const returns = (
      await problem.rollOut({ candidates: Float64Array.from(parameters), seeds, steps: problem.steps })
    ).filter(Number.isFinite);
    const first = tally.problem;
    if (first) {
      if (returns.length === 0)
        throw new DroplabError({
          ...first,
          cause: `${first.cause}, on the model, and the search found no policy that avoids it`,
        });
      const cause = `${first.cause}; ${tally.failures} of ${tally.rollouts} rollouts on the model failed, and their candidates lost`;
      this.context.emit({ type: 'warning', problem: { ...first, cause } });
    }
    return mean(returns);
  }

  /** What the model expects of the coming episode. */
  private forecast(
    parameters: Vector,
    model: RolloutModel,
    exactModel: RolloutModel,
  ): Pick<Plan, 'mean' | 'samples'> {
    const { scenario, settings, policy } = this.context;
    const { steps, state, scene } = scenario.description;
    const seed = trialSeed(settings.seed, this.number);
    const record = (on: RolloutModel, count: number, stochastic: boolean): RecordedRollout[] => {
      const rollouts = new Rollouts(scenario, policy, on);
      try {
        return rollouts.record(parameters, seed, count, stochastic);
      } finally {
        rollouts.free();
      }
    };
    const [expected] = record(exactModel, 1, false);
    const sampleSize = steps * (state.length + 7 * (scene?.bodies.length ?? 0));
    const sampleCount = clamp(Math.floor(SAMPLE_BUDGET / sampleSize), 0, MAX_SAMPLES);
    const samples = record(model, sampleCount, true);
    return {
      mean: playbackOfRollout(scenario, expected, expected.target),
      samples: samples.map((sample) => playbackOfRollout(scenario, coarse(sample), sample.target)),
    };
  }

  private reportSearch(progress: number): void {
    const percent = Math.floor(100 * Math.min(1, progress));
    if (percent <= this.reported) return;
    this.reported = percent;
    this.context.emit({ type: 'progress', episode: this.number, phase: 'search', progress: percent / 100 });
  }
}
