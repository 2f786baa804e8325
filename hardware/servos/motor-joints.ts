import { zeros, type Vector } from '../../core/math/vectors.ts';
import { movingJoints } from '../../core/robot/model/lookup.ts';
import type { Robot } from '../../core/robot/model/robot.ts';
import type { MemberOptions } from '../../core/sim/mujoco/members.ts';
import type { SimulatedRobot } from '../../core/sim/mujoco/simulated-robot.ts';

/** The joints of a simulated robot that have motors. Lists have a value for each, in the order of their names. */
export class MotorJoints {
  private readonly slots: readonly number[];

  constructor(
    private readonly robot: SimulatedRobot,
    private readonly names: readonly string[],
  ) {
    this.slots = names.map((name) => robot.coordinates.findIndex(({ joint }) => joint === name));
  }

  /** A robot for a world, in which those joints take torques and the others are locked. */
  static member(robot: Robot, names: readonly string[]): MemberOptions {
    const actuators = movingJoints(robot).map(
      ({ name }) => [name, names.includes(name) ? 'force' : 'locked'] as const,
    );
    return { robot, actuator: Object.fromEntries(actuators) };
  }

  positions(): number[] {
    return this.pick(this.robot.q);
  }

  velocities(): number[] {
    return this.pick(this.robot.qd);
  }

  place(pose: Vector, velocity: Vector): void {
    const byName = (values: Vector): Record<string, number> =>
      Object.fromEntries(this.names.map((name, i) => [name, values[i]]));
    this.robot.setState(byName(pose), byName(velocity));
  }

  /** The motors' torques, and the most that each joint's dry friction can resist with. */
  drive(torques: Vector, frictions: Vector): void {
    this.robot.drive(this.spread(torques), this.spread(frictions));
  }

  private pick(values: Vector): number[] {
    return this.slots.map((slot) => values[slot]);
  }

  private spread(values: Vector): number[] {
    const all = zeros(this.robot.coordinates.length);
    this.slots.forEach((slot, i) => (all[slot] = values[i]));
    return all;
  }
}
