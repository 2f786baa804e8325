// Finds the next policy: of the kind that was asked for, or under `auto` of the kind that does best on the model.
import { deriveSeed, Random } from '../math/random.ts';
import { orderDescending } from '../math/vectors.ts';
import type { PolicyKind, SearchName, Settings } from '../scenario/settings.ts';
import { drawSeeds } from '../search/candidates.ts';
import { assessFinalists, REPLANNING_DRAWS, smoothScores } from '../search/finalists.ts';
import { SEARCHES } from '../search/kinds.ts';
import type { SearchProblem, SearchResult } from '../search/problem.ts';
import { formatReturn } from '../text.ts';
import type { Choice } from './choice.ts';
import { searchProblem, type SearchScope } from './search-problem.ts';

export interface Found extends SearchResult {
  problem: SearchProblem;
  choice: Choice['policy'];
}

/** From this many unsolved learning episodes on, a neural policy is searched as well if no plan is expected to solve. */
const STALLED_EPISODES = 4;
const COMPARISON_DRAWS = 32;

const NAMES: Partial<Record<PolicyKind, string>> = {
  trajectory: 'one trajectory',
  mpc: 're-planning',
  neural: 'a neural policy',
};

/** `--search` chooses among the searches that suit a policy. */
export function searchFor(kind: PolicyKind, { search }: Pick<Settings, 'search'>): SearchName {
  const suits = (name: SearchName): boolean => SEARCHES[name].policies.includes(kind);
  return suits(search) ? search : ((Object.keys(SEARCHES) as SearchName[]).find(suits) ?? search);
}

async function search(scope: SearchScope, kind: PolicyKind, reason: string): Promise<Found> {
  const problem = searchProblem(scope, kind);
  const name = searchFor(kind, scope.context.settings);
  return { ...(await SEARCHES[name].run(problem)), problem, choice: { kind, search: name, reason } };
}

export async function findPolicy(scope: SearchScope): Promise<Found> {
  const { settings } = scope.context;
  if (settings.policy !== 'auto') return search(scope, settings.policy, 'It was asked for.');
  const mayBeNeural = SEARCHES[settings.search].policies.includes('neural');
  const probe = searchProblem(scope, 'mpc');
  if (mayBeNeural && !(await probe.hasSlope(deriveSeed(probe.seed, 'slope'))))
    return search(
      scope,
      'neural',
      'The reward has no slope along the states for iLQR to follow, so CMA-ES searched.',
    );

  const { widely, target } = probe.varies;
  const varies = widely || target;
  const planned = await search(
    scope,
    varies ? 'mpc' : 'trajectory',
    'Every episode has the same task and nearly the same start, so one plan serves.',
  );
  const finalists = [planned];
  if (varies) {
    const problem = planned.problem.withoutReplanning();
    const parameters = planned.parameters.slice(0, problem.policy.size);
    finalists.unshift({
      ...planned,
      parameters,
      start: parameters,
      problem,
      choice: { ...planned.choice, kind: 'trajectory' },
    });
  }
  const isStalled = mayBeNeural && hasStalled(scope, planned);
  if (isStalled) finalists.push(await search(scope, 'neural', ''));
  if (finalists.length === 1) return planned;

  const seeds = drawSeeds(
    new Random(deriveSeed(probe.seed, 'policies')),
    varies ? REPLANNING_DRAWS : COMPARISON_DRAWS,
  );
  const assessments = await assessFinalists(finalists, seeds);
  const [best] = orderDescending(smoothScores(assessments, planned.rewardSpread ?? 0));
  const cause = isStalled
    ? `No plan has solved the task in ${STALLED_EPISODES} episodes, so CMA-ES searched too.`
    : `The ${target ? 'target' : 'start'} differs from one episode to the next.`;
  const returns = finalists.map(
    ({ choice }, i) => `${NAMES[choice.kind] ?? choice.kind} returned ${formatReturn(assessments[i].mean)}`,
  );
  const reason = `${cause} On the same noisy rollouts, ${returns.join(', and ')}; jerky actions count against a policy.`;
  const winner = finalists[best];
  return { ...winner, expectedReturn: assessments[best].mean, choice: { ...winner.choice, reason } };
}

function hasStalled({ episodes }: SearchScope, { problem: { solvedAt }, expectedReturn }: Found): boolean {
  const learning = episodes.filter(({ plan }) => plan);
  if (solvedAt === undefined || learning.length < STALLED_EPISODES) return false;
  return (
    learning.every((episode) => episode.return < solvedAt) && !((expectedReturn ?? -Infinity) >= solvedAt)
  );
}
