import { stoppingSpeed } from '../../core/math/braking.ts';
import { clamp } from '../../core/math/vectors.ts';

/**
 * A firmware that does not jump to a command, but moves its own goal there with a bounded acceleration, and brakes so as
 * to stop on it. Feetech's `acceleration` register sets such a ramp. At a steady speed v it trails by ramp · v / 2 seconds.
 */
export class GoalRamp {
  private goal = NaN;
  private speed = 0;

  /** One over the acceleration, or 0 for no ramp. */
  constructor(private readonly ramp = 0) {}

  /** The goal after h seconds under that command. It starts on the first command. */
  advance(command: number, h: number): number {
    if (this.ramp === 0) return command;
    if (Number.isNaN(this.goal)) this.goal = command;
    const acceleration = 1 / this.ramp;
    const distance = command - this.goal;
    const wanted = Math.sign(distance) * stoppingSpeed(Math.abs(distance), acceleration, h);
    this.speed = clamp(wanted, this.speed - acceleration * h, this.speed + acceleration * h);
    this.goal += this.speed * h;
    return this.goal;
  }

  clear(): void {
    this.goal = NaN;
    this.speed = 0;
  }
}
