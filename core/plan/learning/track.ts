import * as z from 'zod';
import { formatCsvRow } from '../../io/csv.ts';
import { environmentOf, type Environment } from '../../learn/environment.ts';
import { maximum, minimum } from '../../math/statistics.ts';
import type { Vector } from '../../math/vectors.ts';
import { compileScenario } from '../../scenario/compile.ts';
import { flagOf } from '../../scenario/settings.ts';
import { validate } from '../../validate.ts';
import { extendTo, pathOf, resample } from '../path.ts';
import type { Motion, PlanningProblem } from '../problem.ts';
import { tasksOf } from '../task.ts';
import { lqrTracker, type Tracker } from './lqr.ts';
import { holdOf, problemScenario } from './problem-scenario.ts';

const optionsSchema = z.object({
  /** The standard deviation of a push on each control, as a share of half its range. */
  noise: z.number().min(0).max(10).default(0.05),
  observationNoise: z.number().min(0).max(10).default(0.001),
  seed: z.int().nonnegative().default(1),
});

export type TrackOptions = z.input<typeof optionsSchema>;

/** Distances are the system's own. */
export interface Tracked {
  goalDistance: number;
  /** The same with the plan's controls alone, under the same noise. */
  openLoopGoalDistance: number;
  /** The farthest that it was from the plan. */
  deviation: number;
  /** The least signed distance; null if there is nothing to hit. */
  clearance: number | null;
  /** As the learner would have recorded it. */
  episode: { dt: number; stateNames: string[]; actionNames: string[]; states: Vector[]; actions: Vector[] };
}

async function play(
  environment: Environment,
  tracker: Tracker,
  seed: number,
): Promise<Record<'states' | 'actions', Vector[]> & { trueStates: Float64Array[] }> {
  const { observation, info } = await environment.reset({ seed });
  const tape = {
    states: [observation],
    trueStates: [Float64Array.from(info.state)],
    actions: [] as Vector[],
  };
  for (let step = 0; step < environment.steps; step++) {
    const next = await environment.step(tracker(step, tape.states[step]));
    tape.states.push(next.observation);
    tape.trueStates.push(Float64Array.from(next.info.state));
    tape.actions.push(next.info.action);
  }
  return tape;
}

/** Follows a plan with a time-varying LQR, on a noisy copy of the plant that the problem has as a scenario. */
export async function track(
  problem: PlanningProblem,
  motion: Motion,
  options: TrackOptions = {},
): Promise<Tracked> {
  const { seed, ...noises } = validate(optionsSchema, options, {
    place: ([key]) => flagOf(key),
    remedy: 'Run `droplab track --help` to see what each takes.',
  });
  const { space, goal } = (await tasksOf(problem)).whole;
  const { system } = space;
  const [fine, hold] = [pathOf(system, motion), holdOf(system)];
  const steps = Math.max(1, Math.ceil(fine.actions.length / hold));
  const path = resample(
    system,
    extendTo(system, fine, fine.states[fine.actions.length], steps * hold - fine.actions.length),
    steps,
  );
  // A quaternion and its negative are one attitude, and the linearisation needs them to follow on.
  path.states.forEach((x, k) => k > 0 && system.align(x, path.states[k - 1]));

  const environment = await environmentOf(
    compileScenario(await problemScenario(problem, { ...noises, duration: steps * path.h })),
  );
  const { trueStates, ...episode } = await play(environment, lqrTracker(system, path), seed);
  const blind = await play(environment, (step) => [...path.actions[step]], seed);
  await environment.close();
  return {
    goalDistance: system.distance(trueStates[steps], goal),
    openLoopGoalDistance: system.distance(blind.trueStates[steps], goal),
    deviation: maximum(trueStates.map((x, k) => system.distance(x, path.states[k]))),
    clearance: space.pairs.length > 0 ? minimum(trueStates.map((x) => space.signedDistance(x))) : null,
    episode: {
      dt: environment.dt,
      stateNames: environment.observationSpace.names,
      actionNames: environment.actionSpace.names,
      ...episode,
    },
  };
}

/** A table that `run --import` reads. Its last row has only a state. */
export function formatEpisode({ dt, stateNames, actionNames, states, actions }: Tracked['episode']): string {
  const rows = states.map((state, k) => [
    Number((k * dt).toPrecision(12)),
    ...state,
    ...(actions.at(k) ?? actionNames.map(() => null)),
  ]);
  return `${[['time', ...stateNames, ...actionNames], ...rows].map(formatCsvRow).join('\n')}\n`;
}
