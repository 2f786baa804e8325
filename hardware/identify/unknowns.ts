import { sum } from '../../core/math/statistics.ts';
import { clamp, range, type Vector } from '../../core/math/vectors.ts';
import type { Arm } from '../arms/arm.ts';
import type { ServoParameters } from '../servos/parameters.ts';
import type { Belief, Unknown } from './least-squares.ts';
import { movingBodies, type Body } from './loads.ts';

// What the fit varies, and what is believed of it beforehand. A servo's parameter p is varied as
//
//   u = ln(p / gain + floor)
//
// The floor lets p reach zero. For a torque, `gain` is the stiffness over its nominal value, and otherwise it is 1. So
// the stiffness scales all of a joint's torques together. Positions cannot see that change unless a load acts, and as an
// unknown of its own it has a slope of exactly zero, where a sum of finite differences would only come near zero.

export type ParameterName = keyof ServoParameters;

interface Prior {
  isTorque: boolean;
  /** Whether the belief is about p / gain, so that a stiffer servo is expected to have more of it. */
  followsStiffness?: boolean;
  /** The standard deviation of ln(p + floor) about its nominal value. */
  spread: number;
  /** A value that is too small to matter. `scale` is the joint's units per rad. */
  floor: (nominal: ServoParameters, scale: number) => number;
  highest?: number;
}

const NO_FLOOR = (): number => 0;

const PRIORS: Record<ParameterName, Prior> = {
  delay: { isTorque: false, spread: 1, floor: () => 0.02, highest: 0.5 },
  stiffness: { isTorque: false, spread: 1, floor: NO_FLOOR },
  damping: { isTorque: true, spread: 0.8, floor: ({ stiffness }) => 0.002 * stiffness },
  friction: { isTorque: true, spread: 1, floor: ({ stiffness }, scale) => 0.001 * scale * stiffness },
  loadFriction: { isTorque: false, spread: 0.7, floor: () => 0.1, highest: 0.9 },
  backlash: { isTorque: false, spread: 1, floor: (_, scale) => 0.004 * scale },
  armature: { isTorque: true, spread: 0.7, floor: NO_FLOOR },
  // The firmware reaches its full duty at an error that only the P gain sets, whatever the motor and its supply.
  maxTorque: { isTorque: true, followsStiffness: true, spread: 0.5, floor: NO_FLOOR },
  // These two are set by the host or the firmware, so they are known well. A servo that has neither is given none.
  gravityFeed: { isTorque: false, spread: 0.1, floor: NO_FLOOR, highest: 3 },
  velocityFeed: { isTorque: true, spread: 0.5, floor: NO_FLOOR },
};

/** Standard deviations: of a body's mass as a share, of the payload as a share of the moving mass, and of a zero in rad. */
const SPREADS = { mass: 0.15, payload: 0.3, zero: 0.1 };
/** No unknown leaves its nominal value by more than this many standard deviations. */
const REACH = 5;
/** Finite differences, as a share of the spread. */
const DIFFERENCE_STEP = 0.01;

export interface ServoUnknown {
  name: ParameterName;
  index: number;
  floor: number;
  /** The unknowns whose sum is ln(p + gain · floor), less a constant. */
  terms: number[];
}

export class Unknowns {
  readonly list: Unknown[] = [];
  /** Where each is if the arm is as its files say. */
  readonly nominal: number[] = [];
  readonly servoBeliefs: Belief[] = [];
  readonly loadBeliefs: Belief[] = [];
  /** Per joint of the arm. One that is not fitted has none. */
  readonly servos: ServoUnknown[][];
  readonly bodies: Body[];
  readonly movingMass: number;
  readonly masses: number[];
  readonly payload: number;
  /** Per entry of `fittedZeros`. */
  readonly zeros: number[];

  /** `arm` has no fit. `fitted` and `fittedZeros` list its joints. */
  constructor(
    private readonly arm: Arm,
    fitted: readonly number[],
    readonly fittedZeros: readonly number[],
  ) {
    this.servos = arm.joints.map((_, joint) => (fitted.includes(joint) ? this.addServo(joint) : []));
    this.bodies = movingBodies(arm.robot);
    this.movingMass = sum(this.bodies.map(({ mass }) => mass));
    this.masses = this.bodies.map(() => this.addLoad(1, SPREADS.mass, 0));
    this.payload = this.addLoad(0, SPREADS.payload * (this.movingMass || 1), 0);
    this.zeros = fittedZeros.map((joint) =>
      this.addLoad(0, SPREADS.zero * arm.joints[joint].scale, -Infinity),
    );
  }

  /** In the order of the shares of a joint's load. */
  get loads(): number[] {
    return [...this.masses, this.payload, ...this.zeros];
  }

  indexOf(joint: number, parameter: ParameterName): number {
    return this.servos[joint].find(({ name }) => name === parameter)?.index ?? -1;
  }

  gainAt(x: Vector, joint: number): number {
    return Math.exp(x[this.indexOf(joint, 'stiffness')]) / this.arm.servos[joint].stiffness;
  }

  servoAt(x: Vector, joint: number): ServoParameters {
    const servo = { ...this.arm.servos[joint] };
    const gain = this.gainAt(x, joint);
    for (const { name, index, floor } of this.servos[joint]) {
      const { isTorque, highest = Infinity } = PRIORS[name];
      const value = Math.exp(x[index]) - floor;
      // At its bound, rounding leaves a trace of the floor.
      servo[name] = value < 1e-9 * floor ? 0 : clamp(value * (isTorque ? gain : 1), 0, highest);
    }
    return servo;
  }

  /** Per joint of the arm. */
  zerosAt(x: Vector): number[] {
    return range(this.arm.joints.length).map((joint) =>
      this.fittedZeros.includes(joint) ? x[this.zeros[this.fittedZeros.indexOf(joint)]] : 0,
    );
  }

  private addServo(joint: number): ServoUnknown[] {
    const nominal = this.arm.servos[joint];
    const entries = (Object.keys(PRIORS) as ParameterName[])
      .map((name) => ({ name, floor: PRIORS[name].floor(nominal, this.arm.joints[joint].scale) }))
      .filter(({ name, floor }) => nominal[name] + floor > 0)
      .map(({ name, floor }) => {
        const { spread, highest = Infinity } = PRIORS[name];
        const index = this.add(
          Math.log(nominal[name] + floor),
          spread,
          Math.log(floor),
          Math.log(highest + floor),
        );
        return { name, floor, index };
      });
    const stiffness = entries.filter(({ name }) => name === 'stiffness').map(({ index }) => index);
    return entries.map((entry) => {
      const { isTorque, followsStiffness, spread } = PRIORS[entry.name];
      const terms = isTorque ? [entry.index, ...stiffness] : [entry.index];
      const believed = followsStiffness ? [entry.index] : terms;
      this.servoBeliefs.push({
        unknowns: believed,
        mean: sum(believed.map((index) => this.nominal[index])),
        spread,
      });
      return { ...entry, terms };
    });
  }

  private addLoad(mean: number, spread: number, lowest: number): number {
    const index = this.add(mean, spread, lowest, Infinity);
    this.loadBeliefs.push({ unknowns: [index], mean, spread });
    return index;
  }

  private add(nominal: number, spread: number, lowest: number, highest: number): number {
    this.nominal.push(nominal);
    this.list.push({
      lower: Math.max(lowest, nominal - REACH * spread),
      upper: Math.min(highest, nominal + REACH * spread),
      step: DIFFERENCE_STEP * spread,
    });
    return this.list.length - 1;
  }
}
