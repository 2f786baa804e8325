import { posteriorCost, type Posterior } from '../gp/posterior.ts';
import { mean, standardDeviation } from '../math/statistics.ts';
import { column, type Vector } from '../math/vectors.ts';
import { assemble, type ConditionedModel } from '../model/fitted.ts';
import type { DynamicsModel } from '../model/model.ts';
import type { PriorValues } from '../scenario/definition.ts';
import type { ScenarioDescription } from '../scenario/description.ts';
import { rewardSpread } from '../search/ilqr/stages.ts';
import { embedded } from '../structure/embedding.ts';
import { keepsState } from '../structure/structure.ts';
import type { Formulation } from '../task/formulation.ts';
import { Guidance } from '../task/guidance.ts';

/** What rollouts and plans run on. It is plain data, so threads can be sent it. */
export interface RolloutModel {
  dynamics: ConditionedModel;
  /** If the reward is learned; less its prior mean. */
  reward?: Posterior | undefined;
  /** A prior run's model, whose mean is part of the prior's guess. */
  base?: ConditionedModel | undefined;
  priorValues?: PriorValues | undefined;
  /** The first state of each real episode, for scenarios that do not say how they start. */
  starts: readonly Vector[];
  /** Float64 throughout, in place of the SIMD kernels. */
  exact: boolean;
  scales: Scales;
  /** The mean reward of the worst episode. A step that is not trusted is worth no more. */
  poorReward?: number;
  /** With one, the state and the steps are those of the learner's scenario. */
  formulation?: Formulation | undefined;
  /** With these, a rollout returns how far it keeps from them, in place of its rewards. */
  visited?: readonly Vector[] | undefined;
}

/** How much things have varied so far. A planner assumes no units but these. */
export interface Scales {
  state: Vector;
  reward: number;
}

/** An angle that has spun round and round still changes what it does within a radian. */
const MAX_ANGLE_SCALE = 1;

export function scalesOf(
  state: readonly { isAngle: boolean }[],
  states: readonly Vector[],
  rewards: Vector,
): Scales {
  return {
    state: state.map(({ isAngle }, i) => {
      const values = column(states, i);
      const spread = standardDeviation(values) || Math.abs(mean(values)) || 1;
      return isAngle ? Math.min(spread, MAX_ANGLE_SCALE) : spread;
    }),
    reward: rewardSpread(rewards) || 0,
  };
}

/** The learned model, and then a prior run's if that is added to it. The caller frees them. */
export function modelsOf(
  { dynamics, base, formulation }: RolloutModel,
  actionCount: number,
): DynamicsModel[] {
  const own = assemble(dynamics);
  if (formulation && !keepsState(formulation.structure))
    return [embedded(own, formulation.structure, actionCount)];
  return base && own.overPrior ? [own, assemble(base)] : [own];
}

export function guidanceOf(
  { formulation, dynamics }: RolloutModel,
  bounds: ScenarioDescription['actions'],
): Guidance | undefined {
  return formulation && new Guidance(formulation, bounds, dynamics.kind === 'contact');
}

/** Roughly the arithmetic operations in one step of one rollout: with the model's uncertainty, and on its mean. */
export function stepCost({ dynamics, reward, base }: RolloutModel): DynamicsModel['cost'] {
  const policyAndReward = 6_000;
  const costOf = (conditioned: ConditionedModel): DynamicsModel['cost'] => {
    const model = assemble(conditioned);
    model.free();
    return model.cost;
  };
  const own = costOf(dynamics);
  const learned = reward ? posteriorCost(reward) : { stochastic: 0, mean: 0 };
  const fixed = policyAndReward + (base ? costOf(base).mean : 0);
  return { stochastic: fixed + own.stochastic + learned.stochastic, mean: fixed + own.mean + learned.mean };
}
