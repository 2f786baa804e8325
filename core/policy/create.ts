import { badInput } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import type { ScenarioDescription } from '../scenario/description.ts';
import type { Scenario } from '../scenario/scenario.ts';
import type { PolicyKind, Settings } from '../scenario/settings.ts';
import { count } from '../text.ts';
import { customPolicy } from './custom.ts';
import { gaussianProcessPolicy } from './gaussian-process.ts';
import { linearPolicy } from './linear.ts';
import { mpcPolicy } from './mpc.ts';
import { neuralPolicy } from './neural.ts';
import { periodicPolicy } from './periodic.ts';
import type { Policy } from './policy.ts';
import { trajectoryPolicy } from './trajectory.ts';

export type PolicyChoice = { policy: PolicyKind } & Pick<Settings, 'hiddenNeurons' | 'pseudoSamples'>;

/** Undefined for a custom policy, which takes the scenario's code. */
export function builtInPolicy(shape: ScenarioDescription, choice: PolicyChoice): Policy | undefined {
  switch (choice.policy) {
    case 'neural':
      return neuralPolicy(shape, choice.hiddenNeurons);
    case 'linear':
      return linearPolicy(shape);
    case 'gp':
      return gaussianProcessPolicy(shape, choice.pseudoSamples);
    case 'periodic':
      return periodicPolicy(shape);
    case 'trajectory':
      return trajectoryPolicy(shape);
    case 'mpc':
      return mpcPolicy(shape);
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
      'Choose auto, trajectory, mpc, periodic, neural, linear or gp.',
    );
  const limit = policy.takesState ? LIMITS.trajectoryParameters : LIMITS.policyParameters;
  if (policy.size > limit) {
    const cause = `it has ${count(policy.size, 'parameter')}, and the limit is ${limit.toLocaleString('en')}`;
    const remedy = policy.takesState
      ? 'Shorten the episode, raise dt, or choose --policy neural.'
      : 'Lower --hidden-neurons or --pseudo-samples.';
    throw badInput('the policy', cause, remedy);
  }
  return policy;
}

function withUnits(kind: PolicyKind, units: number): PolicyChoice {
  return { policy: kind, hiddenNeurons: units, pseudoSamples: units };
}

/** The number of units with which a built-in kind of policy has `size` parameters, if there is one. */
export function choiceOfSize(
  shape: ScenarioDescription,
  kind: PolicyKind,
  size: number,
): PolicyChoice | undefined {
  const [one, two] = [1, 2].map((units) => builtInPolicy(shape, withUnits(kind, units))?.size ?? NaN);
  const units = one === size ? 1 : 1 + (size - one) / (two - one);
  return Number.isInteger(units) && units >= 1 ? withUnits(kind, units) : undefined;
}

/** The policy of the chosen kind that has `size` parameters. `place` is where they came from. */
export function policyOfSize(scenario: Scenario, kind: PolicyKind, size: number, place: string): Policy {
  const policy = createPolicy(scenario, choiceOfSize(scenario.description, kind, size) ?? withUnits(kind, 1));
  if (policy.size === size) return policy;
  const sizes = [...new Set([1, 2, 3].map((units) => createPolicy(scenario, withUnits(kind, units)).size))];
  throw badInput(
    place,
    `holds ${count(size, 'parameter')}, but a ${kind} policy for ${scenario.description.name} has ${sizes.join(', ')}${sizes.length > 1 ? ', …' : ''}`,
    'Name the scenario that it was learned on with --scenario, and its kind with --policy.',
  );
}
