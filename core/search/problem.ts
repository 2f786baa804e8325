import type { Vector } from '../math/vectors.ts';
import type { Policy } from '../policy/policy.ts';
import type { Settings } from '../scenario/settings.ts';
import type { Candidates } from './candidates.ts';
import type { ClimbState } from './climb.ts';

/** All that a search knows: it sees returns, never the model or the scenario. */
export interface SearchProblem {
  policy: Policy;
  /** Steps in a whole episode. */
  steps: number;
  settings: Settings;
  seed: number;
  /** The policies run on the plant so far, oldest first. */
  tried: readonly { parameters: Vector; return: number }[];
  /** Per parameter, the change that has a typical effect on the actions. */
  scales: Vector;
  /** Whether the last episode reached the scenario's solved return, if it has one. */
  solved: boolean | undefined;
  /** Roughly the arithmetic operations in one rollout. Unlike a timing, it is the same on every computer. */
  rolloutCost: number;
  /** Whether the first state, or the target, differs from one rollout to the next. */
  varies: { start: boolean; target: boolean };
  /** The return of each rollout; −Infinity for one that failed. */
  rollOut(batch: Candidates): Promise<Float64Array>;
  /** Takes a climb at least one generation towards generation `end`, wherever there is a thread for it. */
  climb(state: ClimbState, end: number): Promise<ClimbState>;
  /** `progress` goes from 0 to 1. */
  report(progress: number): void;
}

export interface SearchResult {
  parameters: Vector;
  /** Where the search that found them began. */
  start: Vector;
}
