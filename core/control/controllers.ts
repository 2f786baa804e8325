import { badInput, failure } from '../errors.ts';
import { multiplyQuaternions, rotate } from '../math/pose.ts';
import {
  conjugate,
  quaternionFromVector,
  rotationVectorOf,
  vector3,
  type Vector3,
} from '../math/rotations.ts';
import { factorInPlace, solveFactored } from '../math/triangular.ts';
import { addScaled, dot, range, subtract, type Vector } from '../math/vectors.ts';
import type { RobotState } from '../robot/dynamics/robot-state.ts';
import {
  chainTo,
  isFloatingBase,
  jointNamed,
  movingJoints,
  type JointValues,
} from '../robot/model/lookup.ts';
import { isKinematic } from '../robot/model/robot.ts';
import { goalOf, type PoseTarget } from './pose-error.ts';

export interface ControlContext {
  /** Seconds for which the torques will be held. */
  dt: number;
  /** What contacts and limits did at the joints in the last step, if that is known. */
  constraintTorques?: Vector | undefined;
}

/** Returns a torque per coordinate of the state. */
export type Controller = (state: RobotState, context: ControlContext) => Vector;

export interface JointControl {
  /** By default where the robot starts. */
  target?: JointValues | undefined;
  /** For all joints, or by joint name, with zero for the others. */
  stiffness: number | JointValues;
  damping: number | JointValues;
  /** Another controller, whose torques are added. Stable PD allows for them in its prediction. */
  plus?: Controller | undefined;
}

/** What a controller works out once for a state. */
function perState<Plan>(make: (state: RobotState) => Plan): (state: RobotState) => Plan {
  let known: { state: RobotState; plan: Plan } | undefined;
  return (state) => (known?.state === state ? known : (known = { state, plan: make(state) })).plan;
}

/** A value per coordinate. One number serves all of a joint's. */
function spread(
  { robot, coordinates }: RobotState,
  given: number | JointValues,
  fallback: (slot: number) => number,
): number[] {
  if (typeof given === 'object') for (const name of Object.keys(given)) jointNamed(robot, name);
  return coordinates.map(({ joint, index }, slot) => {
    const own =
      typeof given === 'number' ? given : Object.hasOwn(given, joint) ? given[joint] : fallback(slot);
    const value = typeof own === 'number' ? own : own[index];
    if (!Number.isFinite(value))
      throw badInput(
        `joint ${joint}`,
        'is given no finite number for its controller',
        'Give one, or one per axis.',
      );
    return value;
  });
}

/** Per coordinate: whether a torque can be applied there. */
function motorised({ robot, coordinates }: RobotState): boolean[] {
  return coordinates
    .map(({ joint }) => jointNamed(robot, joint))
    .map((joint) => joint.actuator === 'force' && !joint.mimic && !isFloatingBase(robot, joint));
}

interface Springs {
  hasMotor: boolean[];
  damping: number[];
  /** −k_p·(q + ahead·qd − target) − k_d·qd */
  pull(ahead: number): number[];
}

function springsOf({ target = {}, ...gains }: JointControl): (state: RobotState) => Springs {
  return perState((state) => {
    const { q, qd, robot, coordinates } = state;
    const hasMotor = motorised(state);
    const [stiffness, damping] = [gains.stiffness, gains.damping].map((gain) =>
      spread(state, gain, () => 0).map((value, i) => (hasMotor[i] ? value : 0)),
    );
    const goal = spread(state, target, (slot) => coordinates[slot].start);
    const balls = range(state.size).filter(
      (slot) =>
        coordinates[slot].index === 0 &&
        hasMotor[slot] &&
        jointNamed(robot, coordinates[slot].joint).axes.length === 0,
    );
    return {
      hasMotor,
      damping,
      pull(ahead) {
        const error = goal.map((position, i) => q[i] - position);
        for (const slot of balls) {
          const [wanted, actual] = [goal, q].map((values) => quaternionFromVector(vector3(values, slot)));
          error.splice(slot, 3, ...rotationVectorOf(multiplyQuaternions(conjugate(wanted), actual)));
        }
        return error.map((value, i) => -stiffness[i] * (value + ahead * qd[i]) - damping[i] * qd[i]);
      },
    };
  });
}

/** τ = −k_p·(q − target) − k_d·qd. Gains that are too high for a light link make it blow up. */
export function pd(options: JointControl): Controller {
  const springs = springsOf(options);
  return (state, context) => withMore(springs(state).pull(0), options, state, context);
}

/** PD on the state of the next step, which stays stable at any gain (Tan, Liu and Turk, 2011). */
export function stablePd(options: JointControl): Controller {
  const springs = springsOf(options);
  const memory = perState((state) => ({
    mass: new Float64Array(state.size ** 2),
    qdd: new Float64Array(state.size),
    isDictated: state.coordinates.map(({ joint }) => isKinematic(jointNamed(state.robot, joint).actuator)),
  }));
  return (state, context) => {
    const { dt, constraintTorques } = context;
    const [plan, { mass, qdd, isDictated }, { size }] = [springs(state), memory(state), state];
    const pull = withMore(plan.pull(dt), options, state, context);
    // (M + k_d·dt)·qdd = pull − bias + constraints
    state.massMatrix(mass);
    state.biasTorques(qdd);
    for (let i = 0; i < size; i++) {
      mass[i * (size + 1)] += isDictated[i] ? 1e9 : plan.damping[i] * dt + 1e-12;
      qdd[i] = pull[i] - qdd[i] + (constraintTorques?.[i] ?? 0);
    }
    solveOrFail(state, mass, qdd);
    return pull.map((torque, i) => torque - plan.damping[i] * qdd[i] * dt);
  };
}

