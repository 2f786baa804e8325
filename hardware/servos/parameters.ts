import * as z from 'zod';
import { clamp } from '../../core/math/vectors.ts';

// How a position-controlled joint follows its commands. With e = command(t − delay) − q,
//
//   drive = clamp(stiffness · deadZone(e, backlash / 2) + gravityFeed · g(q) + velocityFeed · d(command)/dt, ±maxTorque)
//   (M(q) + armature) · q̈ + c(q, q̇) + g(q) = drive − damping · q̇ − (friction + loadFriction · |drive|) · sign(q̇)
//
// At rest, friction holds the joint with any torque up to that bound. This is the model M3 of Rhoban/bam (Duclusaud and
// Passault), with the play of the gears as a dead zone of the spring.

const amount = z.number().nonnegative();

/** Units are those of a hinge. A sliding joint has metres for radians, and newtons for N·m. */
export const servoSchema = z.strictObject({
  /** Seconds until a new command takes effect. */
  delay: amount.max(1),
  /** N·m/rad. */
  stiffness: z.number().positive(),
  /** N·m·s/rad, mostly the motor's back-EMF. */
  damping: amount,
  /** N·m, without a load. */
  friction: amount,
  /** The share of the drive's torque that the gears add to their friction. */
  loadFriction: amount.max(0.9),
  /** Rad, from side to side. An encoder cannot tell the gears' play from the firmware's dead band, so this is both. */
  backlash: amount,
  /** The rotor's inertia as the joint feels it, in kg·m². */
  armature: amount,
  /** N·m. */
  maxTorque: z.number().positive(),
  /** The share of the arm's weight that the motor bears without any error, by feed-forward or an integrator. */
  gravityFeed: amount.max(3),
  /** N·m per rad/s of the command. */
  velocityFeed: amount,
});

export type ServoParameters = z.output<typeof servoSchema>;

/**
 * What identification found. A parameter that it leaves out keeps its nominal value.
 * Its `maxTorque` is the motor's own, before any cap.
 */
export const fitSchema = z.strictObject({
  joints: z.record(z.string(), servoSchema.partial()).default({}),
  /** Kilograms at the tip. */
  payload: amount.max(1_000).default(0),
  /** By link: its mass and inertia, as a multiple of the robot file's. */
  masses: z.record(z.string(), z.number().positive().max(100)).optional(),
});

export type ArmFit = z.output<typeof fitSchema>;

export function deadZone(value: number, halfWidth: number): number {
  return value - clamp(value, -halfWidth, halfWidth);
}

/** `error` is the delayed command less the position, `weight` is g(q), and `commandSpeed` the delayed command's rate. */
export function driveTorque(
  servo: ServoParameters,
  error: number,
  weight: number,
  commandSpeed: number,
): number {
  const spring = servo.stiffness * deadZone(error, servo.backlash / 2);
  const fed = servo.gravityFeed * weight + servo.velocityFeed * commandSpeed;
  return clamp(spring + fed, -servo.maxTorque, servo.maxTorque);
}

/** The most that friction can resist with. */
export function frictionBound(
  servo: Pick<ServoParameters, 'friction' | 'loadFriction'>,
  drive: number,
): number {
  return servo.friction + servo.loadFriction * Math.abs(drive);
}

/** A motor's parameters as they are felt behind gears that turn it by `gearing` rad per unit of the joint. */
export function geared(motor: ServoParameters, gearing: number): ServoParameters {
  const squared = gearing ** 2;
  return {
    ...motor,
    stiffness: motor.stiffness * squared,
    damping: motor.damping * squared,
    friction: motor.friction * gearing,
    backlash: motor.backlash / gearing,
    armature: motor.armature * squared,
    maxTorque: motor.maxTorque * gearing,
    velocityFeed: motor.velocityFeed * squared,
  };
}
