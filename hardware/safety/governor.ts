import { stoppingSpeed } from '../../core/math/braking.ts';
import { clamp, zeros, type Vector } from '../../core/math/vectors.ts';
import type { Arm } from '../arms/arm.ts';
import { mayFollow, type Breach } from '../arms/guards.ts';
import type { ArmJoint } from '../arms/joint.ts';

/**
 * Turns wanted velocities into position goals that keep to every limit. It integrates from the last goal, so the
 * arm does not sag, and never lets a goal run far ahead of the arm, so nothing winds up. It does no I/O.
 */
export class Governor {
  goal: Vector;
  velocity: Vector;
  private breach: Breach;

  /** Without `isGuarded`, the twin is not trusted yet, and only the joints' own limits hold. */
  constructor(
    private readonly arm: Arm,
    pose: Vector,
    private readonly isGuarded = true,
  ) {
    this.goal = arm.joints.map(({ travel }, i) => clamp(pose[i], ...travel));
    this.velocity = zeros(pose.length);
    this.breach = arm.guards.breachAt(this.goal);
  }

  get isStill(): boolean {
    return this.velocity.every((speed) => speed === 0);
  }

  /** One cycle of h seconds. Returns the pose that a guard kept it from, if one did. */
  advance(wanted: Vector, measured: Vector, h: number): Vector | undefined {
    const { joints } = this.arm;
    const speedsFor = (speeds: Vector): number[] =>
      joints.map((joint, i) => this.limit(joint, i, speeds[i], measured[i], h));
    const after = (speeds: Vector, seconds: number): number[] =>
      this.goal.map((position, i) => position + speeds[i] * seconds);

    let speeds = speedsFor(wanted);
    let barred: Vector | undefined;
    if (speeds.some((speed) => speed !== 0)) {
      const braking = Math.max(...speeds.map((speed, i) => Math.abs(speed) / (2 * joints[i].acceleration)));
      const stop = after(speeds, h + braking);
      if (!this.allows(this.arm.guards.breachAt(stop)))
        [barred, speeds] = [stop, speedsFor(zeros(joints.length))];
    }
    if (speeds.some((speed) => speed !== 0)) {
      const next = after(speeds, h);
      const breach = this.arm.guards.breachAt(next);
      if (this.allows(breach)) [this.goal, this.breach] = [next, breach];
      else [barred, speeds] = [next, zeros(joints.length)];
    }
    this.velocity = speeds;
    return barred;
  }

  private allows(breach: Breach): boolean {
    return !this.isGuarded || mayFollow(this.breach, breach);
  }

  /** A goal that is already beyond a limit stays, or comes back. */
  private limit(
    { isKnown, speed, acceleration, low, high, lead }: ArmJoint,
    i: number,
    wanted: number,
    measured: number,
    h: number,
  ): number {
    if (!isKnown) return 0;
    const [goal, last] = [this.goal[i], this.velocity[i]];
    const smooth = clamp(clamp(wanted, -speed, speed), last - acceleration * h, last + acceleration * h);
    const most = Math.min(
      stoppingSpeed(high - goal, acceleration, h),
      Math.max(0, measured + lead - goal) / h,
    );
    const least = Math.min(
      stoppingSpeed(goal - low, acceleration, h),
      Math.max(0, goal - measured + lead) / h,
    );
    return clamp(smooth, -least, most) || 0;
  }
}
