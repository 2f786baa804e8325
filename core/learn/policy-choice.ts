// Finds the next policy: of the kind that was asked for, or under `auto` of the kind that does best on the model.
import { deriveSeed, Random } from '../math/random.ts';
import { orderDescending } from '../math/vectors.ts';
import type { PolicyKind, SearchName, Settings } from '../scenario/settings.ts';
import { drawSeeds } from '../search/candidates.ts';
import { assessFinalists, REPLANNING_DRAWS, smoothScores } from '../search/finalists.ts';
import type { RewardShape } from '../search/ilqr/slope.ts';
import { SEARCHES } from '../search/kinds.ts';
import type { SearchProblem, SearchResult } from '../search/problem.ts';
import { formatReturn } from '../text.ts';
import type { Choice } from './choice.ts';
import { searchOrExplore } from './exploration.ts';
import { searchProblem, type SearchScope } from './search-problem.ts';

export interface Found extends SearchResult {
  problem: SearchProblem;
  choice: Choice['policy'];
  /** Its returns on noisy rollouts, if it has been compared with another kind of policy. */
  returns?: Float64Array;
}

/** From this many unsolved learning episodes on, a neural policy is searched as well if no plan is expected to solve. */
const STALLED_EPISODES = 4;
const COMPARISON_DRAWS = 32;
const UNSUITED =
  ' One plan does not serve all the starts or targets of this task: --policy mpc plans for each.';
/** A trajectory needs no computing on the robot, so another policy must beat it by this share of the reward's spread, a step. */
const TRAJECTORY_LEAD = 0.01;
const EXPLORING =
  ' No plan was expected to solve the task yet, so this one weaves, to learn more of the reward.';

const JUMPS = 'The reward jumps where its slope does not lead';
const SEEKING = ' No rollout found any reward, so this policy heads for states that have not been tried.';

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

/** `isFlat` says that the reward has no slope along the states. */
async function search(scope: SearchScope, kind: PolicyKind, reason: string, isFlat = false): Promise<Found> {
  const problem = searchProblem(scope, kind);
  const name = searchFor(kind, scope.context.settings);
  const { explores, ...result } =
    isFlat && name === 'staged'
      ? await searchOrExplore(scope, problem)
      : { ...(await SEARCHES[name].run(problem)), explores: false };
  const remark = explores ? SEEKING : result.planned?.explores ? EXPLORING : '';
  return { ...result, problem, choice: { kind, search: name, reason: reason + remark } };
}

/** Random rollouts may miss a goal or a zone that is known. */
async function shapeOf(scope: SearchScope, kind: PolicyKind): Promise<RewardShape> {
  const probe = searchProblem(scope, kind);
  const shape = await probe.rewardShape(deriveSeed(probe.seed, 'slope'));
  const { endings = [], reward } = scope.model.formulation ?? {};
  const hasPrize = endings.some(({ isGoal }) => isGoal) || (reward?.zones.length ?? 0) > 0;
  return shape === 'smooth' && hasPrize ? 'jumps' : shape;
}

export async function findPolicy(scope: SearchScope): Promise<Found> {
  const { settings } = scope.context;
  if (settings.policy !== 'auto') {
    const isFlat =
      searchFor(settings.policy, settings) === 'staged' && (await shapeOf(scope, settings.policy)) === 'flat';
    const found = await search(scope, settings.policy, 'It was asked for.', isFlat);
    const isUnsuited = settings.policy === 'trajectory' && found.planned?.servesAll === false;
    return isUnsuited
      ? { ...found, choice: { ...found.choice, reason: found.choice.reason + UNSUITED } }
      : found;
  }
  const mayBeNeural = SEARCHES[settings.search].policies.includes('neural');
  const shape = mayBeNeural ? await shapeOf(scope, 'mpc') : 'smooth';
  if (shape === 'flat')
    return search(
      scope,
      'neural',
      'The reward has no slope along the states for iLQR to follow, so CMA-ES searched.',
      true,
    );
  if (scope.context.scenario.description.plantRewards) return findForAnyStart(scope, shape, mayBeNeural);

  const { widely, target } = searchProblem(scope, 'mpc').varies;
  const reason = `The task is the same in every episode, and one plan with feedback serves ${widely ? 'all its starts' : 'its start'}.`;
  const found = await search(scope, widely || target ? 'mpc' : 'trajectory', reason);
  const finalists = [withoutReplanning(found)];
  if (found.planned?.servesAll === false) finalists.push(found);
  const doubt = mayBeNeural ? doubtOfPlans(scope, found, shape) : undefined;
  if (doubt) finalists.push(await search(scope, 'neural', ''));
  if (finalists.length === 1) return finalists[0];
  const cause = doubt
    ? `${doubt}, so CMA-ES searched too.`
    : `The ${target ? 'target' : 'start'} differs from one episode to the next.`;
  return compare(finalists, found.planned?.rewardSpread ?? 0, cause);
}

