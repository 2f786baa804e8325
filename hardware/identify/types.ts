import type { Vector } from '../../core/math/vectors.ts';
import type { ArmFit, ServoParameters } from '../servos/parameters.ts';

// What identification is given and what it finds, all as plain data.

/** A stretch of logged motion that starts at rest. Each row has a value per joint of the arm, in rad or m. */
export interface MotionEpisode {
  /** Seconds, rising, at any rate. */
  times: Vector;
  /** The positions on the wire. Row k is sent at `times[k]`, just after `positions[k]` is read, and holds until the next. */
  commands: readonly Vector[];
  positions: readonly Vector[];
  /** Whether each command went steadily to the next, in place of holding. */
  ramps?: boolean | undefined;
  /** The fit by which the host fed the arm's weight forward at the time, or null for none. By default, the arm's own. */
  fitInUse?: ArmFit | null | undefined;
}

/** How a log's numbers follow from a joint's position: value = (position − zero) / scale. */
export interface LogUnit {
  name: string;
  scale: number;
  zero: number;
}

export interface IdentifyOptions {
  /** How many episodes at the end are kept from the fit, to score it on. With 0 it is scored on what it has seen. */
  holdOut: number;
  /** The joints that were logged, by default all that are calibrated. The others stay at their first positions. */
  joints?: readonly string[] | undefined;
  /** Per joint of the arm, the units of its errors and traces. By default they are its own. */
  units?: readonly LogUnit[] | undefined;
  /** Whether the joints' zeros are guesses, which the fit should then correct. */
  fitZeros?: boolean | undefined;
  /** Called with the share of the work that is done. It may throw to stop the fit. */
  onProgress?: ((share: number) => void) | undefined;
}

/** Two ratios, which positions can fix even where they cannot fix the parameters themselves. */
export type RatioName = 'lag' | 'deadBand';

export interface Estimate<Name extends string = string> {
  name: Name;
  /** For people, such as "load friction". */
  label: string;
  /** SI, or empty for a share. */
  unit: string;
  before: number;
  after: number;
  /** One standard deviation of `after`. */
  uncertainty: number;
  /** Whether the data fixed it. If not, `after` rests on the nominal values, and on any ratio that the data did fix. */
  fixed: boolean;
}

/** A joint in one held-out episode, thinned for plotting. Times start at zero, and the rest is in the joint's `unit`. */
export interface Trace {
  /** Its index among all the episodes. */
  episode: number;
  time: number[];
  command: number[];
  measured: number[];
  before: number[];
  after: number[];
}

/** Root mean squares over the held-out episodes, each simulated from its first position by its commands alone. */
export interface Errors {
  /** Of a servo that reaches each command by the next sample. */
  errorIdeal: number;
  /** Of the twin without a fit. */
  errorBefore: number;
  errorAfter: number;
}

export interface JointResult extends Errors {
  name: string;
  /** Of its errors and traces. */
  unit: string;
  parameters: Estimate<keyof ServoParameters>[];
  ratios: Estimate<RatioName>[];
  /** What was added to its logged positions, if the zeros were fitted. */
  zero?: Estimate<'zero'>;
  /** The share of the fitted samples that the model cannot explain, such as those of a grip or a collision. */
  outliers: number;
  traces: Trace[];
}

export interface Identification {
  arm: string;
  /** For the `fit` key of the arm's config. */
  fit: ArmFit;
  joints: JointResult[];
  payload: Estimate<'payload'>;
  /** By link: its mass as a multiple of the robot file's. */
  masses: Estimate[];
  /** In metres. */
  tip: Errors;
  fitted: { episodes: number; seconds: number };
  /** With no episodes, the errors and traces are those of the fitted ones. */
  heldOut: { episodes: number; seconds: number };
}
