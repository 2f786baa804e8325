import type { Pose } from '../../core/math/pose.ts';
import { zeros, type Vector } from '../../core/math/vectors.ts';
import { withDofs } from '../../core/robot/model/edit.ts';
import type { Robot } from '../../core/robot/model/robot.ts';
import { World } from '../../core/sim/mujoco/world.ts';
import type { Arm } from '../arms/arm.ts';
import { fingerStops } from '../arms/jaws.ts';
import { DelayLine } from '../servos/delay-line.ts';
import { MotorJoints } from '../servos/motor-joints.ts';
import { driveTorque, frictionBound } from '../servos/parameters.ts';

/** Seconds. */
const LONGEST_STEP = 0.002;
/** A servo's spring is integrated explicitly, which is accurate while a step is this many radians of its oscillation. */
const PHASE_PER_STEP = 0.5;

interface JointCommand {
  position: number;
  speed: number;
  weight: number;
}

/** An arm's twin under MuJoCo, with servos that follow the model of `servos/parameters.ts`. */
export class ServoWorld {
  private readonly joints: MotorJoints;
  private readonly commands: DelayLine<JointCommand>[];
  private last: Vector | undefined;

  private constructor(
    private readonly arm: Arm,
    private readonly world: World,
    readonly period: number,
  ) {
    this.joints = new MotorJoints(
      world.robots[0],
      arm.joints.map(({ name }) => name),
    );
    this.commands = arm.servos.map(({ delay }) => new DelayLine(delay));
  }

  /** It takes a command every `period` seconds. */
  static async create(
    arm: Arm,
    period: number,
    objects: readonly Robot[] = [],
    { hasRoundFriction = false } = {},
  ): Promise<ServoWorld> {
    const names = arm.joints.map(({ name }) => name);
    const robot = withDofs(arm.loadedRobot, (joint) => {
      const { name, dofs } = joint;
      if (!names.includes(name)) return fingerStops(arm.joints, joint);
      const index = names.indexOf(name);
      const { armature, damping, friction } = arm.servos[index];
      const { range, config } = arm.joints[index];
      const stops = config.endless ? dofs[0] : { lower: range[0], upper: range[1] };
      // The makers' files often have placeholders for their efforts.
      return { lower: stops.lower, upper: stops.upper, armature, damping, friction, maxEffort: Infinity };
    });
    const step = period / Math.ceil((period / stableStep(arm)) * (1 - 1e-9));
    return new ServoWorld(
      arm,
      await World.create([MotorJoints.member(robot, names), ...objects], { step, hasRoundFriction }),
      period,
    );
  }

  get pose(): number[] {
    return this.joints.positions();
  }

  /** Puts the arm there at rest, and the objects back at their starts. */
  reset(pose: Vector): void {
    this.world.reset();
    this.joints.place(pose, zeros(pose.length));
    for (const line of this.commands) line.clear();
    this.last = undefined;
  }

  /** Puts the first of the objects at those positions of its joint. */
  placeObject(positions: Vector): void {
    this.world.robots[1].setState(positions);
  }

  poseOf(link: string): Pose {
    return this.world.pose(link);
  }

  /** One period under these commanded positions. */
  step(command: Vector): void {
    const { arm, world, joints, period } = this;
    const h = world.stepSeconds;
    const isFed = arm.servos.some(({ gravityFeed }) => gravityFeed > 0);
    const weights = isFed ? arm.gravityTorques(this.pose) : zeros(command.length);
    const last = this.last ?? command;
    const sent = command.map((position, i) => ({
      position,
      speed: (position - last[i]) / period,
      weight: weights[i],
    }));
    this.last = command;
    for (let step = Math.round(period / h); step > 0; step--) {
      const pose = joints.positions();
      const drives = arm.servos.map((servo, i) => {
        const { position, speed, weight } = this.commands[i].advance(sent[i], h);
        return driveTorque(servo, position - pose[i], weight, speed);
      });
      joints.drive(
        drives,
        arm.servos.map((servo, i) => frictionBound(servo, drives[i])),
      );
      world.step();
    }
  }

  close(): void {
    this.world.close();
  }
}

/** Damping is integrated implicitly, so over a step h it counts as a further inertia of damping · h. */
function stableStep({ servos }: Arm): number {
  const steps = servos.map(({ stiffness, armature, damping }) =>
    Math.max(PHASE_PER_STEP * Math.sqrt(armature / stiffness), (PHASE_PER_STEP ** 2 * damping) / stiffness),
  );
  return Math.max(LONGEST_STEP / 20, Math.min(LONGEST_STEP, ...steps));
}
