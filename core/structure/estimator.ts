// From observations to the learner's state, using only the past, and back. ../runs/export/estimator-code.ts mirrors it.
import { formulaAt } from '../formula/formula.ts';
import { wrapAngle } from '../math/rotations.ts';
import { zeros, type Vector } from '../math/vectors.ts';
import type { ScenarioDescription } from '../scenario/description.ts';
import { isAngle, offsetsOf, restingAction, type Structure } from './structure.ts';

/** Estimates the rates that the plant does not measure. It takes the plant to be at rest when an episode begins. */
export class RateFilter {
  private readonly rates: { at: number; of: number; weights: Vector; last: number; changes: number[] }[];

  constructor({ coordinates }: Structure) {
    this.rates = coordinates.flatMap((each, at) =>
      each.kind === 'rate'
        ? [{ at, of: each.of, weights: each.weights, last: 0, changes: zeros(each.weights.length) }]
        : [],
    );
  }

  /** Overwrites the rates in a state, given its positions. */
  update(state: number[], isFirst: boolean): void {
    for (const rate of this.rates) {
      const { weights, changes } = rate;
      if (isFirst) changes.fill(0);
      else changes.copyWithin(1, 0)[0] = state[rate.of] - rate.last;
      rate.last = state[rate.of];
      state[rate.at] = 0;
      for (let k = 0; k < weights.length; k++) state[rate.at] += weights[k] * changes[k];
    }
  }
}

export class StateEstimator {
  private readonly filter: RateFilter;
  private readonly offsets: ReturnType<typeof offsetsOf>;

  constructor(
    private readonly structure: Structure,
    private readonly actions: ScenarioDescription['actions'],
  ) {
    this.filter = new RateFilter(structure);
    this.offsets = offsetsOf(structure, actions.length);
  }

  /** The state at an observation. `before` is the learner's last step, unless the episode has just begun. */
  next(observation: Vector, before?: { state: Vector; action: Vector }): number[] {
    const { coordinates, constants, delay, history } = this.structure;
    const state = coordinates.map((each, i) => {
      if (each.kind === 'rate') return 0;
      const value =
        each.kind === 'angle'
          ? Math.atan2(observation[each.sin], observation[each.cos])
          : each.factor * observation[each.source];
      const isWrapped = each.kind === 'angle' || each.wrapsAt !== undefined;
      return before && isWrapped ? before.state[i] + wrapAngle(value - before.state[i]) : value;
    });
    this.filter.update(state, !before);
    const { actions, changes, size } = this.offsets;
    const earlierActions = before
      ? [...before.action, ...before.state.slice(actions, changes)]
      : zeros(delay + history).flatMap(() => restingAction(this.actions));
    const earlierChanges = before
      ? [...state.map((value, i) => value - before.state[i]), ...before.state.slice(changes)]
      : zeros(history * coordinates.length);
    return [
      ...state,
      ...constants.map(({ source }) => observation[source]),
      ...earlierActions.slice(0, changes - actions),
      ...earlierChanges.slice(0, size - changes),
    ];
  }
}

/** Writes what the plant would report in a state. */
export function observationOf(
  structure: Structure,
  state: ArrayLike<number>,
  observation: number[],
): number[] {
  const { coordinates, constants, outputs } = structure;
  for (let i = 0; i < coordinates.length; i++) {
    const each = coordinates[i];
    if (each.kind === 'angle') {
      observation[each.cos] = Math.cos(state[i]);
      observation[each.sin] = Math.sin(state[i]);
    } else if (each.kind === 'value') {
      const middle = isAngle(each) && each.wrapsAt !== undefined ? each.wrapsAt + Math.PI : undefined;
      observation[each.source] =
        middle === undefined ? state[i] / each.factor : middle + wrapAngle(state[i] - middle);
    }
  }
  for (let i = 0; i < constants.length; i++) observation[constants[i].source] = state[coordinates.length + i];
  for (const { source, formula } of outputs) observation[source] = formulaAt(formula, state);
  return observation;
}

/** Writes the values of the task's variables in a state, from `offset` on. */
export function taskValuesOf(
  structure: Structure,
  state: ArrayLike<number>,
  values: number[],
  offset = 0,
): number[] {
  const { coordinates, constants, outputs } = structure;
  const own = coordinates.length + constants.length;
  for (let i = 0; i < own; i++) values[offset + i] = state[i];
  for (let i = 0; i < outputs.length; i++) values[offset + own + i] = formulaAt(outputs[i].formula, state);
  return values;
}
