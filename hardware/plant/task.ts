import { badInput } from '../../core/errors.ts';
import { vector3 } from '../../core/math/rotations.ts';
import { addScaled, subtract, type Vector } from '../../core/math/vectors.ts';
import { count } from '../../core/text.ts';
import type { Arm } from '../arms/arm.ts';
import { TipKinematics, tipOf } from './tip-kinematics.ts';

/** Seconds for which an arm comes to rest before an episode, and over which its velocities are measured. */
export const SETTLING = 0.3;
export const VELOCITY_WINDOW = 0.04;

export const ACTION_KINDS = ['velocities', 'positions', 'tip'] as const;

/** How a scenario uses an arm. Its coordinates are the positions of `joints`, or else that of the tip. */
export interface ArmTask {
  joints: readonly string[];
  /** The joints' velocities, which is the default; their positions; or the tip's velocity along x, y and z. */
  actions?: (typeof ACTION_KINDS)[number] | undefined;
  /** Under `tip`: the tip keeps the height that it has at the start, and the hand its tilt. Only x and y are left. */
  level?: boolean | undefined;
  /** Where the joints stay that the task does not move, in place of home. The tip's poses are kept like this one. */
  start?: Readonly<Record<string, number>> | undefined;
  /** Whether the state has the coordinates' velocities, before the coordinates. */
  velocities?: boolean | undefined;
  /** Whether it has their lags there too: how far each goal is ahead of its coordinate. */
  lags?: boolean | undefined;
  /** What the user is asked to do on the real arm before each episode, once it is back at its start. */
  manualReset?: string | undefined;
}

/** Between a scenario's states and actions, and values for all the joints of an arm. */
export class TaskMap {
  readonly start: Vector;
  /** How many coordinates there are, and how many values of the state are the arm's. */
  readonly size: number;
  readonly stateSize: number;
  /** Under `tip`. */
  readonly kinematics: TipKinematics | undefined;
  private readonly indices: readonly number[];
  private readonly height: number;

  constructor(
    private readonly arm: Arm,
    private readonly task: ArmTask,
  ) {
    const { joints, actions = 'velocities', level, start = {}, velocities, lags } = task;
    if (!ACTION_KINDS.includes(actions))
      throw badInput('actions', `"${actions}" is not known`, `Choose from: ${ACTION_KINDS.join(', ')}.`);
    for (const name of Object.keys(start)) arm.indexOf(name);
    this.indices = joints.map((name) => arm.indexOf(name));
    this.start = arm.poseOf({ ...arm.config.home, ...start });
    this.height = tipOf(arm, this.start)[2];
    this.size = actions === 'tip' ? (level ? 2 : 3) : joints.length;
    this.stateSize = this.size * (1 + Number(velocities === true) + Number(lags === true));
    if (actions === 'tip')
      this.kinematics = level
        ? TipKinematics.keepingTilt(arm, this.indices, this.start)
        : new TipKinematics(arm, this.indices, this.start);
  }

  coordinatesOf(pose: Vector): number[] {
    return this.kinematics ? tipOf(this.arm, pose).slice(0, this.size) : this.indices.map((i) => pose[i]);
  }

  stateOf(pose: Vector, velocity: Vector, goal: Vector = pose): number[] {
    const coordinates = this.coordinatesOf(pose);
    return [
      ...(this.task.velocities ? this.ratesOf(pose, velocity) : []),
      ...(this.task.lags ? subtract(this.coordinatesOf(goal), coordinates) : []),
      ...coordinates,
    ];
  }

  /** The whole pose at some coordinates, which may lie beyond the joints' limits. */
  poseAt(coordinates: Vector, from: Vector = this.start): number[] {
    const { kinematics, indices, height } = this;
    if (kinematics) return kinematics.solve(vector3([...coordinates, height]), from);
    return from.map((position, i) => (indices.includes(i) ? coordinates[indices.indexOf(i)] : position));
  }

  /** Within the limits. A gripper that the task does not use stays as it is in `present`. */
  poseOf(state: Vector, present?: Vector): number[] {
    this.requireLength(state, this.stateSize, 'its state');
    const { arm, task, indices } = this;
    const pose = this.poseAt(state.slice(-this.size));
    const moved = Object.fromEntries(indices.map((i) => [arm.joints[i].name, pose[i]]));
    return arm.poseOf({ ...arm.config.home, ...task.start, ...moved }, present);
  }

  /** The joints' velocities that carry out an action in dt seconds, from the present goal. */
  velocitiesOf(action: Vector, goal: Vector, dt: number): number[] {
    this.requireLength(action, this.size, 'actions');
    const { actions = 'velocities' } = this.task;
    if (actions === 'velocities')
      return this.poseAt(
        action,
        goal.map(() => 0),
      );
    const wanted = actions === 'tip' ? addScaled(this.coordinatesOf(goal), dt, action) : action;
    const velocities = subtract(this.poseAt(wanted, goal), goal).map((way) => way / dt);
    if (actions === 'positions') return velocities;
    // All joints slow down alike, or the tip would leave its line.
    const excess = Math.max(1, ...velocities.map((speed, i) => Math.abs(speed) / this.arm.joints[i].speed));
    return velocities.map((speed) => speed / excess);
  }

  /** What was really applied: how the goals moved, once every limit had had its say. */
  appliedBetween(before: Vector, after: Vector, dt: number): number[] {
    const reached = this.coordinatesOf(after);
    if (this.task.actions === 'positions') return reached;
    return subtract(reached, this.coordinatesOf(before)).map((way) => way / dt);
  }

  private ratesOf(pose: Vector, velocity: Vector): number[] {
    if (!this.kinematics) return this.coordinatesOf(velocity);
    const earlier = this.coordinatesOf(addScaled(pose, -VELOCITY_WINDOW, velocity));
    return subtract(this.coordinatesOf(pose), earlier).map((way) => way / VELOCITY_WINDOW);
  }

  private requireLength(values: Vector, length: number, what: string): void {
    if (values.length !== length)
      throw badInput(
        this.arm.name,
        `takes ${count(length, 'value')} as ${what}, and the scenario has ${values.length}`,
        `Its plant drives ${this.kinematics ? 'the tip' : this.task.joints.join(', ')}.`,
      );
  }
}