/** τ = M·(−k_p·(q − target) − k_d·qd) + c + g, for a fixed base. Gains are in 1/s² and 1/s; k_d = 2·√k_p does not overshoot. */
export function computedTorque(options: JointControl): Controller {
  const springs = springsOf(options);
  return (state, context) =>
    withMore(torquesFor(state, springs(state).pull(0), springs(state).hasMotor), options, state, context);
}

function withMore(
  torques: Vector,
  { plus }: JointControl,
  state: RobotState,
  context: ControlContext,
): Vector {
  return plus ? addScaled(torques, 1, plus(state, context)) : torques;
}

function torquesFor(state: RobotState, accelerations: Vector, hasMotor: readonly boolean[]): number[] {
  state.qdd.set(accelerations);
  return Array.from(state.inverseDynamics(), (torque, i) => (hasMotor[i] ? torque : 0));
}

function solveOrFail({ robot }: RobotState, matrix: Float64Array, values: Float64Array): void {
  if (!factorInPlace(matrix, values.length, values.length))
    throw failure(
      robot.name,
      'has a state or an inertia that its controller cannot work with',
      'Check its masses with `droplab robot info`.',
    );
  solveFactored(matrix, values.length, values);
}

export interface TaskControl {
  /** A link or a frame. */
  link: string;
  /** In the world. Without a rotation, the link may turn as it likes. */
  target: PoseTarget;
  /** In 1/s² and 1/s. */
  stiffness: number;
  damping: number;
  /** Newtons, in the world's axes, with which the link pushes besides. */
  force?: Vector3 | undefined;
}

/** Keeps the pseudo-inverse bounded near a singularity. */
const SINGULAR_DAMPING = 0.0025;

/** Makes a link move as a spring and damper to its target, for a fixed base. Motion that the target leaves free is damped. */
export function operationalSpace({
  link,
  target,
  stiffness,
  damping,
  force = [0, 0, 0],
}: TaskControl): Controller {
  const goal = goalOf(target, `the target of ${link}`);
  const axes = range(6).filter((axis) => (axis < 3 ? goal.hasRotation : goal.hasPosition));
  const motors = perState(motorised);
  return (state) => {
    const [hasMotor, { position, rotation }, jacobian] = [
      motors(state),
      state.pose(link),
      state.jacobian('world', link),
    ];
    const rowOf = (axis: number): number[] =>
      hasMotor.map((isDriven, i) => (isDriven ? jacobian[axis * state.size + i] : 0));
    const error = [
      ...rotationVectorOf(multiplyQuaternions(goal.rotation, conjugate(rotation))),
      ...subtract(goal.position, position),
    ];
    state.qdd.fill(0);
    const [rows, drift] = [axes.map(rowOf), state.acceleration('world', link)];
    // qdd = J⁺·(k_p·e − J̇·qd) − k_d·qd, whose last term damps the task and its null space alike.
    const gram = Float64Array.from(
      rows.flatMap((a, i) => rows.map((b, j) => dot(a, b) + (i === j ? SINGULAR_DAMPING : 0))),
    );
    const wanted = Float64Array.from(axes, (axis) => stiffness * error[axis] - drift[axis]);
    solveOrFail(state, gram, wanted);
    const accelerations = rows.reduce(
      (total, row, i) => addScaled(total, wanted[i], row),
      Array.from(state.qd, (speed) => -damping * speed),
    );
    return force.reduce(
      (total: number[], part, k) => addScaled(total, part, rowOf(3 + k)),
      torquesFor(state, accelerations, hasMotor),
    );
  };
}

export interface AnkleControl {
  /** The links that stand on the ground. The joint of each is its ankle. */
  feet: readonly string[];
  /** Where the centre of mass belongs: a level offset, in the world's axes, from the middle of the feet's origins. */
  offset?: Vector3 | undefined;
  /** Of a spring on the centre of mass, per foot: in N/m and N·s/m. */
  stiffness: number;
  damping: number;
}

/** Ankle torques that lean a standing robot back over its feet. Give it as the `plus` of a stable PD that holds the pose. */
export function ankleStrategy({ feet, offset = [0, 0, 0], stiffness, damping }: AnkleControl): Controller {
  const ankles = perState((state) =>
    feet.map((foot) => {
      const { joint } = chainTo(state.robot, foot).findLast((link) => link.joint.dofs.length > 0) ?? {
        joint: movingJoints(state.robot)[0],
      };
      return joint.dofs.map((_, i) => state.indexOf(joint.name) + i);
    }),
  );
  return (state) => {
    const { size, qd, gravity } = state;
    const [centre, rates] = [state.centerOfMass(), state.centerOfMassJacobian()];
    const [places, twists] = [
      feet.map((foot) => state.position(foot)),
      feet.map((foot) => state.twist('world', foot)),
    ];
    const pull = range(3).map((k) => {
      const away = centre[k] - offset[k] - places.reduce((total, place) => total + place[k], 0) / feet.length;
      const speed =
        dot(qd, rates.subarray(k * size)) -
        twists.reduce((total, twist) => total + twist[3 + k], 0) / feet.length;
      return -stiffness * away - damping * speed;
    });
    const level = vector3(
      addScaled(pull, -dot(pull, gravity) / (dot(gravity, gravity) || 1), Array.from(gravity)),
    );
    const torques = Array<number>(size).fill(0);
    feet.forEach((foot, f) => {
      const [force, lean] = [
        rotate(conjugate(state.pose(foot).rotation), level),
        state.centerOfMassJacobian(foot),
      ];
      for (const slot of ankles(state)[f])
        torques[slot] =
          force[0] * lean[slot] + force[1] * lean[size + slot] + force[2] * lean[2 * size + slot];
    });
    return torques;
  };
}
