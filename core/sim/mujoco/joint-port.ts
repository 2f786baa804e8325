import type { MjData, MjModel } from '@mujoco/mujoco';
import { multiplyQuaternions, rotate } from '../../math/pose.ts';
import {
  conjugate,
  quaternionFromVector,
  rotationVectorOf,
  vector3,
  type Quaternion,
  type Vector3,
} from '../../math/rotations.ts';
import type { Vector } from '../../math/vectors.ts';
import type { Dof, Joint } from '../../robot/model/robot.ts';
import { OBJECT, view, type Mujoco } from './engine.ts';
import { partName } from './mjcf-writer.ts';

/** How many numbers MuJoCo keeps of a constraint's reference and impedance, and the highest impedance that it takes. */
const SOLREF_SIZE = 2;
const SOLIMP_SIZE = 5;
const HARD_IMPEDANCE = 0.9999;

/**
 * Translates one joint's values to and from MuJoCo's arrays. They differ for ball and free joints: there the rotation
 * is a quaternion in the child's frame, and the slides come first and stay in the parent's.
 */
export class JointPort {
  /** Where the joint begins in qpos, and in qvel and the forces. */
  readonly positionAt: number;
  readonly dofAt: number;
  private readonly id: number;
  private readonly slides: number;
  private sticks = false;

  constructor(
    mujoco: Mujoco,
    private readonly model: MjModel,
    private readonly data: MjData,
    private readonly joint: Joint,
  ) {
    const id = (this.id = mujoco.mj_name2id(
      model,
      OBJECT.joint,
      partName(joint, joint.type === 'ball' ? 'ball' : 0),
    ));
    this.positionAt = view(model.jnt_qposadr)[id];
    this.dofAt = view(model.jnt_dofadr)[id];
    this.slides = joint.type === 'free' ? 3 : 0;
  }

  positions(): number[] {
    const qpos = view(this.data.qpos);
    if (this.joint.axes.length > 0)
      return Array.from(qpos.subarray(this.positionAt, this.positionAt + this.joint.axes.length));
    return [
      ...rotationVectorOf(this.turn()),
      ...qpos.subarray(this.positionAt, this.positionAt + this.slides),
    ];
  }

  /** Sets q and qd together, since a free joint's velocity is in axes that depend on its q. */
  setState(q: Vector, qd: Vector): void {
    view(this.data.qpos).set(this.enginePositions(q), this.positionAt);
    view(this.data.qvel).set(this.screwed(this.toEngine(qd)), this.dofAt);
  }

  /** MuJoCo's dry friction is soft by default, and lets a loaded joint creep. This kind sticks. */
  setFriction(torques: Vector, h: number): void {
    const { model, dofAt } = this;
    view(model.dof_frictionloss).set(torques, dofAt);
    if (this.sticks) return;
    this.sticks = true;
    torques.forEach((_, i) => {
      view(model.dof_solref).set([2 * h, 1], SOLREF_SIZE * (dofAt + i));
      view(model.dof_solimp).set([HARD_IMPEDANCE, HARD_IMPEDANCE], SOLIMP_SIZE * (dofAt + i));
    });
  }

  /** MuJoCo's springs are explicit. A further damping of h·stiffness makes them implicit, as DART's are. */
  setSprings(dofs: readonly Dof[], h: number): void {
    const { model, slides } = this;
    const isBall = this.joint.axes.length === 0;
    // A ball has one stiffness for its three axes.
    const parts = isBall ? [...dofs.slice(3), dofs[0]] : dofs;
    const rates = isBall ? [...dofs.slice(3), dofs[0], dofs[0], dofs[0]] : dofs;
    view(model.jnt_stiffness).set(
      parts.map(({ stiffness }) => stiffness),
      this.id,
    );
    view(model.dof_damping).set(
      rates.map(
        ({ damping, stiffness }, i) =>
          (isBall && i >= slides ? dofs[i - slides].damping : damping) + h * stiffness,
      ),
      this.dofAt,
    );
    view(model.qpos_spring).set(this.enginePositions(dofs.map(({ rest }) => rest)), this.positionAt);
  }

  /** The joint's share of velocities or forces that MuJoCo holds. */
  read(engineValues: Float64Array): number[] {
    const own = engineValues.subarray(this.dofAt, this.dofAt + this.joint.dofs.length);
    if (this.joint.axes.length > 0) return Array.from(own);
    const angular = rotate(conjugate(this.joint.inChild.rotation), vector3(own, this.slides));
    return this.slides === 0 ? [...angular] : [...angular, ...rotate(conjugate(this.turn()), vector3(own))];
  }

  /** The inverse of `read`. It is a rotation, and so serves velocities and forces alike. */
  toEngine(values: Vector): Vector {
    if (this.joint.axes.length > 0) return values;
    const angular: Vector3 = rotate(this.joint.inChild.rotation, vector3(values));
    return this.slides === 0 ? angular : [...rotate(this.turn(), vector3(values, 3)), ...angular];
  }

  private enginePositions(q: Vector): Vector {
    const { axes, inChild } = this.joint;
    if (axes.length > 0) return this.screwed(q);
    return [
      ...q.slice(3),
      ...[inChild.rotation, quaternionFromVector(vector3(q)), conjugate(inChild.rotation)].reduce(
        multiplyQuaternions,
      ),
    ];
  }

  /** A screw is a hinge and a slide. */
  private screwed(values: Vector): Vector {
    return this.joint.type === 'screw' ? [values[0], this.joint.pitch * values[0]] : values;
  }

  private turn(): Quaternion {
    const [w, x, y, z] = view(this.data.qpos).subarray(this.positionAt + this.slides);
    const { rotation } = this.joint.inChild;
    return multiplyQuaternions(multiplyQuaternions(conjugate(rotation), [w, x, y, z]), rotation);
  }
}
