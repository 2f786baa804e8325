import * as z from 'zod';
import { LIMITS } from '../limits.ts';
import type { RoundKind } from './rounds.ts';

/** The kinds of round that each planner takes in turn: its first, those until there is a solution, and those after. */
export const PLANNERS = {
  auto: ['direct', ['rrt', 'variation', 'a-star'], ['a-star', 'variation', 'a-star', 'variation', 'rrt']],
  optimise: ['direct', ['variation'], []],
  'db-rrt': ['rrt', ['rrt'], []],
  'idb-a-star': ['a-star', ['a-star'], ['a-star']],
} as const satisfies Record<string, readonly [RoundKind, readonly RoundKind[], readonly RoundKind[]]>;

export const PLANNER_NAMES = Object.keys(PLANNERS) as (keyof typeof PLANNERS)[];

export const planSettingsSchema = z.object({
  planner: z.enum(PLANNER_NAMES).default('auto'),
  /** Seconds, making primitives included. */
  timeLimit: z.number().positive().max(86_400).default(10),
  seed: z.int().nonnegative().default(1),
  threads: z.int().min(1).max(LIMITS.threads).optional(),
  /** Seconds that the plan takes. By default it is as quick as can be found. */
  duration: z.number().positive().optional(),
  /** The share of each control's range that is left unused, for a controller that tracks the plan. */
  reserve: z.number().min(0).max(0.9).default(0),
});
