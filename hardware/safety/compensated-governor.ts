import { clamp, zeros, type Vector } from '../../core/math/vectors.ts';
import type { Arm } from '../arms/arm.ts';
import type { ArmJoint } from '../arms/joint.ts';
import type { ServoParameters } from '../servos/parameters.ts';
import { Clearance } from './clearance.ts';
import { Governor } from './governor.ts';
import { SagCompensator, type CompensatorLimits, type JointCycle } from './sag-compensator.ts';
import { SagEstimator } from './sag-estimator.ts';
import { sagRanges, type SagRange } from './sag.ts';

/** Rad: the largest offset, unless `limits.sag` gives one. An SO-101 that is held out at half of LeRobot's P gain needs 0.45. */
const DEFAULT_SAG = 0.5;
/** Rad. After a stop, a goal that is not compensated stays this near its joint: too little to press on. */
const STOP_SLACK = 0.03;
/** Rad: a little over one tick of a servo's 12-bit encoder. */
const SERVO_TOLERANCE = 0.002;
/** A motor that is fed its weight has a finer encoder, little to make up for, and long, heavy links that would swing. */
const FED_MOTOR = { tolerance: 0.001, slew: 0.05 };
/** A joint that is this many following errors from its goal is being pushed. */
export const PUSHED = 2;
/** Metres per rad. With less, a joint does not count as raising or lowering the tip. */
const LEAST_LEVER = 0.01;
/** Seconds that a motion waits for joints to catch up near a guard, before it counts as barred. */
const LONGEST_WAIT = 1.5;

export interface GovernorStart {
  /** The command that holds each joint already, for those whose torque is on. */
  held?: readonly (number | undefined)[] | undefined;
  /** The first guess of each servo, if more is known than the arm's file says. */
  servos?: readonly ServoParameters[];
  /** Whether the servos are known to be as their parameters say, as a twin's are. Those with a fit always are. */
  isModelKnown?: boolean;
}

export interface CycleOptions {
  /** Marks the motors that are at their torque caps. */
  saturated?: readonly boolean[];
  /** Whether the motion goes to a given place. Any other keeps a margin above the floor. */
  mustArrive?: boolean | undefined;
}

/**
 * The governor of an arm whose servos yield. Its goal is where the joints should be, and its command is what brings them
 * there. It keeps the expected and the measured pose to the guards too. It does no I/O and reads no clock.
 */
export class CompensatedGovernor {
  /** From a halt until the arm is resumed or moved. */
  isHalted = false;
  private governor: Governor;
  /** None for a gripper, or while the twin is not checked. */
  private readonly compensators: (SagCompensator | undefined)[];
  private readonly clearance: Clearance;
  private readonly servos: readonly ServoParameters[];
  private readonly isModelKnown: boolean;
  private measured: Vector;
  /** The joints that the last halt caught in motion. */
  private braked: readonly boolean[] = [];
  private waited = 0;
  /** Whether the arm has been moved since it last settled. */
  private isUnderWay = false;

  /** Takes up an arm that is at rest at that pose. */
  constructor(
    private readonly arm: Arm,
    pose: Vector,
    { held = [], servos = arm.servos, isModelKnown = false }: GovernorStart = {},
  ) {
    this.servos = servos;
    this.isModelKnown = isModelKnown;
    this.measured = pose;
    this.clearance = new Clearance(arm);
    this.governor = this.standingAt(pose);
    this.compensators = pose.map(() => undefined);
    this.takeUp(pose, held);
  }

  get goal(): Vector {
    return this.governor.goal;
  }

  get velocity(): Vector {
    return this.governor.velocity;
  }

  /** Whether the goal stands still. The joints may still be on their way to it. */
  get isStill(): boolean {
    return this.governor.isStill;
  }

  /** The positions to send to the motors. */
  get command(): Vector {
    return this.goal.map((goal, i) => goal + (this.compensators[i]?.offset ?? 0) * this.arm.joints[i].scale);
  }

  /** Whether the joints have come to rest, as near to their goals as they will get. */
  get isSettled(): boolean {
    return this.isStill && this.compensators.every((compensator) => compensator?.isSettled ?? true);
  }

  /** Where the joints should be found: at their goals, but for sag that is not compensated. */
  get expected(): Vector {
    const hanging = this.hanging(this.measured);
    return this.goal.map((goal, i) => goal - hanging[i]);
  }

  /** What the measured pose breaks, in words. */
  get intrusion(): string | undefined {
    return this.clearance.intrusion;
  }

