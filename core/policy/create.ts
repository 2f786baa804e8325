import { badInput } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import type { Scenario } from '../scenario/scenario.ts';
import type { Settings } from '../scenario/settings.ts';
import { count } from '../text.ts';
import { customPolicy } from './custom.ts';
import { gaussianProcessPolicy } from './gaussian-process.ts';
import { linearPolicy } from './linear.ts';
import { neuralPolicy } from './neural.ts';
import type { Policy, PolicyShape } from './policy.ts';

export type PolicyChoice = Pick<Settings, 'policy' | 'hiddenNeurons' | 'pseudoSamples'>;

/** Undefined for a custom policy, which takes the scenario's code. */
export function builtInPolicy(shape: PolicyShape, choice: PolicyChoice): Policy | undefined {
  switch (choice.policy) {
    case 'neural':
      return neuralPolicy(shape, choice.hiddenNeurons);
    case 'linear':
      return linearPolicy(shape);
    case 'gp':
      return gaussianProcessPolicy(shape, choice.pseudoSamples);
    case 'custom':
      return undefined;
  }
}

export function createPolicy({ definition, description, hooks }: Scenario, choice: PolicyChoice): Policy {
  const custom =
    typeof definition.policy === 'object' ? customPolicy(description, definition.policy, hooks) : undefined;
  const policy = builtInPolicy(description, choice) ?? custom;
  if (!policy)
    throw badInput(
      '--policy',
      `${description.name} has no policy function of its own`,
      'Choose neural, linear or gp.',
    );
  if (policy.size > LIMITS.policyParameters) {
    const cause = `it has ${count(policy.size, 'parameter')}, and the limit is ${LIMITS.policyParameters.toLocaleString('en')}`;
    throw badInput('the policy', cause, 'Lower --hidden-neurons or --pseudo-samples.');
  }
  return policy;
}

/** The policy of the chosen kind that has `size` parameters. `place` is where they came from. */
export function policyOfSize(
  scenario: Scenario,
  kind: Settings['policy'],
  size: number,
  place: string,
): Policy {
  const withUnits = (units: number): Policy =>
    createPolicy(scenario, { policy: kind, hiddenNeurons: units, pseudoSamples: units });
  const smallest = withUnits(1);
  if (smallest.size === size) return smallest;
  const perUnit = withUnits(2).size - smallest.size;
  const units = 1 + (size - smallest.size) / perUnit;
  if (Number.isInteger(units) && units > 1) return withUnits(units);
  const sizes =
    perUnit === 0
      ? smallest.size
      : `${[0, 1, 2].map((extra) => smallest.size + extra * perUnit).join(', ')}, …`;
  throw badInput(
    place,
    `holds ${count(size, 'parameter')}, but a ${kind} policy for ${scenario.description.name} has ${sizes}`,
    'Name the scenario that it was learned on with --scenario, and its kind with --policy.',
  );
}
