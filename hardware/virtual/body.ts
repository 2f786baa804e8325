import { badInput } from '../../core/errors.ts';
import type { Pose } from '../../core/math/pose.ts';
import { Random } from '../../core/math/random.ts';
import { vector3, type Vector3 } from '../../core/math/rotations.ts';
import { clamp, zeros, type Vector } from '../../core/math/vectors.ts';
import { floor } from '../../core/robot/model/build.ts';
import { withDofs, withPointMass, withStart } from '../../core/robot/model/edit.ts';
import type { Robot } from '../../core/robot/model/robot.ts';
import type { SimulatedRobot } from '../../core/sim/mujoco/simulated-robot.ts';
import { World } from '../../core/sim/mujoco/world.ts';
import type { Arm } from '../arms/arm.ts';
import { fingerStops } from '../arms/jaws.ts';
import {
  OBJECT_JOINT,
  OBJECT_LINK,
  objectBody,
  restingAt,
  tableHeight,
  type TableObject,
} from '../plant/table.ts';
import { valueAt, type TimedPath } from '../safety/tracking.ts';
import { MotorJoints } from '../servos/motor-joints.ts';
import { frictionBound } from '../servos/parameters.ts';
import type { VirtualMotor } from './motor.ts';
import { rawZeroOf } from './mounting.ts';

/** Seconds. */
const STEP = 0.002;
const LONGEST_CATCH_UP = 0.1;
/** Milliseconds of computing before the motors answer. On a busy computer the rest waits, or they would seem dead. */
const LONGEST_TURN = 2;
const WARM_UP_STEPS = 100;
/** Each link is this much heavier than the twin's. */
const HEAVIER = [1.05, 1.2] as const;
/** Rad/s. */
const HAND_SPEED = 8;
/** Metres behind the arm at which a new object appears, before it is put in its place. */
const OUT_OF_THE_WAY = 10;

function unlikeTwin(arm: Arm, motors: readonly VirtualMotor[], payload: number): Robot {
  const random = new Random(1);
  const geared = withDofs(arm.robot, (joint) => {
    const index = arm.joints.findIndex(({ name }) => name === joint.name);
    if (index < 0) return fingerStops(arm.joints, joint);
    const { range, config } = arm.joints[index];
    const { build } = motors[index];
    const squared = config.gearing ** 2;
    const viscous = build.damping - motors[index].backEmf;
    const explicitDamping = motors[index].backEmf + 4 * (config.damping ?? 0);
    return {
      ...{ lower: range[0], upper: range[1], maxEffort: Infinity },
      // A rotor that is heavy enough keeps the motor's own damping stable at this step.
      armature: Math.max(build.armature, STEP * explicitDamping) * squared,
      friction: build.friction * config.gearing,
      damping: viscous * squared,
    };
  });
  const heavier = {
    ...geared,
    links: geared.links.map((link) => ({
      ...link,
      inertial: { ...link.inertial, mass: link.inertial.mass * random.uniform(...HEAVIER) },
    })),
  };
  return payload > 0 ? withPointMass(heavier, arm.tip, payload) : heavier;
}

/** The mechanics of a virtual arm: the twin under MuJoCo, heavier, with friction, stops and a table. */
export class Body {
  pose: number[];
  jammed: { index: number; position: number } | undefined;
  private readonly joints: MotorJoints;
  private readonly zeros: readonly number[];
  /** A hand follows its path, and then holds the arm at the end of that. */
  private hand: { path: TimedPath; time: number; arrived: () => void } | undefined;
  private object: { shape: TableObject; body: SimulatedRobot } | undefined;
  private time = performance.now();

  private constructor(
    private readonly arm: Arm,
    private readonly motors: readonly VirtualMotor[],
    private readonly world: World,
  ) {
    this.joints = new MotorJoints(world.robots[0], Object.keys(arm.config.motors));
    this.zeros = arm.joints.map((_, i) => rawZeroOf(arm, i));
    this.pose = arm.poseOf(arm.config.rest);
    // The engine is compiled as it is used. Left until the torque comes on, that stall could fire a watchdog.
    this.place(this.pose);
    for (let step = 0; step < WARM_UP_STEPS; step++) this.step(false);
    this.place(arm.poseOf(arm.config.rest));
    // It lies still until its torque first comes on.
    void this.moveByHand(this.pose);
  }