  /** The same, if the present motion has led to it. */
  get breach(): string | undefined {
    return this.clearance.breach;
  }

  /** One cycle of h seconds. Returns the pose that a guard kept it from, if one did. */
  advance(
    wanted: Vector,
    measured: Vector,
    h: number,
    { saturated, mustArrive = false }: CycleOptions = {},
  ): Vector | undefined {
    const { checked } = this.arm.config;
    const isAsked = wanted.some((speed) => speed !== 0);
    this.measured = measured;
    if (isAsked) this.resume();
    if (checked) this.clearance.measure(measured, this.isUnderWay);
    const restrained =
      checked && isAsked
        ? this.clearance.restrain(wanted, {
            goal: this.goal,
            measured,
            ups: this.upsAt(measured),
            mustArrive,
          })
        : { speeds: wanted };
    this.waited = restrained.barred ? this.waited + h : 0;
    const hanging = this.hanging(measured);
    const borne = measured.map((position, i) => position + hanging[i]);
    const barred = this.governor.advance(restrained.speeds, borne, h);

    const wasSettled = this.isSettled;
    if (checked)
      this.cyclesAt(measured, saturated).forEach((cycle, i) => this.compensators[i]?.advance(cycle, h));
    if (this.isHalted && this.isSettled && !wasSettled) this.restWhereItIs(measured);
    this.isUnderWay = isAsked || (this.isUnderWay && !this.isSettled);
    return barred ?? (this.waited > LONGEST_WAIT ? restrained.barred : undefined);
  }

  /**
   * Ends all motion where the joints are. A `yielding` joint also stops pressing, but for what may be bearing the arm's
   * weight. Once they have braked, the commands stay as they are until the arm is resumed or moved.
   */
  halt(measured: Vector, yielding?: number): void {
    const { joints } = this.arm;
    const { compensators, isUnderWay } = this;
    const sags = sagRanges(this.arm, this.servos, measured);
    const ups = this.upsAt(measured);
    const isBraking = joints.map((_, i) => isUnderWay && compensators[i]?.isSettled === false);
    const goal = this.goal.map((present, i) => {
      const { config, scale, low, high } = joints[i];
      // A gripper keeps its grip, and the commands of an arm that stands still are what holds it there.
      const slack = i === yielding ? 0 : config.grips || !isUnderWay ? Infinity : STOP_SLACK * scale;
      const relieved = compensators[i] ? present : within(present, measured[i], sags[i], slack);
      const isHere = isBraking[i] || (compensators[i] && i === yielding);
      // No goal follows its joint out beyond a limit.
      return clamp(isHere ? measured[i] : relieved, Math.min(low, present), Math.max(high, present));
    });
    this.governor = this.standingAt(goal);
    this.cyclesAt(measured).forEach((cycle, i) => {
      const compensator = compensators[i];
      const { scale } = joints[i];
      if (isBraking[i]) compensator?.halt(cycle, ups[i]);
      else if (i === yielding) compensator?.relieve(cycle, [sags[i][0] / scale, sags[i][1] / scale]);
      compensator?.freeze();
    });
    if (!this.isHalted) this.braked = isBraking;
    this.isUnderWay = false;
    this.isHalted = true;
    this.clearance.measure(measured, false);
  }

  /** Lets the compensation act again after a halt. */
  resume(): void {
    if (!this.isHalted) return;
    if (this.isSettled) this.restWhereItIs(this.measured);
    this.isHalted = false;
    for (const compensator of this.compensators) compensator?.resume();
  }

  /** Begins anew with the joints that are not `held` by their present commands. The others keep what they have learned. */
  takeUp(pose: Vector, held: readonly (number | undefined)[]): void {
    const { joints, config } = this.arm;
    const bound = config.limits.sag ?? DEFAULT_SAG;
    const { command } = this;
    const sags = sagRanges(this.arm, this.servos, pose);
    const inertias = inertiasAt(this.arm, pose);
    const goal = [...this.goal];
    this.governor = this.standingAt(pose);
    this.cyclesAt(pose).forEach((cycle, i) => {
      const joint = joints[i];
      if (this.compensators[i] && held[i] === command[i]) return;
      const isFitted = this.isModelKnown || config.fit?.joints[joint.name]?.stiffness !== undefined;
      const estimator = new SagEstimator(this.servos[i], inertias[i], joint.scale, isFitted);
      const isCompensated = config.checked && joint.isKnown && !joint.config.grips && bound > 0;
      const compensator = isCompensated
        ? new SagCompensator(estimator, limitsOf(joint, this.servos[i], bound), cycle.position)
        : undefined;
      this.compensators[i] = compensator;
      this.braked = this.braked.map((wasBraked, other) => wasBraked && other !== i);
      const adopted = this.believed(i, held[i], pose[i], sags[i]);
      if (adopted === undefined && isFitted) compensator?.trustModel(cycle);
      else if (adopted === undefined) compensator?.expectWeight();
      const offset = adopted === undefined ? 0 : compensator?.adopt((adopted - pose[i]) / joint.scale, cycle);
      goal[i] = (adopted ?? pose[i]) - (offset ?? 0) * joint.scale;
    });
    this.governor = this.standingAt(goal);
    this.measured = pose;
    this.resume();
  }

