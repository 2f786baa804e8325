// Between a state and its features, without the scenario's code. That works where features only expand angles.
import { maximum, minimum } from '../math/statistics.ts';
import { wrapAngle } from '../math/rotations.ts';
import { column, type Vector } from '../math/vectors.ts';
import type { TrainingData } from '../model/model.ts';
import type { Segment } from '../model/segments.ts';
import { expandAngles } from '../scenario/scenario.ts';

/** Whether each model input is no more than its state, with these angles as cosines and sines, and its action. */
export function isExpansion(
  { states, actions, inputs }: Omit<Segment, 'guesses'>,
  isAngle: readonly boolean[],
): boolean {
  return inputs.every((input, step) => {
    const expanded: number[] = [];
    expandAngles(states[step], isAngle, expanded);
    return (
      expanded.length + actions[step].length === input.length &&
      expanded.every((value, i) => Math.abs(value - input[i]) < 1e-12)
    );
  });
}

/**
 * Makes the function that turns features and an action into the state and that action. A spring tells one turn of an
 * angle from the next, so each angle is put on the turn that is nearest the data.
 */
export function angleRecovery({ layout, segments }: TrainingData): (input: Vector) => Vector {
  const states = segments.flatMap((segment) => segment.states);
  const middles = layout.state.map((_, i) => (minimum(column(states, i)) + maximum(column(states, i))) / 2);
  return (input) => {
    const recovered = [...input];
    layout.state.forEach(({ isAngle }, i) => {
      if (!isAngle) return;
      const angle = Math.atan2(recovered[i + 1], recovered[i]);
      recovered.splice(i, 2, middles[i] + wrapAngle(angle - middles[i]));
    });
    return recovered;
  };
}
