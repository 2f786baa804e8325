import { clamp } from '../math/vectors.ts';
import { NetworkRunner, type Network } from '../network/network.ts';
import type { ScenarioDescription } from '../scenario/description.ts';
import { expandAngles } from '../scenario/scenario.ts';
import type { Controller, Policy } from './policy.ts';
import { trajectoryShape } from './trajectory.ts';

/** A network that was fitted to another policy. Nothing in it is searched, so its one parameter is unused. */
export function fittedPolicy(description: ScenarioDescription, network: Network): Policy {
  const { isAngle, bounds } = trajectoryShape(description);
  const runner = new NetworkRunner(network, 1);
  const inputs: number[] = [];
  const controller: Controller = (state, _info, action) => {
    runner.setInput(0, expandAngles(state, isAngle, inputs));
    runner.run(1);
    bounds.forEach(({ low, high }, j) => (action[j] = clamp(runner.output(0, j), low, high)));
  };
  controller.takesState = true;
  return {
    size: 1,
    initial: [0],
    takesState: true,
    bind: () => controller,
    form: () => ({ kind: 'network', network }),
  };
}
