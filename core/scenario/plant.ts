import type { Problem } from '../errors.ts';
import type { Random } from '../math/random.ts';
import type { Vector } from '../math/vectors.ts';
import type { Shown, View } from './definition.ts';
import type { ScenarioDescription } from './description.ts';

export type Awaitable<Value> = Value | Promise<Value>;

export interface PlantContext {
  /** Seconds for which an action is held. */
  readonly dt: number;
  /** Seconds since the reset. */
  readonly time: number;
  /** For disturbances; the run's seed fixes it. */
  readonly random: Random;
  /** That of the episode, for a plant that draws its own random numbers. */
  readonly seed: number;
  /** What the scenario's `target` function drew for this episode. */
  readonly target: unknown;
}

/** The next state, alone or with whatever else the plant knows of the step. */
export type StepResult = Vector | StepReport;

export interface StepReport {
  state: Vector;
  /** The action that was really applied, if the plant had to change it. */
  action?: Vector;
  /** With this the scenario needs no `reward`: the learner learns it. */
  reward?: number;
  /** The task has ended in this state, as by a fall or at a goal. The learner learns where that happens. */
  terminated?: boolean;
  /** The plant's own time is up. That says nothing of the state. */
  truncated?: boolean;
  /** Some of the state is only the last that a sensor measured. The learner leaves it out of its fit. */
  stale?: boolean;
}

/** How an episode on hardware went. All times are in seconds. */
export interface PlantLog {
  /** When each state was measured, from the first. */
  times: readonly number[];
  /** Of the control loop: the median period, and the longest. */
  period: number | null;
  longestGap: number | null;
  /** By motor. */
  lostReplies: Record<string, number>;
  /** Of an arm: what each joint was sent and where it was, at every cycle of its loop. */
  motion?: MotionLog | undefined;
}

export interface MotionLog {
  joints: readonly string[];
  times: Vector;
  commands: readonly Vector[];
  positions: readonly Vector[];
}

/** Demonstrations in a scenario's own states and steps. `gaps` are the indices of the stale states. */
export interface Demonstrations {
  episodes: (Shown & { gaps: number[] })[];
  warnings: Problem[];
}

/** The units of a LeRobot data set's joints. */
export const LEROBOT_UNITS = ['degrees', 'normalised'] as const;
export type LerobotUnits = (typeof LEROBOT_UNITS)[number];

/** Anything that can be reset, stepped with an action and stopped. The learner knows no more of it. */
export interface Plant {
  /** Does the slow part of a reset, and returns where the episode will start. The first plan is made after it. */
  arrange?(state: Vector, context: PlantContext): Awaitable<Vector>;
  /** Starts an episode at `state`. A plant that starts elsewhere returns where. */
  reset(state: Vector, context: PlantContext): Awaitable<Vector> | Awaitable<void>;
  step(action: Vector, context: PlantContext): Awaitable<StepResult>;
  /** Called after every episode, also a failed one. */
  stop?(): Awaitable<void>;
  /** Called after `stop`. A plant that has this is hardware, so an episode that is cut short on it is kept. */
  log?(): PlantLog | undefined;
  /** Called after `stop`, on a simulated arm: what a real one would have in its log. */
  motion?(): MotionLog | undefined;
  /** Called once, when the run ends. */
  close?(): Awaitable<void>;
}

/** Makes the plant when a run begins, and only on the thread that steps it. */
export interface PlantFactory {
  (): Awaitable<Plant>;
  /** What run folders record as the plant; `custom` if left out. */
  kind?: string;
  /** More that they record of it, as plain data. */
  details?: Record<string, unknown>;
  /** Called once all else has been checked, and before anything is written. */
  prepare?: ((scenario: ScenarioDescription) => Awaitable<unknown>) | undefined;
  /** Reads a recording of this plant. Undefined if the path is not one, so that it is read as a table. */
  demonstrations?: (
    path: string,
    scenario: ScenarioDescription,
    units: LerobotUnits | undefined,
  ) => Promise<Demonstrations | undefined>;
  /** Used if the scenario has no view of its own. */
  view?: View;
}