/** For a plant that chooses its own start, which no one trajectory serves. */
async function findForAnyStart(scope: SearchScope, shape: RewardShape, mayUseCmaes: boolean): Promise<Found> {
  const { formulation, dynamics } = scope.model;
  const isEndless = formulation && !formulation.hold && formulation.horizon < formulation.steps;
  if (mayUseCmaes && isEndless && dynamics.kind === 'network')
    return search(scope, 'periodic', 'A plant this large, in episodes this long, is likely to need a gait.');
  const planned = await search(
    scope,
    'mpc',
    'The plant chooses its own start, so the policy plans as it goes.',
  );
  if (shape === 'smooth') return planned;
  const finalists = [planned, await search(scope, 'neural', '')];
  return compare(finalists, planned.planned?.rewardSpread ?? 0, `${JUMPS}, so CMA-ES searched too.`);
}

/** The plan that a re-planning policy begins with, as a policy of its own. */
export function withoutReplanning(found: Found): Found {
  if (!found.problem.policy.replans && !found.planned) return found;
  const problem = found.problem.withoutReplanning();
  const parameters = found.parameters.slice(0, problem.policy.size);
  return {
    ...found,
    parameters,
    start: parameters,
    problem,
    choice: { ...found.choice, kind: 'trajectory' },
  };
}

/** The first finalist wins a tie. */
async function compare(finalists: readonly Found[], rewardSpread: number, cause: string): Promise<Found> {
  const { seed, steps } = finalists[0].problem;
  const draws = finalists.some(({ problem }) => problem.policy.replans) ? REPLANNING_DRAWS : COMPARISON_DRAWS;
  const assessments = await assessFinalists(
    finalists,
    drawSeeds(new Random(deriveSeed(seed, 'policies')), draws),
  );
  const scores = smoothScores(assessments, rewardSpread);
  scores[0] += TRAJECTORY_LEAD * steps * rewardSpread;
  const [best] = orderDescending(scores);
  const outcomes = finalists.map(({ choice }, i) => {
    const { mean } = assessments[i];
    return `${NAMES[choice.kind] ?? choice.kind} ${Number.isFinite(mean) ? `returned ${formatReturn(mean)}` : 'failed'}`;
  });
  const isOutscored = assessments.some(({ mean }) => mean > assessments[best].mean);
  const why = isOutscored ? ' When returns are that close, the smoother or simpler policy is taken.' : '';
  const reason = `${cause} On the same noisy rollouts, ${outcomes.join(', and ')}.${why}`;
  return {
    ...finalists[best],
    returns: assessments[best].returns,
    choice: { ...finalists[best].choice, reason },
  };
}

/** Why a search that needs no slope might do better, if it might. */
function doubtOfPlans(
  { episodes }: SearchScope,
  { problem, planned }: Found,
  shape: RewardShape,
): string | undefined {
  const { solvedAt } = problem;
  if (solvedAt !== undefined && planned && planned.expectedReturn >= solvedAt) return undefined;
  if (shape === 'jumps') return JUMPS;
  const learning = episodes.filter(({ plan }) => plan);
  // A plan that is still exploring has not stalled.
  if (solvedAt === undefined || learning.length < STALLED_EPISODES || planned?.explores) return undefined;
  return learning.every((episode) => episode.return < solvedAt)
    ? `No plan has solved the task in ${learning.length} episodes`
    : undefined;
}
