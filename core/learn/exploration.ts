// A reward that comes only at a goal tells a search nothing until some rollout gets there. Until then the best policy
// does nothing, and teaches nothing. So the search looks for states that the plant has not been in.
import { deriveSeed } from '../math/random.ts';
import { sum } from '../math/statistics.ts';
import { range } from '../math/vectors.ts';
import type { SearchProblem, SearchResult } from '../search/problem.ts';
import { stagedSearch } from '../search/staged.ts';
import { MeanModel } from './mean-model.ts';
import { someOf } from './novelty.ts';
import { Rollouts } from './rollouts.ts';
import type { SearchScope } from './search-problem.ts';

const DRAWS = 8;
/** Of the usual effort: for the search for new states, and for making the most of a reward that it came upon. */
const EFFORT = { novelty: 0.15, refinement: 0.1 };

export interface Explored extends SearchResult {
  /** Whether the policy is only meant to reach new states. */
  explores: boolean;
}

/** Whether some rollout earns anything that the same actions would not have earned at its start, or ends, or solves the task. */
function findsReward(
  { context: { scenario }, model }: SearchScope,
  problem: SearchProblem,
  { parameters }: SearchResult,
): boolean {
  const rollouts = new Rollouts(scenario, problem.policy, model);
  const meanModel = new MeanModel(scenario, model);
  try {
    return range(DRAWS).some((draw) => {
      const [{ states, actions, rewards, target, terminated }] = rollouts.record(
        parameters,
        deriveSeed(problem.seed, 'prize', draw),
        1,
        true,
      );
      const task = meanModel.controlProblem(target);
      const isPaid = actions.some(
        (action, k) =>
          task.reward(k, states[k], action, states[k + 1]) > task.reward(k, states[0], action, states[0]),
      );
      return isPaid || terminated || sum(rewards) >= (problem.solvedAt ?? Infinity);
    });
  } finally {
    rollouts.free();
    meanModel.free();
  }
}

/** A plant's reward in which no state, zone or goal has played a part yet. */
function promisesNothing({ model: { formulation } }: SearchScope): boolean {
  return formulation?.reward?.zones.length === 0 && formulation.endings.length === 0;
}

function withEffort(problem: SearchProblem, share: number): SearchProblem {
  return {
    ...problem,
    solved: undefined,
    settings: { ...problem.settings, effort: share * problem.settings.effort },
  };
}

/** The staged search, for a reward that has no slope along the states. */
export async function searchOrExplore(scope: SearchScope, problem: SearchProblem): Promise<Explored> {
  const { context, episodes, model } = scope;
  if (!promisesNothing(scope)) {
    const found = await stagedSearch(problem);
    if (findsReward(scope, problem, found)) return { ...found, explores: false };
  }
  const { length } = model.dynamics.layout.state;
  const visited = someOf(episodes.flatMap(({ states }) => states)).map((state) => state.slice(0, length));
  context.pool.broadcast('useModel', { ...model, visited });
  const novel = await stagedSearch(withEffort(problem, EFFORT.novelty));
  context.pool.broadcast('useModel', model);
  if (!findsReward(scope, problem, novel)) return { ...novel, explores: true };
  const tried = [{ parameters: novel.parameters, return: -Infinity }];
  const refined = await stagedSearch({ ...withEffort(problem, EFFORT.refinement), tried });
  return findsReward(scope, problem, refined)
    ? { ...refined, explores: false }
    : { ...novel, explores: true };
}
