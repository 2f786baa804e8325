import { addScaled, clamp, range, zeros, type Vector } from '../math/vectors.ts';
import type { Shown } from '../scenario/definition.ts';
import { namesOf } from '../scenario/description.ts';
import type { Scenario } from '../scenario/scenario.ts';

/**
 * The actions with which a search begins, one to a step and within their bounds. They are the scenario's, or else the
 * demonstration's own. A list that is too short ends by holding its last action.
 */
export function firstActions(
  scenario: Scenario,
  start: Vector,
  target: unknown,
  demonstration?: Shown,
): Vector[] | undefined {
  const { definition, description, hooks } = scenario;
  const given = definition.firstPlan
    ? hooks.call('firstPlan', () => definition.firstPlan?.([...start], { target, demonstration }))
    : demonstration?.actions;
  if (given === undefined) return undefined;
  if (!Array.isArray(given) || given.length === 0)
    throw hooks.fault('firstPlan', 'gave no list of actions', 'Return an action for each step.');
  const names = namesOf(description.actions);
  return range(description.steps).map((step) =>
    hooks
      .vector('firstPlan', names, () => given[Math.min(step, given.length - 1)] as unknown)
      .map((value, j) => clamp(value, description.actions[j].low, description.actions[j].high)),
  );
}

/** Those actions as the parameters of a trajectory without feedback, through the states that the prior expects. */
export function firstTrajectory(scenario: Scenario, seed: number, demonstration?: Shown): Vector | undefined {
  const { state: start, target } = scenario.drawStart(seed);
  const shown = scenario.description.hasPrior ? [] : (demonstration?.states ?? []);
  let state: Vector = start;
  return firstActions(scenario, start, target, demonstration)?.flatMap((action, step) => {
    const from = shown.at(step) ?? state;
    state = addScaled(from, 1, scenario.priorChange(from, action));
    return [...from, ...action, ...zeros(action.length * from.length)];
  });
}
