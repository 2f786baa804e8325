import { Random } from '../../core/math/random.ts';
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

/** Servos and a payload that differ from the nominal ones by what the seed draws. */
export function randomVariation(arm: Arm, seed: number): Variation {
  const random = new Random(seed);
  const factor = (least: number, most: number): number => least * (most / least) ** random.uniform();
  const draws = arm.joints.map(({ scale }) => ({
    stiffness: factor(0.7, 2.5),
    damping: factor(0.7, 1.5),
    friction: factor(0.5, 2),
    loadFriction: factor(0.5, 1.5),
    backlash: random.uniform(0.002, 0.025) * scale,
    delay: random.uniform(0.004, 0.03),
  }));
  const moving = arm.robot.links.slice(1).reduce((total, { inertial }) => total + inertial.mass, 0);
  return {
    // Up to a tenth of the arm's own moving mass.
    payload: random.uniform(0, 0.1) * moving,
    servo(index, nominal) {
      const { stiffness, damping, friction, loadFriction, backlash, delay } = draws[index];
      return {
        ...nominal,
        backlash,
        delay,
        stiffness: stiffness * nominal.stiffness,
        damping: nominal.velocityFeed + damping * (nominal.damping - nominal.velocityFeed),
        friction: friction * nominal.friction,
        loadFriction: loadFriction * nominal.loadFriction,
      };
    },
  };
}
