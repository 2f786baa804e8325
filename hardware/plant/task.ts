import { badInput } from '../../core/errors.ts';
import type { Vector } from '../../core/math/vectors.ts';
import { count } from '../../core/text.ts';
import type { Arm } from '../arms/arm.ts';

/** Seconds for which an arm comes to rest before an episode, and over which its velocities are measured. */
export const SETTLING = 0.3;
export const VELOCITY_WINDOW = 0.04;

/** How a scenario uses an arm. Its actions are the velocities of `joints`; the others stay at home. */
export interface ArmTask {
  joints: readonly string[];
  /** Whether the state has their velocities, before their positions. */
  velocities?: boolean | undefined;
  /** What the user is asked to do on the real arm before each episode, once it is back at its start. */
  manualReset?: string | undefined;
}

/** Between a scenario's states and actions, and values for all the joints of an arm. */
export class TaskMap {
  private readonly indices: readonly number[];

  constructor(
    private readonly arm: Arm,
    private readonly task: ArmTask,
  ) {
    this.indices = task.joints.map((name) => arm.indexOf(name));
  }

  pick(values: Vector): number[] {
    return this.indices.map((index) => values[index]);
  }

  stateOf(pose: Vector, velocity: Vector): number[] {
    return [...(this.task.velocities ? this.pick(velocity) : []), ...this.pick(pose)];
  }

  /** Within the limits. A gripper that the task does not use stays as it is in `present`. */
  poseOf(state: Vector, present?: Vector): number[] {
    const { joints, velocities } = this.task;
    this.requireLength(state, (velocities ? 2 : 1) * joints.length, 'its state');
    const positions = state.slice(-joints.length);
    return this.arm.poseOf(
      { ...this.arm.config.home, ...Object.fromEntries(joints.map((name, i) => [name, positions[i]])) },
      present,
    );
  }

  velocitiesOf(action: Vector): number[] {
    this.requireLength(action, this.indices.length, 'actions');
    return this.arm.joints.map((_, index) =>
      this.indices.includes(index) ? action[this.indices.indexOf(index)] : 0,
    );
  }

  /** What was really applied: how fast the goals moved, once every limit had had its say. */
  appliedBetween(before: Vector, after: Vector, dt: number): number[] {
    return this.indices.map((index) => (after[index] - before[index]) / dt);
  }

  private requireLength(values: Vector, length: number, what: string): void {
    if (values.length !== length)
      throw badInput(
        this.arm.name,
        `takes ${count(length, 'value')} as ${what}, and the scenario has ${values.length}`,
        `Its plant drives ${this.task.joints.join(', ')}.`,
      );
  }
}
