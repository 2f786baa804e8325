import { badInput } from '../errors.ts';
import { MAX_EXACT_POINTS } from '../gp/model.ts';
import { LIMITS } from '../limits.ts';
import { sum } from '../math/statistics.ts';
import { layoutOf } from '../model/layout.ts';
import { createPolicy } from '../policy/create.ts';
import { stateTransformOf, type Scenario } from '../scenario/scenario.ts';
import { isBlackdropsPolicy, type PolicyKind, type Settings } from '../scenario/settings.ts';
import { SEARCHES } from '../search/kinds.ts';
import { count } from '../text.ts';
import type { Episode } from './episode.ts';
import { mayFindStructure } from './formulate.ts';
import { obstacleTo } from './model-choice.ts';

/** Refuses settings that cannot work with the scenario, before anything is written or moved. */
export function checkFeasible(scenario: Scenario, settings: Settings, begun: readonly Episode[] = []): void {
  const { policy, model, search } = settings;
  const kinds: PolicyKind[] = policy === 'auto' ? ['mpc', 'neural'] : [policy];
  // The plans for a plant that gives its own rewards are short, however long its episodes are.
  const sized = kinds.filter((kind) => kind !== 'mpc' || !scenario.description.plantRewards);
  for (const kind of sized) createPolicy(scenario, { ...settings, policy: kind });
  if (isBlackdropsPolicy(policy) && !SEARCHES[search].policies.includes(kinds[0]))
    throw badInput(
      '--search',
      `${search} cannot search for a ${policy} policy`,
      `Give --policy ${SEARCHES[search].policies.join(' or ')}, or leave --search out.`,
    );
  const rival = stateTransformOf(scenario.definition) ?? (scenario.learnedReward && 'learnedReward');
  if ((settings.actionRepeat ?? 1) > 1 && rival)
    throw badInput(
      '--action-repeat',
      `cannot go with the scenario's ${rival}, which is written for single steps`,
      "Leave it out, and raise the scenario's dt if you want longer steps.",
    );
  const isOpen = model === 'auto' || mayFindStructure({ scenario, settings });
  const obstacle = isOpen ? undefined : obstacleTo(model, layoutOf(scenario.description));
  if (obstacle !== undefined)
    throw badInput(
      '--model',
      `${model} cannot model ${scenario.description.name}, since ${obstacle}`,
      "Choose --model auto, or --policy auto, which looks in the data. A scenario says which state is the rate of which by `velocities: { theta: 'dtheta' }`.",
    );
  const steps =
    sum(begun.map(({ rewards }) => rewards.length)) +
    (settings.randomEpisodes + settings.episodes - begun.length) * scenario.description.steps;
  const limit = settings.exact ? MAX_EXACT_POINTS : LIMITS.transitions;
  if (steps > limit) {
    const cause = `the run would take ${count(steps, 'step')}, and the limit${settings.exact ? ' with --exact' : ''} is ${limit.toLocaleString('en')}`;
    throw badInput('--episodes', cause, 'Ask for fewer episodes, or shorten them.');
  }
}
