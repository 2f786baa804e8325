import { availableParallelism } from 'node:os';
import type * as z from 'zod';
import { badInput, DroplabError } from '../errors.ts';
import { removePartials } from '../io/files.ts';
import { LIMITS } from '../limits.ts';
import { range } from '../math/vectors.ts';
import { packageFile } from '../package-files.ts';
import { flagOf } from '../scenario/settings.ts';
import { ThreadPool } from '../threads/pool.ts';
import { takePoolSlots, waitForSlot, type Slot } from '../threads/slots.ts';
import { validate } from '../validate.ts';
import { checkMotion, type Verdict } from './check.ts';
import { faultOfEnds, requirePlannable } from './ends.ts';
import { PLANNERS, planSettingsSchema } from './planners.ts';
import type { Motion, PlanningProblem } from './problem.ts';
import type { RoundKind, RoundResult, Rounds, RoundsSetup } from './rounds.ts';
import { tasksOf } from './task.ts';

export interface Solution {
  motion: Motion;
  verdict: Verdict;
  /** Since planning began. */
  seconds: number;
  /** Where its guess came from. */
  kind: RoundKind;
}

export type PlanEvent =
  { type: 'solution'; solution: Solution } | { type: 'tree'; edges: RoundResult['tree'] };

export interface PlanOptions
  extends z.input<typeof planSettingsSchema>, Pick<RoundsSetup, 'guess' | 'cache' | 'primitives'> {
  /** When the time began, as `Date.now()` gives it; by default now. */
  begunAt?: number | undefined;
  /** Ends the search. What has been found is still returned. */
  signal?: AbortSignal | undefined;
  onEvent?: ((event: PlanEvent) => void) | undefined;
}

export interface Planned {
  /** Each better than the one before, and each passed by the checker. */
  solutions: Solution[];
  rounds: number;
}

/** Seconds that are kept back, to end the threads and write the result. That takes up to 0.3, and twice as long on a busy computer. */
const WIND_DOWN = { share: 0.15, most: 1 };

/** Rounds are ended from outside, so they need at least one thread. Gives none if the signal ends the wait. */
async function slotsForRounds(threads: number, signal: AbortSignal | undefined): Promise<Slot[]> {
  const slots = takePoolSlots(threads);
  if (slots.length > 0) return slots;
  const slot = await waitForSlot('brief', signal);
  return slot === undefined ? [] : [slot];
}

/** Plans on worker threads until the time is up. A wait for a thread does not count towards that time. */
export async function plan(
  problem: PlanningProblem,
  { begunAt = Date.now(), signal, onEvent, guess, cache, primitives, ...given }: PlanOptions = {},
): Promise<Planned> {
  const {
    planner,
    timeLimit,
    seed,
    threads = Math.min(availableParallelism(), 8),
    duration,
    reserve,
  } = validate(planSettingsSchema, given, {
    place: ([key]) => flagOf(key),
    remedy: 'Run `droplab plan --help` to see what each takes.',
  });
  const { whole } = await tasksOf(problem);
  const { system } = whole.space;
  requirePlannable(system, problem.name);
  if ((duration ?? 0) / system.dt > LIMITS.stepsPerEpisode)
    throw badInput(
      '--duration',
      `is more than ${LIMITS.stepsPerEpisode.toLocaleString('en')} steps`,
      'Give a shorter one.',
    );
  const fault = faultOfEnds(whole, problem.name);
  if (fault) throw new DroplabError(fault);

  const planned: Planned = { solutions: [], rounds: 0 };
  const offer = (motion: Motion, kind: RoundKind): void => {
    const verdict = checkMotion(whole, motion);
    if (!verdict.feasible || verdict.cost >= (planned.solutions.at(-1)?.verdict.cost ?? Infinity)) return;
    const solution = { motion, verdict, kind, seconds: Math.round(Date.now() - begunAt) / 1000 };
    planned.solutions.push(solution);
    onEvent?.({ type: 'solution', solution });
  };
  if (duration === undefined) offer({ states: [[...whole.start]], actions: [] }, 'direct');
  if (planned.solutions.length > 0) return planned;

  const [first, searching, improving] = PLANNERS[planner];
  const setup: RoundsSetup = { problem, seed, guess, duration, reserve, cache, primitives };
  const askedAt = Date.now();
  const slots = await slotsForRounds(threads, signal);
  if (slots.length === 0) return planned;
  begunAt += Date.now() - askedAt;
  const pool = new ThreadPool<Pick<Rounds, 'round'>>(slots, packageFile('dist', 'round-thread.js'), setup);
  const finished = new AbortController();
  const left =
    1000 * (timeLimit - Math.min(WIND_DOWN.most, WIND_DOWN.share * timeLimit)) - (Date.now() - begunAt);
  const timer = setTimeout(() => finished.abort(), left);
  const over = AbortSignal.any([finished.signal, ...(signal ? [signal] : [])]);

  async function work(): Promise<void> {
    while (!over.aborted) {
      const [number, best] = [planned.rounds++, planned.solutions.at(-1)?.motion];
      const kinds = best ? improving : searching;
      const kind = number === 0 ? (guess ? 'direct' : first) : kinds[(number - 1) % kinds.length];
      const { motion, tree } = await pool.run('round', { number, kind, best });
      if (tree.length > 0) onEvent?.({ type: 'tree', edges: tree });
      if (motion) offer(motion, kind);
      if (planned.solutions.length > 0 && (improving.length === 0 || duration !== undefined))
        finished.abort();
    }
  }
  try {
    // The optimiser alone keeps to the user's guess, which another thread could beat to the first answer.
    const lanes = range(guess && planner === 'optimise' ? 1 : pool.threads);
    await Promise.race([
      Promise.all(lanes.map(work)),
      new Promise((resolve) => over.addEventListener('abort', resolve)),
    ]);
  } finally {
    clearTimeout(timer);
    await pool.close();
    // A thread may have been ended while it wrote there.
    if (cache) await removePartials(cache).catch(() => undefined);
  }
  return planned;
}
