import { failure, type DroplabError } from '../../core/errors.ts';
import type { MotorFault } from './motor-faults.ts';

// Everything here is at a motor's own shaft, in rad, rad/s, N·m, A, V and °C.

export const CONTROLS = ['position', 'velocity', 'torque'] as const;
export type Control = (typeof CONTROLS)[number];

/** What a driver is told of a motor. */
export interface Motor {
  joint: string;
  id: number;
  model?: string | undefined;
  /** What is written into the motor. `torque` is a share of its peak. */
  caps: { speed: number; acceleration: number; torque: number };
  /** Whether it may press at its cap for as long as it likes. */
  grips?: boolean | undefined;
  /** The middle of its travel, if that is less than a turn. */
  centre?: number | undefined;
  stiffness?: number | undefined;
  damping?: number | undefined;
  /** Dynamixel 2.0: the kind of position mode. */
  mode?: 3 | 4 | 5 | undefined;
  /** P, I and D of a servo's position loop, in its own counts. */
  gains?: readonly [number, number, number] | undefined;
  /** ODrive: the current at which it gives its peak torque. */
  peakCurrent?: number | undefined;
  peakTorque?: number | undefined;
}

export interface Rating {
  model: string | null;
  peakTorque: number;
  volts: readonly [number, number] | null;
  /** The P gain that a servo had when it was connected, if it tells. */
  gainP?: number | undefined;
}

/** Null is what the motor does not tell. */
export interface Reading {
  position: number;
  velocity: number;
  torque: number | null;
  temperature: number | null;
  voltage: number | null;
  enabled: boolean;
  faults: readonly MotorFault[];
}

/** A bus sends the part that its control mode is named after. Under position control the others are fed forward. */
export type Command = Record<Control, number>;

/** Milliseconds: how long to wait for a reply, and for how long to go on asking again. */
export interface Patience {
  reply: number;
  cycle: number;
}

/** For all that is not the control loop. */
export const UNHURRIED: Patience = { reply: 100, cycle: 1_000 };

/** A calibration as a servo stores it, in ticks. */
export type StoredCalibration = Record<'offset' | 'min' | 'max', number>;

export interface CalibrationMemory {
  read(): Promise<StoredCalibration[]>;
  /** Leaves out the motors that are undefined. Torque must be off. */
  write(values: readonly (StoredCalibration | undefined)[]): Promise<void>;
}

/** The motors of one arm, whatever their protocol. Lists have an entry per motor. Only the supervisor holds one. */
export interface MotorBus {
  readonly ratings: readonly Rating[];
  /** Replies that did not come, whether or not asking again helped. */
  readonly lost: readonly number[];
  readonly calibration?: CalibrationMemory;
  /** Sends the commands that there are, and reads every motor. One that does not answer has no reading. */
  exchange(commands: readonly (Command | undefined)[], patience: Patience): Promise<(Reading | undefined)[]>;
  /** Sets the mode, the caps and the watchdog, and reads them back. It moves nothing. */
  prepare(): Promise<void>;
  /** The position goals that the motors hold. A protocol that cannot read them has no such method. */
  readGoals?(): Promise<number[]>;
  /** Sets the goals, and only then turns the torque on. */
  enable(commands: readonly Command[]): Promise<void>;
  disable(): Promise<void>;
  /** Puts back what this process or an earlier one has set, in every motor whose torque is off. */
  restore(): Promise<void>;
  /** Readies motors that hold by themselves for the host's silence. */
  leave?(): Promise<void>;
}

export function motorName({ joint, id }: Pick<Motor, 'joint' | 'id'>): string {
  return `${joint} (id ${id})`;
}

/** Throws unless every motor was found and is the model expected. `found` is null for a model that cannot be told. */
export function requireMotors(motors: readonly Motor[], found: readonly (string | null | undefined)[]): void {
  if (found.every((model) => model === undefined))
    throw failure(
      'the arm',
      'no motor answers',
      'Check that the motors have their own power. `droplab arm scan` looks for them at other rates.',
    );
  const wrong = motors.flatMap((motor, i) => {
    const model = found[i];
    if (model === undefined) return `${motorName(motor)} does not answer`;
    const differs =
      model !== null && motor.model !== undefined && model.toUpperCase() !== motor.model.toUpperCase();
    return differs ? `${motorName(motor)} is ${model}, not ${motor.model ?? ''}` : [];
  });
  if (wrong.length > 0)
    throw failure(
      'the arm',
      wrong.join('; '),
      'Check the cables and the preset. `droplab arm scan` shows what is there, and `droplab arm assign` gives new servos their ids.',
    );
}

export function notAnswering(motor: Motor): DroplabError {
  return failure(motorName(motor), 'does not answer', 'Check its cable and its power.');
}

export function notTaken(motor: Motor, what: string): DroplabError {
  return failure(
    motorName(motor),
    `did not take ${what}`,
    'Check its cable and its power, and look at `droplab arm status` for its errors.',
  );
}

export function wrongMode(motor: Motor): DroplabError {
  return failure(
    motorName(motor),
    'is in another mode, which cannot be changed while its torque is on',
    'Support the arm and release it first, with `droplab arm release`.',
  );
}
