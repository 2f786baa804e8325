import type { Arm } from '../arms/arm.ts';
import { nominalServo } from '../arms/nominal-servo.ts';
import { geared, type ServoParameters } from '../servos/parameters.ts';
import type { MotorBuild } from './motor.ts';

/** How a virtual arm differs from the usual one of its kind. Its twin is not told. */
export interface Variation {
  /** Changes a joint's parameters. `nominal` has them under the usual gain and supply. */
  servo?: ((index: number, nominal: ServoParameters) => ServoParameters) | undefined;
  /** Kilograms at the tip. */
  payload?: number | undefined;
  /** Volts, for servos. By default each has its model's usual supply. */
  supply?: number | undefined;
}

/** A stored fit plays no part: it describes the arm, and does not make it. */
export function buildOf({ config, joints }: Arm, index: number, { servo }: Variation): MotorBuild {
  const { gearing } = joints[index].config;
  const nominal = nominalServo({ ...config, control: 'position' }, joints[index].config);
  const own = servo ? geared(servo(index, geared(nominal, gearing)), 1 / gearing) : nominal;
  const { delay, friction, loadFriction, backlash, armature } = own;
  return {
    ...{ delay, friction, loadFriction, backlash, armature },
    // What a motor's own controller damps is not part of its build.
    damping: Math.max(0, own.damping - nominal.velocityFeed),
    stiffnessRatio: own.stiffness / nominal.stiffness,
    torqueRatio: own.maxTorque / nominal.maxTorque,
  };
}
