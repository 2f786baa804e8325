import type { Vector } from '../math/vectors.ts';
import type { Policy } from '../policy/policy.ts';
import type { Settings } from '../scenario/settings.ts';
import type { Candidates } from './candidates.ts';
import type { ClimbState } from './climb.ts';
import type { Plan } from './ilqr/control-problem.ts';
import type { RewardShape } from './ilqr/slope.ts';
import type { PlanTask } from './ilqr/stages.ts';

/** All that a search knows: it sees returns and plans, never the model or the scenario. */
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
  solvedAt: number | undefined;
  hasLearnedReward: boolean;
  /** Roughly the arithmetic operations in one rollout. Unlike a timing, it is the same on every computer. */
  rolloutCost: number;
  /** The same without the model's uncertainty. */
  meanRolloutCost: number;
  /** Whether the first state differs from one rollout to the next, whether it does so widely, and whether the target does. */
  varies: { start: boolean; widely: boolean; target: boolean };
  /** Whether a rollout stands for only a part of a longer episode, which may begin anywhere in that. */
  isPartial: boolean;
  /** The return of each rollout; −Infinity for one that failed. */
  rollOut(batch: Candidates): Promise<Float64Array>;
  /** Takes a climb at least one generation towards generation `end`, wherever there is a thread for it. */
  climb(state: ClimbState, end: number): Promise<ClimbState>;
  /** Takes a plan through one stage of iLQR on the model's mean, wherever there is a thread for it. */
  plan(task: PlanTask): Promise<Plan>;
  /** Whether the reward has a slope for iLQR to follow. */
  rewardShape(seed: number): Promise<RewardShape>;
  /** One noisy rollout per seed. `fromPlannedStart` gives them all the start and the target that plans are made for. */
  assess(parameters: Vector, seeds: Uint32Array, fromPlannedStart: boolean): Promise<Assessment>;
  /** The same problem for the trajectory that a re-planning policy begins with. */
  withoutReplanning(): SearchProblem;
  /** `progress` goes from 0 to 1. */
  report(progress: number): void;
}

export interface SearchResult {
  parameters: Vector;
  /** Where the search that found them began. */
  start: Vector;
  /** What a search for a plan knows of the one that it found. */
  planned?: {
    /** Of following it without re-planning, on noisy rollouts. */
    expectedReturn: number;
    /** How much the rewards along it differ. */
    rewardSpread: number;
    /** Whether it suits every start and target. */
    servesAll: boolean;
    /** Whether it gives up some return to learn more of the reward. */
    explores: boolean;
  };
}

/** One value per rollout. */
export interface Assessment {
  returns: Float64Array;
  /** The sum over the steps of the squared change of the actions, each as a share of its range. */
  roughness: Float64Array;
}
