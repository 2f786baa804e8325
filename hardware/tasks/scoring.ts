// The reward of a task that has to end at a place. All the steps together cost less than 2: for being far from it, for
// moving fast, and for straying. The end costs up to 1 within the tolerance, and over 3 beyond it. So an episode is
// solved just if it ends within the tolerance.

export const SOLVED_AT = -3;

/**
 * `distance` and `effort` are shares: of the distance at the start, and of the largest squared action.
 * `straying` is whatever else a task would rather keep at 0.
 */
export function stepCost(distance: number, effort: number, steps: number, straying = 0): number {
  return (distance / (1 + distance) + Math.min(1, effort) + 2 * Math.tanh(straying)) / (2 * steps);
}

/** `miss` is in tolerances. Far away the cost grows in a straight line, so that one bad end does not outweigh all else. */
export function endCost(miss: number): number {
  return Math.sqrt(1 + 3 * miss * miss) - 1 + (miss > 1 ? 2 : 0);
}
