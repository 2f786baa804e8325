import type { Vector } from '../../core/math/vectors.ts';
import type { Arm } from '../arms/arm.ts';
import type { ServoParameters } from '../servos/parameters.ts';

// A motor bears weight as a spring does: torque = stiffness · (goal − position). So a loaded joint hangs below its
// goal, and a goal that is moved to the measured position lowers the joint by that sag again.

/** A servo is taken to yield at most this many times as far as its model says, for a lower gain or a payload. */
const SOFTEST = 3;
/** The share of its weight by which an arm may differ from the gravity torque that it is fed. */
const UNMODELLED_WEIGHT = 0.25;

/** The least and the most of goal − position that the arm's weight can account for, in the joint's units. */
export type SagRange = readonly [low: number, high: number];

export function sagRanges(arm: Arm, servos: readonly ServoParameters[], pose: Vector): SagRange[] {
  const { checked } = arm.config;
  return arm.gravityTorques(pose).map((torque, i) => {
    const { stiffness, gravityFeed } = servos[i];
    // The stiffness of a motor that is fed its weight is ours to set, and so is known. It is fed once the twin is checked.
    const share = gravityFeed === 0 ? SOFTEST : checked ? UNMODELLED_WEIGHT : 1;
    const sag = (share * torque) / stiffness;
    // Until the twin is checked, the weight may pull either way.
    return checked ? [Math.min(0, sag), Math.max(0, sag)] : [-Math.abs(sag), Math.abs(sag)];
  });
}

export function isSag(error: number, [low, high]: SagRange): boolean {
  return low <= error && error <= high;
}
