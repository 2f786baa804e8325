import { clamp } from '../../core/math/vectors.ts';
import { DelayLine } from '../servos/delay-line.ts';
import type { SagEstimator } from './sag-estimator.ts';
import { Smoothed } from './smoothed.ts';

// One joint's command is its goal plus an offset. The offset is what the estimator predicts for the edge of the band of
// friction in the direction of travel, so that the joint comes to rest on its goal. A joint that slides teaches the
// estimator. One that sticks short of its goal is given an integral, which is bounded and is taken back if it is in vain.
// Angles are in rad, or in a sliding joint's equivalent.

export interface CompensatorLimits {
  /** The largest offset. */
  bound: number;
  /** Its largest rate. */
  slew: number;
  /** A joint this near its goal has arrived. */
  tolerance: number;
}

/** One cycle's view of the joint. */
export interface JointCycle {
  goal: number;
  goalSpeed: number;
  position: number;
  /** The twin's gravity torque. */
  weight: number;
  /** Whether its motor gives all the torque that it may, so that a farther command would add none. */
  isSaturated: boolean;
  /** The offsets that keep the command within the joint's limits. */
  room: readonly [low: number, high: number];
}

/** Rad: one tick of a 12-bit encoder. */
const PROBE = 0.0016;
/** Rad/s. Below this a joint counts as stuck, since an encoder's flicker looks as fast. */
const SLIDING = 0.03;
/** Seconds of sticking before the integral starts, in which a joint that is only slow to answer will have done so. */
const STUCK = 0.06;
/** The integral's gain per second, and its least rate in rad/s, at which a small error still crosses the band soon. */
const INTEGRAL = { gain: 4, leastRate: 0.05 };
/** With each reversal about a still goal, this share of the friction is fed forward, and the integral does the rest. */
const REVERSAL_SHARE = 0.7;
/** Rad. The integral has this much on top of the friction, and so has the offset, for what the model leaves out. */
const UNMODELLED = 0.04;
/** Rad. A joint this far from its command is known to yield, and one that has gone this far is known to be free. */
const EVIDENT = 0.004;
/** Seconds by which the smoothed speed is late. */
const SPEED_DELAY = 0.05;
/** Seconds in which a joint takes up its weight, at most. */
const TAKING_UP = 2;
/** Seconds for which a stopped joint may still regain the height that it has lost in braking. */
const BRAKING = 0.8;

export class SagCompensator {
  offset = 0;
  /** What the joint's limits keep from the offset. The joint is expected to hang by that much. */
  unmet = 0;
  private side = 0;
  private reversals = 0;
  private stuckFor = 0;
  private unsaturatedFor = Infinity;
  private hasYielded = false;
  private hasGivenUp = false;
  private isAtRest = false;
  /** Seconds since the torque came on, until the joint first bears its weight. */
  private takingUpFor: number | undefined = 0;
  private preload: 'probe' | 'judge' | 'ramp' | undefined;
  private readonly position: Smoothed;
  private readonly deflection = new Smoothed(0);
  private readonly offsets: DelayLine<number>;
  private command: number;
  /** That of the last cycle. */
  private weight: number | undefined;
  /** Where the joint last stuck, and what was believed then. */
  private anchor: { position: number; state: SagEstimator['state']; integral: number } | undefined;
  /** After a stop: the way that raises the tip, the most offset that way, and the seconds that are left. */
  private stop: { up: number; most: number; left: number } | undefined;

  constructor(
    private readonly estimator: SagEstimator,
    private readonly limits: CompensatorLimits,
    position: number,
  ) {
    this.position = new Smoothed(position);
    this.offsets = new DelayLine(estimator.delay);
    this.command = position;
  }

  /** Whether it has done what it can: the joint is still, and at its goal unless something keeps it away. */
  get isSettled(): boolean {
    return this.isAtRest;
  }

  /** Ramps the model's sag in from the first cycle, before the joint has had time to sink. */
  expectWeight(): void {
    this.preload = 'probe';
  }

  /** Feeds the model's sag forward from the start, for a servo whose stiffness is known. */
  trustModel(cycle: JointCycle): void {
    this.estimator.assumeNominal();
    this.hasYielded = true;
    this.setOffset(this.limited(this.offsetFor(cycle.weight, 0), cycle), cycle.goal);
  }

  /** Goes on from a command that is holding the joint already. Returns the part of `offset` that can be sag. */
  adopt(offset: number, { position, weight }: JointCycle): number {
    this.hasYielded = Math.abs(offset) > EVIDENT;
    if (this.hasYielded) this.estimator.assumeNominal();
    this.setOffset(this.bounded(offset, weight), position);
    this.estimator.accept({ weight, side: 0 }, this.offset);
    this.isAtRest = true;
    this.takingUpFor = undefined;
    return this.offset;
  }

