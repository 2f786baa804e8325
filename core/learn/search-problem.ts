import { throwIfStopped } from '../errors.ts';
import { deriveSeed } from '../math/random.ts';
import { mean, standardDeviation } from '../math/statistics.ts';
import { column, range, type Vector } from '../math/vectors.ts';
import { createPolicy } from '../policy/create.ts';
import type { PolicyKind } from '../scenario/settings.ts';
import type { SearchProblem } from '../search/problem.ts';
import type { LearnContext } from './context.ts';
import { policyKindOf, type Episode } from './episode.ts';
import { stepCost, type RolloutModel } from './rollout-model.ts';
import { addTally, type Tally } from './search-service.ts';
import { SharedRollouts } from './shared-rollouts.ts';

/** Draws of the scenario's start, from which its middle and its spread are taken. */
const START_DRAWS = 32;
/** Starts that differ by more than this share of a state's scale may need plans of their own. */
const WIDE_START = 0.05;

/** What a search takes from an earlier episode. */
export type SearchedEpisode = Pick<Episode, 'states' | 'parameters' | 'policy' | 'return' | 'plan'>;

/** What all the searches for one episode share. */
export interface SearchScope {
  context: LearnContext;
  episodes: readonly SearchedEpisode[];
  model: RolloutModel;
  /** Whether the last episode reached the solved return, if the scenario has one. */
  solved: boolean | undefined;
  /** Counts their rollouts. */
  tally: Tally;
  report: (progress: number) => void;
}

/** Puts the scenario and the model behind the few things that a search for one kind of policy may ask. */
export function searchProblem(scope: SearchScope, kind: PolicyKind): SearchProblem {
  const { context, episodes, model, tally, report } = scope;
  const { scenario, settings, pool, signal } = context;
  const { solvedAt, steps } = scenario.description;
  const policy = createPolicy(scenario, { ...settings, policy: kind });
  const cost = stepCost(model);
  const shared = new SharedRollouts(
    pool,
    { policy: kind, parameters: policy.size, stepCost: cost.stochastic },
    tally,
    signal,
  );
  const starts = scenario.definition.initialState
    ? range(START_DRAWS).map((seed) => scenario.drawStart(seed).state)
    : model.starts;
  const startSpreads = starts[0].map((_, i) => standardDeviation(column(starts, i)));
  const isWide = startSpreads.some((spread, i) => spread > WIDE_START * model.scales.state[i]);
  // The middle of widely spread starts may be nothing like any of them, as it is for an angle.
  const start = isWide ? starts[0] : starts[0].map((_, i) => mean(column(starts, i)));
  const [first, second] = [0, 1].map((seed) => scenario.drawStart(seed).state);
  const counted = <Result extends { tally: Tally }>(result: Result): Result => {
    addTally(tally, result.tally);
    throwIfStopped(signal);
    return result;
  };
  let following: SearchProblem | undefined;
  const problem: SearchProblem = {
    policy,
    steps,
    settings: { ...settings, policy: kind },
    seed: deriveSeed(settings.seed, 'search', episodes.length + 1),
    tried: episodes.flatMap((episode) =>
      episode.parameters && isAlike(policyKindOf(episode, settings), kind)
        ? [{ parameters: episode.parameters, return: episode.return }]
        : [],
    ),
    scales: policy.takesState
      ? []
      : (policy.scales?.(policyInputSpreads(scope)) ?? policy.initial.map(() => 1)),
    solved: scope.solved,
    solvedAt: solvedAt ?? undefined,
    hasLearnedReward: model.reward !== undefined,
    rolloutCost: steps * cost.stochastic,
    meanRolloutCost: steps * cost.mean,
    varies: {
      start: first.some((value, i) => value !== second[i]),
      widely: isWide,
      target:
        scenario.definition.target !== undefined || (model.formulation?.structure.constants.length ?? 0) > 0,
    },
    isPartial:
      model.formulation !== undefined &&
      model.formulation.horizon < model.formulation.steps &&
      !model.formulation.isSparse,
    report,
    rollOut: (batch) => shared.rollOut(batch),
    climb: (state, end) => shared.climb(state, end),
    plan: async (task) => counted(await pool.run('plan', { task, start })).plan,
    rewardShape: (seed) => pool.run('rewardShape', { seed, start }),
    assess: async (parameters, seeds, fromPlannedStart) =>
      counted(
        await pool.run('assess', {
          policy: kind,
          parameters,
          seeds,
          start: fromPlannedStart ? start : undefined,
        }),
      ),
    withoutReplanning: () => (following ??= policy.replans ? searchProblem(scope, 'trajectory') : problem),
  };
  return problem;
}

/** Whether the parameters of one kind of policy can start a search for the other. */
function isAlike(first: PolicyKind, second: PolicyKind): boolean {
  return first === second || [first, second].every((kind) => kind === 'trajectory' || kind === 'mpc');
}

/** Over the states seen so far, each with a target of its own. */
function policyInputSpreads({ context: { scenario }, episodes }: SearchScope): Vector {
  const { steps } = scenario.description;
  const inputs = episodes
    .flatMap(({ states }) => states.slice(0, -1))
    .map((state, i) =>
      scenario.policyInput(
        scenario.features(state),
        scenario.infoAt(i % steps, scenario.drawStart(i).target),
      ),
    );
  return inputs[0].map((_, d) => standardDeviation(column(inputs, d)));
}
