import type { Vector } from '../math/vectors.ts';
import type { Controller, Policy } from '../policy/policy.ts';
import type { Scenario } from '../scenario/scenario.ts';
import type { Formulation } from '../task/formulation.ts';
import { MeanModel } from './mean-model.ts';
import { onObservations, recast } from './recast.ts';
import type { RolloutModel } from './rollout-model.ts';

export interface StoredPolicy {
  /** Makes the policy for the learner's scenario. */
  policy: (scenario: Scenario) => Policy;
  parameters: Vector;
  formulation?: Formulation | undefined;
  /** Only a policy that re-plans asks for it. */
  model: () => RolloutModel | Promise<RolloutModel>;
}

/** Lends `work` a policy's controller for the plant. */
export async function withController<Result>(
  scenario: Scenario,
  { policy: policyFor, parameters, formulation, model }: StoredPolicy,
  work: (controller: Controller) => Promise<Result>,
): Promise<Result> {
  const own = recast(scenario, formulation);
  const policy = policyFor(own);
  const meanModel = policy.replans ? new MeanModel(own, await model()) : undefined;
  try {
    const controller = policy.bind(parameters, meanModel);
    return await work(formulation ? onObservations(scenario, own, formulation, controller) : controller);
  } finally {
    meanModel?.free();
  }
}