  advance(cycle: JointCycle, h: number): void {
    const { goal, position } = cycle;
    this.observe(cycle, h);
    if (cycle.goalSpeed !== 0) this.preload = undefined;
    // A stop does not keep a joint from taking up its weight, or it would lower the arm.
    const isTakingUp = this.takingUpFor !== undefined;
    if (this.preload) this.rampIn(cycle, h);
    else if (this.stop && !isTakingUp) this.brake(this.stop, cycle, h);
    else this.track(cycle, h);
    const goesOn = !this.isAtRest && cycle.goalSpeed === 0 && (this.takingUpFor ?? Infinity) < TAKING_UP;
    this.takingUpFor = goesOn ? (this.takingUpFor ?? 0) + h : undefined;
    this.command = goal + this.offset;
    this.weight = cycle.weight;
    this.anchor ??= { position, state: this.estimator.state, integral: 0 };
  }

  /** Leaves the offset as it is until `resume`. */
  freeze(): void {
    this.stop ??= { up: 0, most: 0, left: 0 };
  }

  /**
   * Makes the offset what holds the joint at `cycle.goal`, which is where it has been stopped. `up` is the sign of the
   * motion that raises the tip, or 0.
   */
  halt(cycle: JointCycle, up: number): void {
    const { goal, weight } = cycle;
    const { estimator } = this;
    const before = this.command - goal;
    const heading = this.stuckFor > 0 ? 0 : Math.sign(this.position.rate);
    if (this.anchor && heading === 0) estimator.state = this.anchor.state;
    const edge = (side: number): number => this.offsetFor(weight, side);
    const wasSinking = heading * up < 0;
    const holding = heading === 0 ? clamp(before, edge(-1), edge(1)) : edge(0);
    // It presses no harder than it did, except to undo a descent.
    const most = wasSinking ? up * edge(up) + UNMODELLED : Math.max(up * before, up * edge(-1), 0);
    const offset = up === 0 ? holding : up * Math.min(up * holding, most);
    this.setOffset(this.limited(offset, cycle), goal);
    this.side = up;
    this.stop = { up, most, left: BRAKING };
    this.isAtRest = false;
    this.stuckFor = 0;
    this.anchor = undefined;
  }

  /** Keeps the command while the goal moves to `cycle.goal`. */
  rebase({ goal }: JointCycle): void {
    this.offset = this.command - goal;
  }

  /** The same, but it stops pressing by more than `sag` or the estimate can account for. */
  relieve({ goal, weight }: JointCycle, sag: readonly [low: number, high: number]): void {
    if (this.anchor) this.estimator.state = this.anchor.state;
    const low = Math.min(sag[0], this.offsetFor(weight, -1));
    const high = Math.max(sag[1], this.offsetFor(weight, 1));
    this.setOffset(clamp(this.command - goal, low, high), goal);
    this.preload = undefined;
    this.takingUpFor = undefined;
  }

  resume(): void {
    this.stop = undefined;
  }

  /** How much further the joint will go without any more push. */
  private get coasting(): number {
    return this.stuckFor > 0 ? 0 : (this.estimator.lag + SPEED_DELAY) * this.position.rate;
  }

  private observe({ position, weight, goalSpeed, isSaturated }: JointCycle, h: number): void {
    const { estimator, anchor } = this;
    this.position.add(position, h);
    // The goal's own delay is part of the lag, but the offset's would be mistaken for more sag.
    this.deflection.add(this.command - this.offset + this.offsets.advance(this.offset, h) - position, h);
    // Until then nothing is fed forward, which would throw a stiff servo's joint upwards.
    if (!this.hasYielded && Math.abs(this.command - position) > EVIDENT) {
      this.hasYielded = true;
      estimator.assumeNominal();
      this.anchor = undefined;
    }
    const { rate: speed, acceleration } = this.position;
    const isSliding = Math.abs(speed) > SLIDING;
    this.stuckFor = isSliding ? 0 : this.stuckFor + h;
    this.unsaturatedFor = isSaturated ? 0 : this.unsaturatedFor + h;
    if (isSliding && this.hasYielded && !this.stop && this.unsaturatedFor > STUCK)
      estimator.learn({ weight, side: Math.sign(speed), speed, acceleration }, this.deflection.value, h);
    const hasMoved = anchor !== undefined && Math.abs(position - anchor.position) > EVIDENT;
    if (hasMoved) this.anchor = undefined;
    if (hasMoved || (goalSpeed !== 0 && Math.sign(goalSpeed) !== this.side)) this.hasGivenUp = false;
  }

  /** A joint that follows a first step of one tick at once has no spring to wind up, and is fed nothing. */
  private rampIn(cycle: JointCycle, h: number): void {
    const { goal, position, weight } = cycle;
    const up = Math.sign(weight);
    const risen = up * (position - goal);
    if (this.preload === 'probe') {
      const isLoaded = this.estimator.expectedSag(weight) > EVIDENT;
      this.offset = isLoaded ? this.limited(up * PROBE, cycle) : 0;
      this.preload = isLoaded ? 'judge' : undefined;
      return;
    }
    if (this.preload === 'judge' && risen > PROBE / 2) {
      this.offset = 0;
      this.preload = undefined;
      return;
    }
    if (!this.hasYielded) this.estimator.assumeNominal();
    this.hasYielded = true;
    this.anchor = undefined;
    const left = up * (this.limited(this.offsetFor(weight, 0), cycle) - this.offset);
    const goesOn = left > 0 && risen + up * this.coasting < this.limits.tolerance;
    this.offset += goesOn ? up * Math.min(left, this.limits.slew * h) : 0;
    this.preload = goesOn && left > this.limits.slew * h ? 'ramp' : undefined;
  }