  static async create(arm: Arm, motors: readonly VirtualMotor[], payload = 0): Promise<Body> {
    const contents = [
      MotorJoints.member(unlikeTwin(arm, motors, payload), Object.keys(arm.config.motors)),
      ...(arm.config.limits.floor === null ? [] : [floor(tableHeight(arm))]),
    ];
    return new Body(arm, motors, await World.create(contents, { step: STEP, hasRoundFriction: true }));
  }

  get tip(): Vector3 {
    return vector3(this.arm.posed(this.pose).position(this.arm.tip));
  }

  /** Catches up with the clock. */
  advance(isPowered: boolean): void {
    const now = performance.now();
    this.time = Math.max(this.time, now - 1000 * LONGEST_CATCH_UP);
    for (; this.time + 1000 * STEP <= now; this.time += 1000 * STEP) {
      if (performance.now() - now > LONGEST_TURN) return;
      if (isPowered && this.motors.some(({ isEnabled }) => isEnabled)) this.letGo();
      if (this.hand) this.follow(this.hand);
      else this.step(isPowered);
    }
  }

  /** Carries a released arm to a pose, and supports it there until its torque comes on. */
  moveByHand(target: Vector): Promise<void> {
    return this.guideByHand({ times: [0], poses: [target] });
  }

  /** The same along a path. */
  guideByHand(path: TimedPath): Promise<void> {
    this.letGo();
    return new Promise((arrived) => (this.hand = { path, time: 0, arrived }));
  }

  get objectNow(): { shape: TableObject; pose: Pose } | undefined {
    return this.object && { shape: this.object.shape, pose: this.world.pose(OBJECT_LINK) };
  }

  /** Takes any other object off the table, and puts this one at its start. */
  setObject(shape: TableObject): void {
    const { arm, world } = this;
    if (arm.config.limits.floor === null)
      throw badInput(arm.name, 'has no table to put an object on', "Give limits.floor in the arm's file.");
    if (this.object) world.remove(this.object.body);
    const aside = { [OBJECT_JOINT]: restingAt(arm, shape, [-OUT_OF_THE_WAY, 0]) };
    this.object = { shape, body: world.add(withStart(objectBody(shape), aside)) };
    this.placeObject(shape.at);
  }

  placeObject(place: Vector): void {
    this.object?.body.setState(restingAt(this.arm, this.object.shape, place));
  }

  letGo(): void {
    this.hand?.arrived();
    this.hand = undefined;
  }

  close(): void {
    this.letGo();
    this.world.close();
  }

  private follow(hand: NonNullable<Body['hand']>): void {
    const { path, time } = hand;
    const target = valueAt(path, time).map((position, i) => clamp(position, ...this.arm.joints[i].range));
    const pose = target.map((position, i) => {
      const reach = HAND_SPEED * STEP * this.arm.joints[i].scale;
      return clamp(position, this.pose[i] - reach, this.pose[i] + reach);
    });
    const isThere = pose.every((position, i) => position === target[i]);
    const isStill = pose.every((position, i) => position === this.pose[i]);
    if (isThere) hand.time += STEP;
    if (isThere && isStill && time >= path.times[path.times.length - 1]) hand.arrived();
    if (this.object) {
      // The arm is given its speed for one step, so that it pushes what is in its way.
      this.joints.place(
        this.pose,
        pose.map((position, i) => (position - this.pose[i]) / STEP),
      );
      this.world.step();
    }
    if (!isStill || this.object) this.place(pose);
  }

  private step(isPowered: boolean): void {
    const { motors, joints, arm } = this;
    for (const motor of motors) motor.torque = isPowered ? motor.drive(STEP) : 0;
    joints.drive(
      motors.map(({ torque, speed, backEmf, isVoltageDriven }, i) => {
        const braking = isPowered && isVoltageDriven ? backEmf * speed : 0;
        return (torque - braking) * arm.joints[i].ratio;
      }),
      motors.map(({ build, torque }, i) => frictionBound(build, torque) * arm.joints[i].config.gearing),
    );
    this.world.step();
    const pose = joints.positions();
    const velocity = joints.velocities();
    if (this.jammed)
      this.place(pose.with(this.jammed.index, this.jammed.position), velocity.with(this.jammed.index, 0));
    else this.sense(pose, velocity);
  }

  private place(pose: number[], velocity = zeros(pose.length)): void {
    this.joints.place(pose, velocity);
    this.sense(pose, velocity);
  }

  private sense(pose: number[], velocity: Vector): void {
    this.pose = pose;
    this.motors.forEach((motor, i) => {
      motor.angle = this.zeros[i] + this.arm.joints[i].ratio * pose[i];
      motor.speed = this.arm.joints[i].ratio * velocity[i];
    });
  }
}
