import type { Scenario } from '../scenario/scenario.ts';
import type { ControlProblem } from '../search/ilqr/control-problem.ts';

/**
 * A planner moves a discrete action through values that no model has seen. There the step is taken to lie on the straight
 * line between its two whole neighbours, which is what switching quickly between them would give.
 */
export function betweenWholeValues(
  step: ControlProblem['step'],
  { description, discrete }: Scenario,
): ControlProblem['step'] {
  const size = description.state.length;
  const width = size + description.actions.length;
  const whole = new Float64Array(width);
  const [lower, upper] = [size, size].map((length) => new Float64Array(length));
  const [lowerJacobian, upperJacobian] = [size, size].map((rows) => new Float64Array(rows * width));
  return (point, next, jacobian) => {
    whole.set(point);
    for (const j of discrete)
      whole[size + j] = Math.min(Math.floor(point[size + j]), description.actions[j].high - 1);
    step(whole, lower, jacobian && lowerJacobian);
    next.set(lower);
    jacobian?.set(lowerJacobian);
    for (const j of discrete) {
      const share = point[size + j] - whole[size + j]++;
      step(whole, upper, jacobian && upperJacobian);
      whole[size + j]--;
      for (let i = 0; i < size; i++) next[i] += share * (upper[i] - lower[i]);
      if (!jacobian) continue;
      for (let at = 0; at < jacobian.length; at++) {
        const column = at % width;
        if (column === size + j) jacobian[at] = upper[(at - column) / width] - lower[(at - column) / width];
        else if (!discrete.includes(column - size))
          jacobian[at] += share * (upperJacobian[at] - lowerJacobian[at]);
      }
    }
  };
}
