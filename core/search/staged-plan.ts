import { sum } from '../math/statistics.ts';
import { clamp } from '../math/vectors.ts';
import type { Course } from './climb.ts';
import type { SearchProblem } from './problem.ts';

/** A race is paused at each of these, and only its best entrants go on. */
export interface Cull {
  progress: number;
  survivors: number;
}

/** How much of everything the staged search does. */
export interface StagedPlan {
  population: number;
  /** Rollouts per candidate. */
  draws: number;
  /** Fresh starts that race on a growing horizon. */
  racers: number;
  culls: [Cull, Cull];
  /** Fresh starts on whole episodes, for tasks whose early rewards mislead or say nothing. */
  wholeStarts: number;
  courses: Record<keyof typeof COURSES, Course>;
  /** Rollouts that score each search at a cull, and each finalist. */
  comparisonDraws: number;
  /** Generations over all searches, if none ends early. */
  generations: number;
}

type Shape = Omit<StagedPlan, 'courses' | 'comparisonDraws' | 'generations'>;

/** At effort 1, for a policy and a model of middling size. */
const COURSES = {
  race: { generations: 700, sigma: 0.7, firstHorizon: 0.22, sketch: 0.35 },
  whole: { generations: 180, sigma: 0.7, firstHorizon: 1, sketch: 0.5 },
  /** From a good policy, with a short horizon again: it may find a better way to begin. */
  regrow: { generations: 420, sigma: 0.3, firstHorizon: 0.3, sketch: 0 },
  polish: { generations: 240, sigma: 0.15, firstHorizon: 1, sketch: 0 },
} satisfies Record<string, Course>;

const STARTS = 6;
const POPULATION = 16;
const COMPARISON_DRAWS = 32;
/** The most of a capped budget that goes into comparing policies. */
const COMPARISON_SHARE = 0.2;
const MIDDLING = { parameters: 64, rolloutCost: 1.8e6 };
/** Rollouts that are parts of an episode never start short, and so cost more. */
const PARTIAL_EFFORT = 0.15;
/** The best of the latest policies is where a warm search starts. */
export const RECALLED_POLICIES = 8;

export function planStages(problem: SearchProblem): StagedPlan {
  const { settings, policy } = problem;
  const effort = settings.effort * urgency(problem) * (problem.isPartial ? PARTIAL_EFFORT : 1);
  // Effort buys both more starts and longer ones, unless the user has fixed their number.
  const starts = settings.restarts ?? clamp(Math.round(STARTS * Math.sqrt(effort)), 1, 64);
  const length =
    (settings.restarts === null ? Math.sqrt(effort) : effort) *
    clamp(Math.sqrt(policy.size / MIDDLING.parameters), 0.5, 2) *
    clamp((MIDDLING.rolloutCost / problem.rolloutCost) ** 0.4, 0.4, 1.5);
  const wholeStarts = starts < 2 ? 0 : Math.ceil(starts / 6);
  const racers = starts - wholeStarts;
  const shape: Shape = {
    racers,
    wholeStarts,
    culls: [
      { progress: 0.4, survivors: Math.ceil(racers * 0.6) },
      { progress: 0.65, survivors: Math.ceil(racers * 0.2) },
    ],
    population: settings.lambda >= 2 ? settings.lambda : POPULATION,
    // One draw would rank a generation by how it does on one target alone.
    draws: settings.optEvals ?? (problem.varies.target ? 3 : 1),
  };
  const wanted = withLength(shape, length, COMPARISON_DRAWS);
  if (settings.maxEvals < 0) return wanted;

  const comparisons = 2 * racers + RECALLED_POLICIES + wholeStarts + shape.culls[1].survivors + 4;
  const comparisonDraws = clamp(
    Math.floor((COMPARISON_SHARE * settings.maxEvals) / comparisons),
    1,
    COMPARISON_DRAWS,
  );
  const affordable = Math.max(0, settings.maxEvals - comparisons * comparisonDraws) / shape.population;
  return withLength(
    shape,
    length * Math.min(1, affordable / (wanted.generations + starts + 3)),
    comparisonDraws,
  );
}

/**
 * Once the task is solved, the search only has to keep up with the improving model. When a few policies have
 * not solved it, the search is likely what holds it back.
 */
function urgency({ solved, tried }: SearchProblem): number {
  if (solved === undefined) return 1;
  return solved ? 0.25 : clamp(tried.length - 2.5, 1, 3);
}

function withLength(shape: Shape, length: number, comparisonDraws: number): StagedPlan {
  const scaled = (course: Course): Course => ({
    ...course,
    generations: Math.floor(course.generations * length),
  });
  const courses = {
    race: scaled(COURSES.race),
    whole: scaled(COURSES.whole),
    regrow: scaled(COURSES.regrow),
    polish: scaled(COURSES.polish),
  };
  const legs = [{ progress: 0, survivors: shape.racers }, ...shape.culls];
  const raced = sum(
    legs.map(({ progress, survivors }, i) => survivors * ((legs.at(i + 1)?.progress ?? 1) - progress)),
  );
  const generations =
    raced * courses.race.generations +
    shape.wholeStarts * courses.whole.generations +
    2 * courses.regrow.generations +
    courses.polish.generations;
  return { ...shape, courses, comparisonDraws, generations };
}
