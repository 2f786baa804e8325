import { spreadEvenly } from '../formula/fit.ts';
import { wrapAngle } from '../math/rotations.ts';
import type { Vector } from '../math/vectors.ts';

const MAX_VISITED = 128;
/** In the states' scales. A model knows too little of anything further away for that to be worth more. */
const MAX_DISTANCE = 4;

export function someOf(states: readonly Vector[]): Vector[] {
  return spreadEvenly(states.length, MAX_VISITED).map((k) => states[k]);
}

/** The distance from a state to the nearest that was visited, in as many of its first values as those have. */
export function noveltyOf(
  state: Vector,
  visited: readonly Vector[],
  scales: Vector,
  isAngle: readonly boolean[],
): number {
  let nearest = MAX_DISTANCE ** 2;
  for (const other of visited) {
    let squares = 0;
    for (let i = 0; i < other.length && squares < nearest; i++) {
      const offset = state[i] - other[i];
      squares += ((isAngle[i] ? wrapAngle(offset) : offset) / scales[i]) ** 2;
    }
    if (squares < nearest) nearest = squares;
  }
  return Math.sqrt(nearest);
}
