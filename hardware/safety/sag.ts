import type { Vector } from '../../core/math/vectors.ts';
import type { Arm } from '../arms/arm.ts';
import { holdsWithoutHost } from '../arms/config.ts';
import type { Rating } from '../buses/motor-bus.ts';

// A motor bears weight as a spring does: torque = stiffness · (goal − position). So a loaded joint hangs below its
// goal, and a goal that is moved to the measured position lowers the joint by that sag again.

/**
 * Peak torques per rad. Rhoban/bam's measured STS3215 has 3.3 at LeRobot's P of 16 on 5 V, and the rest of the margin is
 * for a lower gain or a payload.
 */
const SOFTEST_SERVO = 1.2;
/** The share of its weight by which an arm may differ from the gravity torque that it is fed. */
const UNMODELLED_WEIGHT = 0.25;

/** The least and the most of goal − position that the arm's weight can account for, in the joint's units. */
export type SagRange = readonly [low: number, high: number];

export function sagRanges(arm: Arm, ratings: readonly Rating[], pose: Vector): SagRange[] {
  const { checked } = arm.config;
  const isServo = holdsWithoutHost(arm.config);
  return arm.gravityTorques(pose).map((torque, i) => {
    const { ratio, motor } = arm.joints[i];
    // A motor with no stiffness of ours has an integrator or a velocity loop, and does not sag.
    const stiffness = isServo ? SOFTEST_SERVO * ratings[i].peakTorque : (motor.stiffness ?? Infinity);
    const share = isServo || !checked ? 1 : UNMODELLED_WEIGHT;
    const sag = (share * torque) / (stiffness * ratio ** 2);
    // Until the twin is checked, the weight may pull either way.
    return checked ? [Math.min(0, sag), Math.max(0, sag)] : [-Math.abs(sag), Math.abs(sag)];
  });
}

export function isSag(error: number, [low, high]: SagRange): boolean {
  return low <= error && error <= high;
}
