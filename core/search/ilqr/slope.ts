import { Random } from '../../math/random.ts';
import { range } from '../../math/vectors.ts';
import type { PlanStages } from './stages.ts';

const ROLLOUTS = 8;
/** Of a state's scale. It is so small that the edge of a goal zone is not taken for a slope. */
const DIFFERENCE_STEP = 1e-6;

/** Whether the reward changes with the state at any step of most random rollouts. A cost on the action alone leads nowhere. */
export function hasSlope(stages: PlanStages, seed: number): boolean {
  const { problem, stride, states, actions } = stages.solver;
  const random = new Random(seed);
  const sloping = range(ROLLOUTS).filter(() => {
    const { parameters, rewards } = stages.randomPlan(random, problem.steps);
    const values = (at: number, length: number): number[] => Array.from(parameters.subarray(at, at + length));
    const nudged = (state: number[]): number[] =>
      state.map((value, i) => value + DIFFERENCE_STEP * problem.scales[i] * random.normal());
    return range(problem.steps).some((k) => {
      const from = nudged(values(k * stride, states));
      const to = nudged(values((k + 1) * stride, states));
      return Math.abs(problem.reward(k, from, values(k * stride + states, actions), to) - rewards[k]) > 0;
    });
  });
  return sloping.length > ROLLOUTS / 4;
}
