import type { Vector } from '../../core/math/vectors.ts';
import { RobotState } from '../../core/robot/dynamics/robot-state.ts';
import { withDofs } from '../../core/robot/model/edit.ts';
import type { Robot } from '../../core/robot/model/robot.ts';
import { Arm } from '../arms/arm.ts';
import { neededKeys } from '../arms/config.ts';
import type { ArmFit } from '../servos/parameters.ts';
import type { MotionEpisode } from './types.ts';

/** The terms of M(q)·q̈ + c(q, q̇) + g(q) for an arm's joints, without the rotors. Each result lasts until its next call. */
export class ArmDynamics {
  private readonly state: RobotState;
  private readonly slots: readonly number[];
  private readonly whole: Float64Array;
  private readonly results: Record<'gravity' | 'torques' | 'mass', Float64Array>;

  constructor(
    private readonly arm: Arm,
    robot: Robot = arm.loadedRobot,
  ) {
    const { length } = arm.joints;
    this.state = new RobotState(withDofs(robot, () => ({ armature: 0 })));
    this.slots = arm.joints.map(({ name }) => this.state.indexOf(name));
    this.whole = new Float64Array(this.state.size ** 2);
    this.results = {
      gravity: new Float64Array(length),
      torques: new Float64Array(length),
      mass: new Float64Array(length ** 2),
    };
  }

  set(pose: ArrayLike<number>, velocity?: ArrayLike<number>, acceleration?: ArrayLike<number>): this {
    const { state, slots, arm } = this;
    for (let i = 0; i < slots.length; i++) {
      state.q[slots[i]] = arm.joints[i].isKnown ? pose[i] : arm.joints[i].calibrationPose;
      state.qd[slots[i]] = velocity ? velocity[i] : 0;
      state.qdd[slots[i]] = acceleration ? acceleration[i] : 0;
    }
    state.applyMimics();
    return this;
  }

  gravity(): Float64Array {
    return this.pick(this.state.gravityTorques(this.whole), this.results.gravity);
  }

  /** All three terms. */
  torques(): Float64Array {
    return this.pick(this.state.inverseDynamics(this.whole), this.results.torques);
  }

  massMatrix(): Float64Array {
    const { state, slots, whole } = this;
    const { mass } = this.results;
    state.massMatrix(whole);
    for (let i = 0; i < slots.length; i++)
      for (let j = 0; j < slots.length; j++)
        mass[i * slots.length + j] = whole[slots[i] * state.size + slots[j]];
    return mass;
  }

  private pick(values: Float64Array, out: Float64Array): Float64Array {
    for (let i = 0; i < out.length; i++) out[i] = values[this.slots[i]];
    return out;
  }
}

export function withFit(arm: Arm, fit: ArmFit | undefined): Arm {
  return fit === arm.config.fit ? arm : new Arm(arm.name, { ...arm.config, fit }, arm.robot);
}

/** The weight, per joint, that `gravityFeed` is a share of. */
export type FedWeight = (pose: ArrayLike<number>) => ArrayLike<number>;

/**
 * A host that feeds the weight forward sends what its own twin weighs, which is not the true weight.
 * Undefined for an arm whose integrators find the true weight, or which is fed nothing.
 */
export function fedWeightOf(arm: Arm, { fitInUse = arm.config.fit }: MotionEpisode): FedWeight | undefined {
  const { config } = arm;
  if (config.control === 'velocity' || !neededKeys(config).includes('stiffness')) return undefined;
  const nothing: Vector = arm.joints.map(() => 0);
  if (!config.checked) return () => nothing;
  const believed = new ArmDynamics(withFit(arm, fitInUse ?? undefined));
  return (pose) => believed.set(pose).gravity();
}
