import { clamp, zeros } from '../math/vectors.ts';
import type { CustomPolicy } from '../scenario/definition.ts';
import { namesOf } from '../scenario/description.ts';
import type { Hooks } from '../scenario/hooks.ts';
import type { Policy, PolicyShape } from './policy.ts';

/** A scenario's own function, with its input scaled and its actions checked and clipped. */
export function customPolicy(
  { actions, featureScale }: PolicyShape,
  custom: CustomPolicy,
  hooks: Hooks,
): Policy {
  const names = namesOf(actions);
  return {
    size: custom.size,
    initial: custom.initial ?? zeros(custom.size),
    bind: (parameters) => (input, info, action) => {
      const scaled = input.map((value, i) => value / featureScale[i]);
      const wanted = hooks.vector('policy.act', names, () => custom.act(parameters, scaled, info));
      for (let j = 0; j < actions.length; j++) action[j] = clamp(wanted[j], actions[j].low, actions[j].high);
    },
  };
}