  /** The command to go on from, if the one that was found is plausible. */
  private believed(i: number, held: number | undefined, position: number, sag: SagRange): number | undefined {
    const joint = this.arm.joints[i];
    if (held === undefined || !joint.isWithinTravel(held)) return undefined;
    const error = held - position;
    if (Math.abs(error) <= PUSHED * joint.lead || within(held, position, sag, 0) === held) return held;
    // A gripper whose goal lies far inside what it holds keeps its grip.
    return joint.config.grips ? position + Math.sign(error) * joint.lead : undefined;
  }

  /** Moves the goals to where the joints have braked, under the same commands, so that resuming moves nothing. */
  private restWhereItIs(measured: Vector): void {
    const { goal } = this;
    const resting = this.arm.joints.map(({ low, high }, i) =>
      this.braked[i] ? clamp(measured[i], Math.min(low, goal[i]), Math.max(high, goal[i])) : goal[i],
    );
    this.governor = this.standingAt(resting);
    this.cyclesAt(measured).forEach((cycle, i) => this.compensators[i]?.rebase(cycle));
  }

  /** How far each joint hangs from its goal by sag that is not compensated. */
  private hanging(measured: Vector): number[] {
    const { arm, goal, compensators } = this;
    const isBare = (i: number): boolean => !compensators[i] && !arm.joints[i].config.grips;
    const sags = goal.some((_, i) => isBare(i)) ? sagRanges(arm, this.servos, measured) : [];
    return goal.map((position, i) => {
      const unmet = (compensators[i]?.unmet ?? 0) * arm.joints[i].scale;
      const [low, high] = isBare(i) ? sags[i] : [Math.min(0, unmet), Math.max(0, unmet)];
      return clamp(position - measured[i], low, high);
    });
  }

  private cyclesAt(measured: Vector, saturated: readonly boolean[] = []): JointCycle[] {
    const { goal, velocity } = this;
    const weights = this.arm.gravityTorques(goal);
    return this.arm.joints.map(({ scale, low, high }, i) => ({
      goal: goal[i] / scale,
      goalSpeed: velocity[i] / scale,
      position: measured[i] / scale,
      weight: weights[i],
      isSaturated: saturated.at(i) ?? false,
      room: [Math.min(0, low - goal[i]) / scale, Math.max(0, high - goal[i]) / scale],
    }));
  }

  /** The sign of each joint's motion that raises the tip. */
  private upsAt(pose: Vector): number[] {
    const { arm } = this;
    if (!arm.config.checked) return zeros(pose.length);
    const state = arm.posed(pose);
    const heightRates = state.jacobian('world', arm.tip).subarray(5 * state.size);
    return arm.joints.map(({ name, scale }) => {
      const lever = heightRates[state.indexOf(name)] * scale;
      return Math.abs(lever) < LEAST_LEVER ? 0 : Math.sign(lever);
    });
  }

  private standingAt(goal: Vector): Governor {
    return new Governor(this.arm, goal, this.arm.config.checked);
  }
}

function limitsOf(
  { motor, ratio, scale }: ArmJoint,
  servo: ServoParameters,
  bound: number,
): CompensatorLimits {
  if (servo.gravityFeed > 0) return { bound, ...FED_MOTOR };
  return { bound, tolerance: SERVO_TOLERANCE, slew: motor.caps.speed / Math.abs(ratio) / scale };
}

/** The links' inertia about each joint. */
function inertiasAt(arm: Arm, pose: Vector): number[] {
  const state = arm.posed(pose);
  const mass = state.massMatrix();
  return arm.joints.map(({ name }) => mass[state.indexOf(name) * (state.size + 1)]);
}

/** The nearest to `command` that presses on a joint at `position` by no more than its sag and some slack. */
function within(command: number, position: number, [low, high]: SagRange, slack: number): number {
  return clamp(command, position + low - slack, position + high + slack);
}
