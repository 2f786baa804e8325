// The reward of a task that has to end at a place. All the steps together cost less than 1, for being far from it and for
// moving fast. The end costs up to 1 within the tolerance, and over 2 beyond it. So an episode is solved just if it
// ends within the tolerance.

export const SOLVED_AT = -2;

/** `distance` and `effort` are shares: of the distance at the start, and of the largest squared action. */
export function stepCost(distance: number, effort: number, steps: number): number {
  return (distance / (1 + distance) + Math.min(1, effort)) / (2 * steps);
}

/** `miss` is in tolerances. Far away the cost grows in a straight line, so that one bad end does not outweigh all else. */
export function endCost(miss: number): number {
  return Math.sqrt(1 + 3 * miss * miss) - 1 + (miss > 1 ? 1 : 0);
}