  private track(cycle: JointCycle, h: number): void {
    const { goal, goalSpeed, position, weight } = cycle;
    const error = goal - position;
    this.chooseSide(goalSpeed, error);
    const isShort = error * this.side > this.tolerance;
    const isStuck = this.stuckFor >= STUCK;
    const isLimited = this.unmet * error > 0 || cycle.isSaturated;
    const isAtEdge = this.side * (this.offsetFor(weight) - this.offset) < this.limits.tolerance;
    if (isShort && isStuck && isAtEdge && !isLimited && !this.hasGivenUp) this.integrate(cycle, h);

    const wanted = this.offsetFor(weight);
    const allowed = this.limited(wanted, cycle);
    // The other joints' motion changes this one's load, which is followed whatever the error.
    this.offset += wanted - this.offsetFor(this.weight ?? weight);
    const change = clamp(allowed - this.offset, -this.limits.slew * h, this.limits.slew * h);
    const remaining = error - this.coasting;
    const isNeeded = goalSpeed !== 0 || this.hasGivenUp || remaining * Math.sign(change) > this.tolerance;
    this.offset = this.limited(this.offset + (isNeeded ? change : 0), cycle);
    this.unmet = wanted - allowed;
    const hasArrived = Math.abs(error) <= this.tolerance;
    this.isAtRest = goalSpeed === 0 && isStuck && (hasArrived || isLimited || this.hasGivenUp);
    if (this.isAtRest && hasArrived) this.reconcile(weight);
  }

  /** From the third reversal about a still goal it doubles with each, so a joint cannot hunt for long. */
  private get tolerance(): number {
    return this.limits.tolerance * 2 ** Math.max(0, this.reversals - 2);
  }

  private chooseSide(goalSpeed: number, error: number): void {
    if (goalSpeed !== 0) {
      this.side = Math.sign(goalSpeed);
      this.reversals = 0;
    } else if (Math.abs(error) > this.tolerance && Math.sign(error) !== this.side) {
      this.side = Math.sign(error);
      this.reversals++;
    }
  }

  private integrate({ goal, position, weight }: JointCycle, h: number): void {
    const { anchor, estimator, side } = this;
    if (!anchor) return;
    const step = h * Math.max(INTEGRAL.leastRate, INTEGRAL.gain * Math.abs(goal - position));
    anchor.integral += step;
    this.hasGivenUp = anchor.integral > estimator.mostError(weight, side) + UNMODELLED;
    if (this.hasGivenUp) {
      estimator.state = anchor.state;
      anchor.integral = 0;
      return;
    }
    // The joint has not moved for the present offset, so the edge lies beyond that too.
    const movement = { weight, side: side * REVERSAL_SHARE ** this.reversals };
    const edge = Math.max(side * estimator.predict(movement), side * this.offset);
    estimator.accept(movement, side * (edge + step));
  }

  /** A joint at rest lies within its band of friction, so an estimate that says otherwise is wrong. */
  private reconcile(weight: number): void {
    for (const side of [-1, 1]) {
      if (side * this.estimator.predict({ weight, side }) < side * this.offset)
        this.estimator.accept({ weight, side }, this.offset);
    }
  }

  private brake(stop: NonNullable<SagCompensator['stop']>, cycle: JointCycle, h: number): void {
    if (stop.left <= 0) return;
    const { up, most } = stop;
    const lost = up * (cycle.goal - cycle.position);
    const isLow = lost - Math.max(0, up * this.coasting) > this.limits.tolerance / 2;
    const step = isLow ? h * Math.max(INTEGRAL.leastRate, INTEGRAL.gain * lost) : 0;
    const easing = lost < 0 && up * this.position.rate > SLIDING ? h * INTEGRAL.gain * lost : 0;
    this.offset = this.limited(this.offset + up * (easing + clamp(most - up * this.offset, 0, step)), cycle);
    stop.left = this.stuckFor >= STUCK && !isLow ? 0 : stop.left - h;
    this.isAtRest = stop.left <= 0;
  }

  private offsetFor(weight: number, side = this.side * REVERSAL_SHARE ** this.reversals): number {
    return this.bounded(this.estimator.predict({ weight, side }), weight);
  }

  private setOffset(offset: number, goal: number): void {
    this.offset = offset;
    this.command = goal + offset;
  }

  /** A command that is beyond the joint's limits already may stay there. */
  private limited(offset: number, { goal, room }: JointCycle): number {
    const present = this.command - goal;
    return clamp(
      clamp(offset, -this.limits.bound, this.limits.bound),
      Math.min(room[0], present),
      Math.max(room[1], present),
    );
  }

  private bounded(offset: number, weight: number): number {
    const most = Math.min(this.limits.bound, this.estimator.mostDeflection(weight) + UNMODELLED);
    return clamp(offset, -most, most);
  }
}
