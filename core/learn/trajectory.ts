import type { Vector } from '../math/vectors.ts';

/** H steps: H + 1 states, H actions and H rewards. */
export interface Trajectory {
  states: readonly Vector[];
  actions: readonly Vector[];
  rewards: Vector;
}
