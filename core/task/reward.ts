// A plant's reward, as it was learned: a formula of the step, plus a spike in each of some zones, plus a smooth remainder.
// A step is the task's variables before it, the action, and the variables after it.
import * as z from 'zod';
import { formulaAt, formulaSchema, variablesOf } from '../formula/formula.ts';
import { KernelExpansion } from '../gp/expansion.ts';
import { rows, vector } from '../math/schemas.ts';
import { zeros } from '../math/vectors.ts';
import { isInside, regionSchema } from './regions.ts';

type Link = Record<'apply' | 'invert', (value: number) => number>;

export const LINKS: Record<PlantReward['link'], Link> = {
  identity: { apply: (value) => value, invert: (reward) => reward },
  /** For a reward such as exp(−distance²). */
  exp: { apply: Math.exp, invert: Math.log },
  /** For one such as −|x − goal|, whose square is a simple formula. */
  root: {
    apply: (value) => -Math.sqrt(Math.max(0, value)),
    invert: (reward) => (reward <= 0 ? reward ** 2 : NaN),
  },
};

/** An entry of the step, or its cosine or sine. */
const inputSchema = z.object({ index: z.int().nonnegative(), wave: z.enum(['none', 'cos', 'sin']) });

export const plantRewardSchema = z.object({
  formula: formulaSchema,
  link: z.enum(['identity', 'exp', 'root']),
  /** A zone is of the variables after the step. `isOnEntry` pays only for the step into it. */
  zones: z.array(z.object({ region: regionSchema, bonus: z.number(), isOnEntry: z.boolean() })).readonly(),
  /** The mean of a Gaussian process. */
  remainder: z
    .object({ inputs: z.array(inputSchema).readonly(), points: rows, lengthScales: vector, weights: vector })
    .optional(),
  /** The most that is expected of a formula which is not exact. */
  ceiling: z.number().optional(),
  /** What is left unexplained, as a share of the rewards' standard deviation. */
  error: z.number(),
});

export type PlantReward = z.output<typeof plantRewardSchema>;
export type RemainderInput = z.output<typeof inputSchema>;

export function inputAt({ index, wave }: RemainderInput, step: ArrayLike<number>): number {
  return wave === 'none' ? step[index] : Math[wave](step[index]);
}

/** `size` is the number of the task's variables. */
export function rewardFunction(
  { formula, link, zones, remainder, ceiling = Infinity }: PlantReward,
  size: number,
): (step: readonly number[]) => number {
  const { apply } = LINKS[link];
  const expansion =
    remainder && new KernelExpansion(remainder.points, remainder.lengthScales, [remainder.weights]);
  const inputs = remainder?.inputs ?? [];
  const query = zeros(inputs.length);
  const after = zeros(size);
  return (step) => {
    let reward = Math.min(ceiling, apply(formulaAt(formula, step)));
    if (expansion) {
      for (let d = 0; d < inputs.length; d++) query[d] = inputAt(inputs[d], step);
      reward += expansion.evaluate(query);
    }
    if (zones.length === 0) return reward;
    for (let i = 0; i < size; i++) after[i] = step[step.length - size + i];
    for (const { region, bonus, isOnEntry } of zones)
      if (isInside(region, after) && !(isOnEntry && isInside(region, step))) reward += bonus;
    return reward;
  };
}

/** Whether the state gives it a slope. One that depends on the action alone, or only has zones, leads nowhere. */
export function dependsOnState(
  { formula, remainder }: PlantReward,
  size: number,
  actionCount: number,
): boolean {
  const isState = (index: number): boolean => index < size || index >= size + actionCount;
  return remainder !== undefined || formula.terms.some((term) => variablesOf(term).some(isState));
}
