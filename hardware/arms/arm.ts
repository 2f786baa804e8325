import type { WholeBodyCommand } from '../../core/control/whole-body/command.ts';
import { WholeBodyControl } from '../../core/control/whole-body/control.ts';
import { badInput, type Problem } from '../../core/errors.ts';
import { clamp, type Vector } from '../../core/math/vectors.ts';
import { RobotState } from '../../core/robot/dynamics/robot-state.ts';
import { loadRobot } from '../../core/robot/load.ts';
import { withDofs, withPointMass, withScaledMasses } from '../../core/robot/model/edit.ts';
import { chainTo, movingJoints, unknownName } from '../../core/robot/model/lookup.ts';
import type { Robot } from '../../core/robot/model/robot.ts';
import { chooseTip } from '../../core/robot/reaching.ts';
import type { ServoParameters } from '../servos/parameters.ts';
import type { ArmConfig } from './config.ts';
import { Guards } from './guards.ts';
import { ArmJoint } from './joint.ts';
import { fittedServo } from './nominal-servo.ts';
import { robotFileOf } from './presets.ts';
import { unusableKeys } from './unusable-keys.ts';

/** An arm's config joined to its twin. A pose is a position per joint, in the order of the motors. */
export class Arm {
  readonly joints: readonly ArmJoint[];
  readonly tip: string;
  /** How each joint follows its commands: as identified, or else as its model usually does. */
  readonly servos: readonly ServoParameters[];
  /** The robot with the identified masses, and the payload at its tip. */
  readonly loadedRobot: Robot;
  readonly guards: Guards;
  readonly warnings: readonly Problem[];
  private readonly state: RobotState;
  private readonly slots: readonly number[];

  constructor(
    readonly name: string,
    readonly config: ArmConfig,
    readonly robot: Robot,
  ) {
    const drivable = movingJoints(robot).filter(({ dofs, mimic }) => dofs.length === 1 && !mimic);
    this.joints = Object.keys(config.motors).map((motor) => {
      const joint = drivable.find((candidate) => candidate.name === motor);
      if (!joint)
        throw unknownName(
          `${name}: motors: its robot file`,
          'joint of one axis',
          motor,
          drivable.map((each) => each.name),
        );
      return new ArmJoint(config, joint, name);
    });
    this.servos = this.joints.map((joint) => fittedServo(config, joint.name, joint.config));
    this.tip = config.tip ?? chooseTip(new RobotState(robot));
    chainTo(robot, this.tip);
    const masses = new Map(Object.entries(config.fit?.masses ?? {}));
    const links = robot.links.map((link) => link.name);
    for (const link of masses.keys())
      if (!links.includes(link))
        throw unknownName(`${name}: fit.masses: its robot file`, 'link', link, links);
    const weighed = masses.size > 0 ? withScaledMasses(robot, (link) => masses.get(link.name) ?? 1) : robot;
    this.loadedRobot = config.fit?.payload ? withPointMass(weighed, this.tip, config.fit.payload) : weighed;
    this.state = new RobotState(this.loadedRobot);
    this.slots = this.joints.map((joint) => this.state.indexOf(joint.name));

    const home = this.poseOf(config.home);
    const grippers = this.joints.filter(({ closes }) => closes).map((joint) => joint.name);
    this.guards = new Guards((pose) => this.posed(pose), home, this.tip, config.limits, grippers);
    const blindSpots = this.guards.blindSpots.map((cause): Problem => ({
      kind: 'input',
      place: name,
      cause,
      remedy: 'Give its robot file closer collision shapes, or choose a more open home pose.',
    }));
    const ignored = [...unusableKeys(config)].map(({ keys, cause, remedy }): Problem => ({
      kind: 'input',
      place: `${name}: ${keys.join('.')}`,
      cause: `${cause}, so it is ignored`,
      remedy,
    }));
    this.warnings = [...blindSpots, ...ignored];
    const breach = this.guards.describe(home);
    if (breach)
      throw badInput(
        `${name}: home`,
        `has ${breach}`,
        'Choose another home pose, or correct the limits or the calibration.',
      );
  }

  static async load(name: string, config: ArmConfig): Promise<Arm> {
    return new Arm(name, config, await loadRobot(robotFileOf(config.robot), { base: 'fixed' }));
  }

  indexOf(joint: string): number {
    const index = this.joints.findIndex(({ name }) => name === joint);
    if (index < 0)
      throw unknownName(
        this.name,
        'joint',
        joint,
        this.joints.map(({ name }) => name),
      );
    return index;
  }

  /** A pose within the limits. Joints that are not named are at zero, but a gripper stays as it is in `present`. */
  poseOf(named: Readonly<Record<string, number>>, present?: Vector): number[] {
    return this.joints.map(({ name, low, high, config, isKnown }, i) => {
      const isNamed = Object.hasOwn(named, name);
      if (present && (!isKnown || (config.grips && !isNamed))) return present[i];
      return clamp(isNamed ? named[name] : 0, low, high);
    });
  }

  /** The twin at that pose, until the next call. */
  posed(pose: Vector): RobotState {
    const { state, slots, joints } = this;
    for (let i = 0; i < slots.length; i++)
      state.q[slots[i]] = joints[i].isKnown ? pose[i] : joints[i].calibrationPose;
    state.applyMimics();
    return state;
  }

  /** The control of a command from that pose, within the arm's own limits. */
  controlFor(command: WholeBodyCommand, pose: Vector): WholeBodyControl {
    const known = this.joints.filter(({ isKnown }) => isKnown);
    const limited = withDofs(this.robot, ({ name }) => {
      const joint = known.find((each) => each.name === name);
      return joint
        ? {
            lower: joint.low,
            upper: joint.high,
            maxVelocity: joint.speed,
            maxAcceleration: joint.acceleration,
          }
        : {};
    });
    const state = this.posed(pose);
    return new WholeBodyControl(limited, command, {
      joints: known.map(({ name }) => name),
      q: state.byJoint(state.q),
    });
  }

  /** What holds each joint still, by the twin's masses and the payload. */
  gravityTorques(pose: Vector): number[] {
    const torques = this.posed(pose).gravityTorques();
    return this.slots.map((slot) => torques[slot]);
  }
}
