import { badInput } from '../../core/errors.ts';
import { mean } from '../../core/math/statistics.ts';
import { clamp } from '../../core/math/vectors.ts';
import { slides } from '../../core/robot/model/joints.ts';
import type { Joint } from '../../core/robot/model/robot.ts';
import type { Motor } from '../buses/motor-bus.ts';
import { TURN } from '../protocols/servo-models.ts';
import { uncalibratedJoints, type ArmConfig, type JointCalibration, type MotorConfig } from './config.ts';
import { usableGains } from './unusable-keys.ts';

type Span = readonly [number, number];

/** Goals keep this far, in rad, from the ends of the travel, but for a gripper's closed end. */
const MARGIN = 0.03;
/** For a sliding joint, a limit that is given in rad counts as at most this many metres per rad. */
const METRES_PER_RAD = 0.1;
/** A motor's own caps lie this far above the supervisor's, so that it can keep up with its goals. */
const HEADROOM = { speed: 1.5, acceleration: 3 };

function between(a: number, b: number): Span {
  return [Math.min(a, b), Math.max(a, b)];
}

/** The index in its range of the end at which a gripper is shut. */
function closedEndOf({ closedAt }: MotorConfig, [lower, upper]: Span): 0 | 1 {
  if (closedAt === 'lower' || closedAt === 'upper') return closedAt === 'lower' ? 0 : 1;
  return Math.abs(lower) < Math.abs(upper) ? 0 : 1;
}

/** A joint of the twin, with the motor that drives it: its limits, and how the one's angle follows from the other's. */
export class ArmJoint {
  readonly name: string;
  readonly unit: 'rad' | 'm';
  readonly config: MotorConfig;
  /** False until it is calibrated. Its positions then mean nothing, and it is never moved. */
  readonly isKnown: boolean;
  /** The range of the twin or the config. */
  readonly nominalRange: Span;
  /** The same, but a calibrated gripper has its own travel, since jaws differ more than links do. */
  readonly range: Span;
  /** Whether it is a gripper that may be shut all the way. */
  readonly closes: boolean;
  /** Of a gripper: the index in `range` of the end at which it is shut. */
  readonly closedEnd: 0 | 1;
  /** Where it is put by hand for calibration. */
  readonly calibrationPose: number;
  /** Where readings may lie: the calibrated travel. */
  readonly travel: Span;
  /** Where goals may go. */
  readonly low: number;
  readonly high: number;
  /** Its units per rad of any limit. */
  readonly scale: number;
  readonly speed: number;
  readonly acceleration: number;
  /** How far its goal may run ahead of it. */
  readonly lead: number;
  /** The motor's angle is zero + ratio·q. */
  readonly ratio: number;
  /** What its driver is told. */
  readonly motor: Motor;
  private readonly zero: number;

  constructor(arm: ArmConfig, { name, type, dofs }: Joint, place: string) {
    const config = (this.config = arm.motors[name]);
    const calibration = new Map(Object.entries(arm.calibration)).get(name);
    const { limits } = arm;
    const isFree = !Number.isFinite(dofs[0].upper - dofs[0].lower);
    if (isFree && !config.range && !config.endless)
      throw badInput(
        `${place}: motors.${name}`,
        'has no limits in the robot file',
        'Give it a range, or mark it endless.',
      );
    this.name = name;
    this.unit = slides(type, 0) ? 'm' : 'rad';
    this.isKnown = !uncalibratedJoints(arm).includes(name);
    const nominal: Span = config.range ?? (isFree ? [-TURN / 2, TURN / 2] : [dofs[0].lower, dofs[0].upper]);
    this.nominalRange = nominal;
    this.closedEnd = closedEndOf(config, this.nominalRange);
    this.calibrationPose = clamp(0, ...this.nominalRange);
    this.ratio = (calibration?.direction ?? config.direction) * config.gearing;
    this.zero = this.findZero(calibration);

    this.scale = this.unit === 'rad' ? 1 : Math.min(METRES_PER_RAD, (nominal[1] - nominal[0]) / 3);
    const measured =
      calibration && between(this.fromMotor(calibration.travel[0]), this.fromMotor(calibration.travel[1]));
    this.closes = config.closedAt !== undefined || config.zero === 'closed';
    // A range that the user gave is a limit, and a travel beside a fixed zero was never swept.
    const usesTravel = this.closes && !config.range && !config.endless && typeof config.zero !== 'number';
    this.range = measured && usesTravel ? measured : this.nominalRange;
    this.travel = measured ?? (this.isKnown ? this.range : [-Infinity, Infinity]);
    const marginAt = (end: 0 | 1): number =>
      this.closes && end === this.closedEnd ? 0 : MARGIN * this.scale;
    this.low = Math.max(this.travel[0], this.range[0]) + marginAt(0);
    this.high = Math.min(this.travel[1], this.range[1]) - marginAt(1);
    if (this.low >= this.high)
      throw badInput(
        `${place}: calibration.${name}`,
        "leaves no travel inside the joint's range",
        'Remove the calibration from the file, and calibrate the arm again.',
      );
    this.speed = config.speed ?? limits.speed * this.scale;
    this.acceleration = limits.acceleration * this.scale;
    this.lead = limits.followingError * this.scale;
    this.motor = this.describeMotor(config.torque ?? limits.torque, usableGains(arm, config));
  }

  toMotor(position: number): number {
    return this.zero + this.ratio * position;
  }

  fromMotor(angle: number): number {
    return (angle - this.zero) / this.ratio;
  }

  /** A joint that rests on its stop reads a little beyond it. */
  isWithinTravel(position: number): boolean {
    return Math.abs(position - clamp(position, ...this.travel)) <= MARGIN * this.scale;
  }

  private findZero(calibration: JointCalibration | undefined): number {
    const { config, ratio, nominalRange, closedEnd } = this;
    if (typeof config.zero === 'number') return config.zero;
    if (!calibration) return 0;
    switch (config.zero) {
      case 'middle':
        return mean(calibration.travel) - ratio * mean(nominalRange);
      case 'pose':
        return calibration.pose - ratio * this.calibrationPose;
      case 'closed':
        return calibration.travel[ratio > 0 ? closedEnd : 1 - closedEnd] - ratio * nominalRange[closedEnd];
    }
  }

  private describeMotor(torque: number, gains: Motor['gains']): Motor {
    const { id, model, gearing, stiffness, damping, mode, peakCurrent, peakTorque } = this.config;
    const isWithinTurn = (this.travel[1] - this.travel[0]) * gearing < TURN;
    return {
      ...{ joint: this.name, id, model, stiffness, damping, mode, gains, peakCurrent, peakTorque },
      caps: {
        speed: HEADROOM.speed * this.speed * gearing,
        acceleration: HEADROOM.acceleration * this.acceleration * gearing,
        torque,
      },
      grips: this.config.grips,
      centre: isWithinTurn ? this.toMotor(mean(this.travel)) : undefined,
    };
  }
}
