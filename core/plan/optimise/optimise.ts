import { checkMotion } from '../check.ts';
import { durationOf, motionOf, resample, type Path } from '../path.ts';
import type { Task } from '../task.ts';
import { BarrierSolver } from './barrier-solver.ts';
import { Transcription } from './transcription.ts';

export interface OptimiseOptions {
  /** Keeps the guess's duration. */
  isFixedTime?: boolean | undefined;
  /** Seconds. It gives up as soon as it cannot expect to be quicker. */
  toBeat?: number | undefined;
  /** How much a broken constraint costs at first. A low one lets the path stray far from its guess. */
  penalty?: number | undefined;
  /** Makes the guess feasible before it shortens it. That is slower, and keeps a poor guess from shrinking to nothing. */
  isCautious?: boolean | undefined;
}

interface Schedule {
  penalty: number;
  barrier: readonly [first: number, last: number];
  /** The violation at which it is done, in units of the usual rates. */
  tolerance: number;
  rounds: number;
}

/** Steps of a first, coarse solve: about this many, and none longer than this many of the system's own. */
const COARSE = { steps: 70, longest: 3 };
/** Per round of multipliers: the most Newton steps, and the gain per time step below which they have settled. */
const DESCENT = { steps: 10, enough: 1e-4 };
/** Of the penalty: once a round has settled, and once the violation has also stopped falling. */
const GROWTH = { settled: 1.5, stalled: 3 };
const STRETCH = [0.1, 4] as const;
/** A jump that is left is far below the checker's 0.01. */
const LARGEST_JUMP = 1e-5;

/** The method of multipliers. Returns whether the violation got below the tolerance. */
function solve(
  problem: Transcription,
  { penalty, barrier, tolerance, rounds }: Schedule,
  toBeat = Infinity,
): boolean {
  const solver = new BarrierSolver(problem, barrier[0], Math.min(0.05, barrier[0]));
  problem.penalty = penalty;
  let [lastViolation, lastSeconds] = [Infinity, Infinity];
  for (let round = 0; round < rounds; round++) {
    const isSettled = solver.descend(DESCENT.steps, DESCENT.enough * problem.steps);
    const { violation, steps, stepSeconds } = problem;
    const seconds = steps * stepSeconds;
    const isSteady = solver.barrier <= barrier[1] && seconds > 0.998 * lastSeconds;
    if (violation < tolerance && (isSteady || round === rounds - 1)) return true;
    if (!(problem.penalty < 1e4 * penalty) || (isSteady && seconds > toBeat)) return false;
    problem.updateMultipliers();
    if (violation > tolerance)
      problem.penalty *=
        violation > 0.5 * lastViolation && (isSettled || seconds > 0.99 * lastSeconds)
          ? GROWTH.stalled
          : isSettled
            ? GROWTH.settled
            : 1;
    solver.barrier = Math.max(barrier[1], 0.3 * solver.barrier);
    [lastViolation, lastSeconds] = [violation, seconds];
  }
  return false;
}

/** At the system's own dt, in that many steps. */
function settle(task: Task, path: Path, steps: number, schedule: Schedule): Path | undefined {
  const { system } = task.space;
  const problem = new Transcription(task, { ...resample(system, path, steps), h: system.dt });
  solve(problem, schedule);
  const verdict = checkMotion(task, motionOf(problem.path));
  return verdict.feasible && Math.max(verdict.max_jump, verdict.max_collision) < LARGEST_JUMP
    ? problem.path
    : undefined;
}

const POLISH: Schedule = { penalty: 1e3, barrier: [1e-4, 1e-6], tolerance: 1e-6, rounds: 12 };

/** Makes a feasible path of a guess that need not be, and the quickest that is near it. Undefined if it finds none. */
export function optimise(
  task: Task,
  guess: Path,
  { isFixedTime = false, toBeat = Infinity, penalty = 30, isCautious = false }: OptimiseOptions = {},
): Path | undefined {
  const { system } = task.space;
  const stepsIn = (path: Path): number => Math.max(2, Math.ceil(durationOf(path) / system.dt - 1e-6));
  const exploring: Schedule = { penalty, barrier: [0.03, 1e-3], tolerance: 3e-3, rounds: 30 };
  if (isFixedTime) {
    const problem = new Transcription(task, { ...resample(system, guess, stepsIn(guess)), h: system.dt });
    solve(problem, exploring);
    return settle(task, problem.path, problem.steps, POLISH);
  }

  const coarseSteps = Math.max(
    Math.min(COARSE.steps, stepsIn(guess)),
    Math.ceil(stepsIn(guess) / COARSE.longest),
    8,
  );
  let rough = resample(system, guess, coarseSteps);
  if (isCautious) {
    const repair = new Transcription(task, rough, [1, STRETCH[1]], 0);
    if (!solve(repair, { ...exploring, barrier: [0.03, 0.01], tolerance: 0.02, rounds: 12 }))
      return undefined;
    rough = resample(
      system,
      repair.path,
      Math.max(coarseSteps, Math.ceil(stepsIn(repair.path) / COARSE.longest)),
    );
  }
  const coarse = new Transcription(task, rough, STRETCH);
  if (
    !solve(coarse, isCautious ? { ...exploring, penalty: 10 * penalty } : exploring, 1.03 * toBeat) ||
    durationOf(coarse.path) > 1.03 * toBeat
  )
    return undefined;

  const fine = new Transcription(task, resample(system, coarse.path, stepsIn(coarse.path)), STRETCH);
  fine.inheritMultipliers(coarse);
  if (
    !solve(
      fine,
      {
        penalty: Math.max(100, Math.sqrt(coarse.penalty * penalty)),
        barrier: [1e-3, 3e-4],
        tolerance: 1e-3,
        rounds: 20,
      },
      toBeat,
    )
  )
    return undefined;

  const least = stepsIn(fine.path);
  for (const steps of new Set([least, least + 1, Math.ceil(1.02 * least) + 1, Math.ceil(1.06 * least) + 1])) {
    const path = steps * system.dt < toBeat - 1e-9 ? settle(task, fine.path, steps, POLISH) : undefined;
    if (path) return path;
  }
  return undefined;
}
