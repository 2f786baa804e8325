import { RPM, SERVO_MODELS, TICKS_PER_TURN, TURN, type ServoProtocol } from '../protocols/servo-models.ts';
import type { ServoParameters } from './parameters.ts';

// A smart servo is a geared DC motor whose firmware sets the duty cycle in proportion to the position error:
//
//   torque = supply · torquePerVolt · clamp(dutyPerRad · P · error, ±1) − damping · speed
//
// Sources:
// [bam] Rhoban/bam, commit 1b5a1ce: bam/params, and the firmware gains that its authors read with an oscilloscope.
// [e-Manual] The specifications in ROBOTIS's e-Manual, by model.
// [Robonine] Robonine's tests of the STS3215 and STS3250, which also quote Feetech's data sheets.

export interface ServoConstants extends Omit<
  ServoParameters,
  'stiffness' | 'maxTorque' | 'gravityFeed' | 'velocityFeed'
> {
  /** Stall torque in N·m, per volt of the supply. */
  torquePerVolt: number;
  /** Duty cycle per rad of error and per count of the P gain. */
  dutyPerRad: number;
  /** The P gain and the supply that such a servo usually has in an arm. */
  gainP: number;
  supply: number;
}

const DEGREE = TURN / 360;
const TICK = TURN / TICKS_PER_TURN;
/** Seconds. None of the sources measures it. It allows for the firmware's cycle and its acceleration ramp. */
const DELAY = 0.01;
/** [e-Manual] An X servo's P gain counts in 128ths of a PWM step per tick, and 885 steps are the full duty. */
const X_DUTY = 1 / (TICK * 128 * 885);
/** [bam] The XL330 was found to have half of that, and the MX series this much. */
const XL330_DUTY = X_DUTY / 2;
const MX_DUTY = 0.158;
/** [e-Manual] That of the XM series. The others are given the same. */
const DYNAMIXEL_BACKLASH = 0.25 * DEGREE;
/** [bam] relates load friction to the motor's torque plus the load's, which is about twice the motor's. */
const BOTH_TORQUES = 2;
/** [bam] The MX-64 under model M3, per N·m of its stall torque at 12 V. It stands in for gears that were not measured. */
const TYPICAL_GEARS = { armature: 0.00205, friction: 0.0186, loadFriction: BOTH_TORQUES * 0.0758 };

/** From a torque constant in N·m/A, a resistance in Ω and a viscous friction. */
function motor(
  torqueConstant: number,
  resistance: number,
  viscous: number,
): Pick<ServoConstants, 'torquePerVolt' | 'damping'> {
  return { torquePerVolt: torqueConstant / resistance, damping: torqueConstant ** 2 / resistance + viscous };
}

/** From a data sheet's stall torque in N·m and its speed without load in rev/min, both at that supply. */
function rated(
  stallTorque: number,
  speed: number,
  supply = 12,
): Omit<ServoConstants, 'dutyPerRad' | 'gainP' | 'backlash'> {
  return {
    supply,
    delay: DELAY,
    torquePerVolt: stallTorque / supply,
    damping: stallTorque / (speed * RPM),
    armature: TYPICAL_GEARS.armature * stallTorque,
    friction: TYPICAL_GEARS.friction * stallTorque,
    loadFriction: TYPICAL_GEARS.loadFriction,
  };
}

function xSeries(stallTorque: number, speed: number, gainP = 800): ServoConstants {
  return { ...rated(stallTorque, speed), dutyPerRad: X_DUTY, gainP, backlash: DYNAMIXEL_BACKLASH };
}

/** [bam] The 7.4 V STS3215 under model M1. LeRobot sets P to 16, and the SO-101's usual supply is 5 V. */
const STS3215: ServoConstants = {
  ...motor(1.2116, 2.6762, 0.0591),
  dutyPerRad: 0.166,
  gainP: 16,
  supply: 5,
  delay: DELAY,
  armature: 0.0284,
  friction: 0.0524,
  loadFriction: TYPICAL_GEARS.loadFriction,
  // [Robonine] measured 0.8° to 0.9° of play. The firmware's dead band is a tick to each side.
  backlash: 0.85 * DEGREE + 2 * TICK,
};

/** [bam] The XL330-M288 under model M3. */
const XL330: ServoConstants = {
  ...motor(0.3804, 3.3801, 0.0044),
  dutyPerRad: XL330_DUTY,
  gainP: 400,
  supply: 5,
  delay: DELAY,
  armature: 0.00192,
  friction: 0.0089,
  loadFriction: BOTH_TORQUES * 0.1217,
  backlash: DYNAMIXEL_BACKLASH,
};

const MX28 = { ...rated(2.5, 55), backlash: DYNAMIXEL_BACKLASH };

/** By protocol and model name. */
export const SERVO_CONSTANTS: Record<string, ServoConstants | undefined> = {
  'feetech STS3215': STS3215,
  'feetech STS3250': { ...STS3215, ...rated(4.9, 75), backlash: 0.5 * DEGREE + 2 * TICK },
  // The AX-12 has no P gain. Its default compliance slope is taken to reach the full duty in 32 steps of 0.29°.
  'dynamixel1 AX-12': {
    ...rated(1.5, 59),
    dutyPerRad: 1 / (32 * 0.29 * DEGREE),
    gainP: 1,
    backlash: DYNAMIXEL_BACKLASH,
  },
  'dynamixel1 MX-28': { ...MX28, dutyPerRad: MX_DUTY, gainP: 32 },
  'dynamixel2 MX-28': { ...MX28, dutyPerRad: X_DUTY, gainP: 850 },
  'dynamixel2 XM430-W350': xSeries(4.1, 46),
  'dynamixel2 XM430-W210': xSeries(3, 77),
  'dynamixel2 XL430-W250': xSeries(1.5, 61, 640),
  'dynamixel2 XM540-W270': xSeries(10.6, 30),
  'dynamixel2 XM540-W150': xSeries(7.3, 53),
  'dynamixel2 XL330-M077': { ...XL330, ...rated(0.215, 383, 5) },
  'dynamixel2 XL330-M288': XL330,
};

/** A servo whose model is not given, or not known, is taken for the protocol's first. */
export function constantsOf(protocol: ServoProtocol, model: string | undefined): ServoConstants {
  const names = [model?.toUpperCase(), ...Object.values(SERVO_MODELS[protocol]).map((each) => each?.name)];
  return names.flatMap((name) => SERVO_CONSTANTS[`${protocol} ${name ?? ''}`] ?? [])[0];
}

/** A servo with that P gain and supply, whose duty cycle is capped at `share`. */
export function servoAt(
  { torquePerVolt, dutyPerRad, gainP: usualGain, supply: usualSupply, ...mechanics }: ServoConstants,
  {
    gainP = usualGain,
    supply = usualSupply,
    share = 1,
  }: Partial<Record<'gainP' | 'supply' | 'share', number | undefined>> = {},
): ServoParameters {
  const stallTorque = supply * torquePerVolt;
  return {
    ...mechanics,
    stiffness: stallTorque * dutyPerRad * gainP,
    maxTorque: share * stallTorque,
    gravityFeed: 0,
    velocityFeed: 0,
  };
}
