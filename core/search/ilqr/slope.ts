// Tells whether iLQR can follow a reward, from what it does along random rollouts on the model.
import { Random } from '../../math/random.ts';
import { maximum, minimum } from '../../math/statistics.ts';
import { orderDescending, range, type Vector } from '../../math/vectors.ts';
import type { ControlProblem } from './control-problem.ts';
import type { PlanStages } from './stages.ts';

/** `flat` has no slope along the states. `jumps` has one, but most of what there is to gain lies in a step that it does not lead to. */
export type RewardShape = 'smooth' | 'jumps' | 'flat';

const ROLLOUTS = 8;
/** Of a state's scale. It is so small that the edge of a goal zone is not taken for a slope. */
const DIFFERENCE_STEP = 1e-6;
/** A jump matters if it is this share of the range of all the rewards seen. */
const JUMP_SHARE = 0.5;
const BISECTIONS = 24;

interface Rollout {
  states: Vector[];
  actions: Vector[];
  rewards: Vector;
}

export function rewardShape(stages: PlanStages, seed: number): RewardShape {
  const { problem, stride, states, actions } = stages.solver;
  const random = new Random(seed);
  const rollouts = range(ROLLOUTS).map((): Rollout => {
    const { parameters, rewards } = stages.randomPlan(random, problem.steps);
    const finite = Array.from(rewards).filter(Number.isFinite);
    const values = (at: number, length: number): Vector => Array.from(parameters.subarray(at, at + length));
    return {
      states: range(finite.length + 1).map((k) => values(k * stride, states)),
      actions: finite.map((_, k) => values(k * stride + states, actions)),
      rewards: finite,
    };
  });
  if (rollouts.filter((rollout) => hasSlope(problem, rollout, random)).length <= ROLLOUTS / 4) return 'flat';
  const rewards = rollouts.flatMap((rollout) => rollout.rewards);
  const least = JUMP_SHARE * (maximum(rewards) - minimum(rewards));
  return least > 0 && rollouts.some((rollout) => largestJump(problem, rollout) > least) ? 'jumps' : 'smooth';
}

/** Whether the reward changes with the state at any step. A cost on the action alone leads nowhere. */
function hasSlope(problem: ControlProblem, { states, actions, rewards }: Rollout, random: Random): boolean {
  const nudged = (state: Vector): Vector =>
    state.map((value, i) => value + DIFFERENCE_STEP * problem.scales[i] * random.normal());
  return rewards.some(
    (reward, k) =>
      Math.abs(problem.reward(k, nudged(states[k]), actions[k], nudged(states[k + 1])) - reward) > 0,
  );
}

/** Closes in on the largest change from one step's reward to the next. What does not shrink on the way is a jump. */
function largestJump(problem: ControlProblem, { states, actions, rewards }: Rollout): number {
  if (rewards.length < 2) return 0;
  const [k] = orderDescending(rewards.slice(1).map((reward, i) => Math.abs(reward - rewards[i])));
  const between = (first: number, share: number): Vector =>
    states[first].map((value, i) => value + share * (states[first + 1][i] - value));
  const rewardAt = (share: number): number =>
    problem.reward(k + 1, between(k, share), actions[k + 1], between(k + 1, share));
  let low = 0;
  let high = 1;
  for (let round = 0; round < BISECTIONS; round++) {
    const middle = (low + high) / 2;
    const reward = rewardAt(middle);
    if (Math.abs(reward - rewardAt(low)) > Math.abs(reward - rewardAt(high))) high = middle;
    else low = middle;
  }
  return Math.abs(rewardAt(high) - rewardAt(low));
}
