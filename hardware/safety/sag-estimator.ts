import { clamp, dot, type Vector } from '../../core/math/vectors.ts';
import { frictionBound, type ServoParameters } from '../servos/parameters.ts';

// While a joint slides, the model of servos/parameters.ts says how far it is from its command:
//
//   command − q = x₀ · g / K + x₁ · (lag · q̇ + inertia · q̈ / K) + x₂ · side · (friction / K + backlash / 2) + x₃
//
// K is the stiffness, g the twin's gravity torque, and side the sign of q̇. The first three of x are factors on what the
// model expects of weight, lag and friction, and x₃ is a bias in rad. A Kalman filter tracks x as a random walk, which
// is recursive least squares for slowly changing parameters. Angles are in rad, or in a sliding joint's equivalent.

/** How a joint moves. `side` is +1 or −1 at an edge of its band of friction, and 0 in the middle. */
export interface Movement {
  weight: number;
  side: number;
  speed?: number;
  acceleration?: number;
}

/** Standard deviations of a wrong stiffness, which scales the three factors alike. */
const STIFFNESS_DOUBT = { nominal: 1, fitted: 0.15 };
/** Standard deviations of each of x by itself: at first, and as it drifts over one second of sliding. */
const DOUBT = [0.25, 0.3, 0.5, 0.005];
const DRIFT = [0.03, 0.03, 0.03, 0.006];
/** Rad of the model's error: at rest, per rad/s and per rad/s². The other joints' motion and the firmware's ramps are not in it. */
const NOISE = { still: 0.005, speed: 0.02, acceleration: 0.03 };
/** Standard deviations at which a surprise is clipped, so that a joint that runs into something teaches little. */
const OUTLIER = 2;
/** A servo may yield this many times as far as its model says: a P gain of 8 on 5 V, with a payload. */
const SOFTEST = 8;
/** Seconds from sending a command to the reading that is compared with it, beyond the servo's own delay. */
const TRANSPORT = 0.01;

export class SagEstimator {
  /** x, above. */
  state: Vector = [0, 0, 0, 0];
  private readonly nominal: Vector;
  private readonly covariance: number[][];
  private readonly compliance: number;

  /** It begins with a servo that does not yield at all. `inertia` is the links', and `scale` the joint's units per rad. */
  constructor(
    private readonly servo: ServoParameters,
    private readonly inertia: number,
    private readonly scale: number,
    isFitted: boolean,
  ) {
    this.compliance = 1 / (servo.stiffness * scale);
    this.nominal = [Math.max(0, 1 - servo.gravityFeed), 1, 1, 0];
    const common = STIFFNESS_DOUBT[isFitted ? 'fitted' : 'nominal'];
    this.covariance = this.nominal.map((row, i) =>
      this.nominal.map((column, j) => common ** 2 * row * column + (i === j ? DOUBT[i] ** 2 : 0)),
    );
  }

  /** Seconds until a new command shows in a reading. */
  get delay(): number {
    return this.servo.delay + TRANSPORT;
  }

  /** Seconds by which the joint trails a command that moves steadily. */
  get lag(): number {
    return this.predict({ weight: 0, side: 0, speed: 1 }) - this.state[3];
  }

  assumeNominal(): void {
    this.state = this.nominal;
  }

  /** The command less the position. */
  predict(movement: Movement): number {
    return dot(this.state, this.regressors(movement));
  }

  /** How far the model's own servo hangs under that weight. */
  expectedSag(weight: number): number {
    return Math.abs(this.nominal[0] * weight * this.compliance);
  }

  /** The most by which the softest servo could stand off its command. */
  mostDeflection(weight: number): number {
    const [sag, , friction] = this.regressors({ weight, side: 1 });
    return SOFTEST * (Math.abs(sag) + friction);
  }

  /**
   * By how much the estimate may fall short for a joint that sticks on its way to that side: by its band of friction, and
   * also by unknown weight if it is lifting.
   */
  mostError(weight: number, side: number): number {
    const [, , friction] = this.regressors({ weight, side: 1 });
    const band = 2 * Math.max(1, this.state[2]) * friction;
    return side * weight > 0 ? Math.max(band, this.mostDeflection(weight) / 2) : band;
  }

  /** Takes in h seconds of sliding, during which the command was `deflection` ahead of the joint. */
  learn(movement: Movement, deflection: number, h: number): void {
    const { covariance } = this;
    for (const [i, row] of covariance.entries()) if (row[i] < DOUBT[i] ** 2) row[i] += DRIFT[i] ** 2 * h;
    const { speed = 0, acceleration = 0 } = movement;
    const noise = NOISE.still + NOISE.speed * Math.abs(speed) + NOISE.acceleration * Math.abs(acceleration);
    const regressors = this.regressors(movement);
    const spread = covariance.map((row) => dot(row, regressors));
    const variance = dot(spread, regressors) + noise ** 2;
    const most = OUTLIER * Math.sqrt(variance);
    this.step(spread, clamp(deflection - dot(this.state, regressors), -most, most) / variance);
    for (const [i, row] of covariance.entries())
      for (let j = 0; j < row.length; j++) row[j] -= (spread[i] * spread[j]) / variance;
  }

  /**
   * Changes the least certain parts of x so that they predict this deflection. It grows no more certain, since a joint
   * that stands still may be resting on something.
   */
  accept(movement: Movement, deflection: number): void {
    const regressors = this.regressors(movement);
    const spread = this.covariance.map((row) => dot(row, regressors));
    this.step(spread, (deflection - dot(this.state, regressors)) / dot(spread, regressors));
    this.state = this.state.with(3, this.state[3] + deflection - dot(this.state, regressors));
  }

  private step(direction: Vector, length: number): void {
    // A motor may be fed more than the arm weighs.
    const least = [-this.servo.gravityFeed, 0, 0, -Infinity];
    this.state = this.state.map((value, i) => clamp(value + length * direction[i], least[i], SOFTEST));
  }

  private regressors({ weight, side, speed = 0, acceleration = 0 }: Movement): number[] {
    const { servo, compliance, scale } = this;
    const lag = Math.max(0, servo.damping - servo.velocityFeed) / servo.stiffness + this.delay;
    return [
      weight * compliance,
      lag * speed + ((servo.armature + this.inertia) / servo.stiffness) * acceleration,
      side * (frictionBound(servo, weight) * compliance + servo.backlash / (2 * scale)),
      1,
    ];
  }
}
