// A servo trails its goal like a first-order lag. With the goal moving at v, its lag e = goal − position follows
//
//   e' = v − e / τ,   so after dt:   e ← e · a + v · τ · (1 − a),   a = exp(−dt / τ)
//
// τ is the servo's damping over its stiffness, and its delay. Those are the twin's, as identified if the arm has been.
import { mean } from '../../core/math/statistics.ts';
import type { Arm } from '../arms/arm.ts';

/** Seconds. The control loop adds about this much even to a stiff motor. */
const LEAST_LAG = 0.02;

/** τ, of the joints that a task moves. */
export function lagOf(arm: Arm, joints: readonly string[]): number {
  const lags = joints
    .map((name) => arm.servos[arm.indexOf(name)])
    .map(({ damping, velocityFeed, stiffness, delay }) => (damping - velocityFeed) / stiffness + delay);
  return Math.max(LEAST_LAG, mean(lags));
}

/** The range in which τ is identified. Its middle is the twin's. */
export function lagRange(lag: number): [number, number] {
  return [0.2 * lag, 1.8 * lag];
}

export function lagAfter(lag: number, speed: number, timeConstant: number, dt: number): number {
  const kept = Math.exp(-dt / timeConstant);
  return lag * kept + speed * timeConstant * (1 - kept);
}
