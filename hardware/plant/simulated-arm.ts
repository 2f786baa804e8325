import { subtract, zeros, type Vector } from '../../core/math/vectors.ts';
import type { Arm } from '../arms/arm.ts';
import { CompensatedGovernor } from '../safety/compensated-governor.ts';
import type { Sample } from '../safety/control-loop.ts';
import { driveTorque } from '../servos/parameters.ts';
import type { ServoWorld } from './servo-world.ts';
import { SETTLING, VELOCITY_WINDOW } from './task.ts';

/** An arm's control loop around its twin, in simulated time. */
export class SimulatedArm {
  readonly governor: CompensatedGovernor;
  /** One to a cycle, since it settled. */
  samples: Sample[] = [];
  /** The poses of the last cycles, the oldest first. Velocities come from them, as on the real arm. */
  private recent: Vector[];

  /** Puts the arm at rest in that pose, and the world's objects back at their starts. */
  constructor(
    private readonly arm: Arm,
    readonly world: ServoWorld,
    pose: Vector,
  ) {
    this.governor = new CompensatedGovernor(arm, pose, { isModelKnown: true });
    world.reset(this.governor.goal);
    this.recent = [world.pose];
  }

  get pose(): Vector {
    return this.recent[this.recent.length - 1];
  }

  get velocity(): Vector {
    const seconds = (this.recent.length - 1) * this.world.period;
    return subtract(this.pose, this.recent[0]).map((change) => change / seconds);
  }

  settle(): void {
    for (let time = 0; time < SETTLING; time += this.world.period) this.cycle(zeros(this.pose.length));
    this.samples = this.samples.slice(-1).map((sample) => ({ ...sample, time: 0 }));
  }

  /** One period, with these velocities wanted of the joints. */
  cycle(wanted: Vector): void {
    const { governor, world, pose } = this;
    const { period } = world;
    const { command } = governor;
    const saturated = this.arm.servos.map(
      (servo, i) => Math.abs(driveTorque(servo, command[i] - pose[i], 0, 0)) >= servo.maxTorque,
    );
    governor.advance(wanted, pose, period, { saturated });
    world.step(governor.command);
    this.recent = [...this.recent.slice(-Math.max(1, Math.round(VELOCITY_WINDOW / period))), world.pose];
    const time = 1000 * period * this.samples.length;
    this.samples.push({ time, pose: this.pose, goal: governor.goal, command: governor.command });
  }
}
