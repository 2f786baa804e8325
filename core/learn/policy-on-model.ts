import type { Vector } from '../math/vectors.ts';
import type { Controller, Policy } from '../policy/policy.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { MeanModel } from './mean-model.ts';
import type { RolloutModel } from './rollout-model.ts';

/** Lends `work` a policy's controller. Only a policy that re-plans asks for its `model`. */
export async function withController<Result>(
  scenario: Scenario,
  {
    policy,
    parameters,
    model,
  }: { policy: Policy; parameters: Vector; model: () => RolloutModel | Promise<RolloutModel> },
  work: (controller: Controller) => Promise<Result>,
): Promise<Result> {
  const meanModel = policy.replans ? new MeanModel(scenario, await model()) : undefined;
  try {
    return await work(policy.bind(parameters, meanModel));
  } finally {
    meanModel?.free();
  }
}
