import { sum } from '../math/statistics.ts';
import type { Vector } from '../math/vectors.ts';
import type { Episode } from './episode.ts';
import { expectedChanges, type Expectation } from './head-start.ts';
import { framesOf } from './playback.ts';
import type { Trial } from './trial.ts';

type Recorded = Omit<Episode, 'number' | 'evaluatedReturn' | 'parameters' | 'plan' | 'timing'>;

/** Adds what takes the scenario's code to work out, so that the stored episode can be used without it. */
export function recordTrial(
  expectation: Expectation,
  { states, trueStates, actions, rewards, target, terminated, gaps = [], plantLog, motion }: Trial,
): Recorded {
  const { scenario, base } = expectation;
  const { hasPrior, rewardInputs } = scenario.description;
  const perStep = (compute: (action: Vector, step: number) => Vector): Vector[] => actions.map(compute);
  const modelInputs = perStep((action, step) => [...scenario.features(states[step]), ...action]);
  return {
    return: sum(rewards),
    states,
    trueStates,
    actions,
    rewards,
    ...(terminated && { terminated }),
    modelInputs,
    priorChanges: hasPrior || base ? expectedChanges(expectation, [{ states, actions, modelInputs }]) : null,
    rewardInputs:
      rewardInputs &&
      perStep((action, step) =>
        scenario.rewardInput(trueStates[step], action, trueStates[step + 1], scenario.infoAt(step, target)),
      ),
    policyInputs: scenario.definition.policyInput
      ? perStep((_, step) =>
          scenario.policyInput(scenario.features(states[step]), scenario.infoAt(step, target)),
        )
      : null,
    frames: framesOf(scenario, trueStates, target),
    ...(gaps.length > 0 && { gaps }),
    plantLog,
    motion,
  };
}
