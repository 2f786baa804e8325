import { clamp } from '../../core/math/vectors.ts';
import type { Arm } from '../arms/arm.ts';
import { holdsWithoutHost } from '../arms/config.ts';
import type { Command, Rating } from '../buses/motor-bus.ts';
import type { CompensatedGovernor } from './compensated-governor.ts';
import type { MotorWatch } from './motor-watch.ts';

const GRAVITY_RAMP_MS = 500;
/** Rad. A joint that has left its goal by this much during the ramp rests on nothing, and needs its weight fed now. */
const SINKING = 0.002;
/** Per second: how fast a motor in velocity mode is told to close on its goal. */
const CLOSING_RATE = 8;

/** Says what each motor is sent for the governor's command. In every control mode it is that position which is followed. */
export class Commander {
  private readonly enabledAt: number[] = [];

  constructor(
    private readonly watch: MotorWatch,
    private readonly ratings: readonly Rating[],
  ) {}

  /** For the moment that the torque comes on. */
  first(governor: CompensatedGovernor, isAlreadyHeld: readonly boolean[]): Command[] {
    // A motor that another process has left holding gets no ramp, in which it would dip.
    for (const [i, isHeld] of isAlreadyHeld.entries())
      this.enabledAt[i] = isHeld ? (this.enabledAt.at(i) ?? -Infinity) : performance.now();
    return this.all(governor);
  }

  /** A servo that is silent or limp is sent nothing: a goal could switch it on again, far from where it now is. */
  next(governor: CompensatedGovernor): (Command | undefined)[] {
    const { watch } = this;
    const { readings, pose, arm } = watch;
    const isSinking = (position: number, i: number): boolean =>
      !arm.joints[i].config.grips && Math.abs(position - governor.goal[i]) > SINKING * arm.joints[i].scale;
    if (pose?.some(isSinking)) this.enabledAt.fill(-Infinity);
    const keepsGoals = holdsWithoutHost(watch.arm.config);
    return this.all(governor).map((command, i) =>
      keepsGoals && !(watch.isFresh(i) && readings[i]?.enabled) ? undefined : command,
    );
  }

  private all({ goal, command, velocity }: CompensatedGovernor): Command[] {
    const { arm, readings } = this.watch;
    const { control } = arm.config;
    const weights = this.weights(arm, this.watch.pose ?? goal);
    return arm.joints.map((joint, i) => {
      const { caps, stiffness = 0, damping = 0 } = joint.motor;
      const cap = caps.torque * this.ratings[i].peakTorque;
      const [position, speed] = [joint.toMotor(command[i]), joint.ratio * velocity[i]];
      const reading = this.watch.isFresh(i) ? readings[i] : undefined;
      const error = position - (reading?.position ?? position);
      const correction =
        control === 'torque' && reading ? stiffness * error + damping * (speed - reading.velocity) : 0;
      const closing = reading ? clamp(speed + CLOSING_RATE * error, -caps.speed, caps.speed) : 0;
      return {
        position,
        velocity: control === 'velocity' ? closing : speed,
        torque: clamp(weights[i] + correction, -cap, cap),
      };
    });
  }

  /** Gravity at each motor. It is left out until the twin is checked, since a wrong direction would double the load. */
  private weights(arm: Arm, pose: readonly number[]): number[] {
    if (!arm.config.checked || holdsWithoutHost(arm.config)) return pose.map(() => 0);
    return arm.gravityTorques(pose).map((torque, i) => {
      const { config, ratio } = arm.joints[i];
      return (
        (Math.min(1, (performance.now() - this.enabledAt[i]) / GRAVITY_RAMP_MS) * config.gravity * torque) /
        ratio
      );
    });
  }
}
