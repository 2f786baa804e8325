import { zeros } from '../math/vectors.ts';
import type { ScenarioDescription } from '../scenario/description.ts';
import { replanningController } from '../search/ilqr/replanner.ts';
import type { Policy } from './policy.ts';
import { trajectoryPolicy } from './trajectory.ts';

/**
 * Re-plans on a model. Parameters: those of a trajectory, which is its first guess, and then its cost of action.
 * Without a model it follows that trajectory.
 */
export function mpcPolicy(description: ScenarioDescription): Policy {
  const trajectory = trajectoryPolicy(description);
  const size = trajectory.size + 1;
  return {
    size,
    takesState: true,
    replans: true,
    get initial() {
      return zeros(size);
    },
    form: (parameters) => trajectory.form(parameters),
    bind: (parameters, model) =>
      model ? replanningController(model, parameters) : trajectory.bind(parameters),
  };
}
