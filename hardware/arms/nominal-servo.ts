import { damiaoPeakTorque } from '../protocols/damiao.ts';
import type { Protocol, ServoProtocol } from '../protocols/protocol-table.ts';
import { brushlessMechanics, ODRIVE_GAINS } from '../servos/brushless.ts';
import { constantsOf, servoAt } from '../servos/measured.ts';
import { geared, servoSchema, type ServoParameters } from '../servos/parameters.ts';
import type { ArmConfig, MotorConfig } from './config.ts';
import { usableGains } from './unusable-keys.ts';

type Nominal = (arm: ArmConfig, motor: MotorConfig, share: number) => ServoParameters;

function smartServo(protocol: ServoProtocol): Nominal {
  return (arm, motor, share) => {
    const constants = constantsOf(protocol, motor.model);
    // A servo with a P of zero would hold nothing, and the model divides by its stiffness.
    const gainP = usableGains(arm, motor)?.[0];
    return servoAt(constants, { gainP: gainP === undefined ? undefined : Math.max(1, gainP), share });
  };
}

const damiao: Nominal = (_, { model, peakTorque, stiffness = 1, damping = 0, gravity }, share) => {
  const peak = peakTorque ?? damiaoPeakTorque(model);
  const mechanics = brushlessMechanics('damiao', peak);
  return {
    ...mechanics,
    delay: 0,
    backlash: 0,
    stiffness,
    damping: mechanics.damping + damping,
    maxTorque: share * peak,
    gravityFeed: gravity,
    velocityFeed: damping,
  };
};

/** Its integrator takes up the arm's weight, as feed-forward would. */
const odrive: Nominal = (_, { peakTorque = 1 }, share) => {
  const mechanics = brushlessMechanics('odrive', peakTorque);
  const damping = ODRIVE_GAINS.speed * peakTorque;
  return {
    ...mechanics,
    delay: 0,
    backlash: 0,
    stiffness: ODRIVE_GAINS.position * damping,
    damping: mechanics.damping + damping,
    maxTorque: share * peakTorque,
    gravityFeed: 1,
    velocityFeed: damping,
  };
};

const NOMINAL: Record<Protocol, Nominal> = {
  feetech: smartServo('feetech'),
  dynamixel1: smartServo('dynamixel1'),
  dynamixel2: smartServo('dynamixel2'),
  damiao,
  odrive,
};

/** The share of its peak torque that Droplab lets a motor give. */
export function torqueShare(arm: ArmConfig, motor: MotorConfig): number {
  return motor.torque ?? arm.limits.torque;
}

/** The arm as another program drives it, with the whole torque of its motors. */
export function withoutTorqueCaps(arm: ArmConfig): ArmConfig {
  const motors = Object.entries(arm.motors).map(([name, motor]) => [name, { ...motor, torque: 1 }] as const);
  return { ...arm, motors: Object.fromEntries(motors) };
}

/** What is known of a motor before it has been identified, at its own shaft. */
export function nominalServo(arm: ArmConfig, motor: MotorConfig): ServoParameters {
  const servo = NOMINAL[arm.bus.protocol](arm, motor, torqueShare(arm, motor));
  if (arm.control === 'position') return servo;
  // The host closes the loop, and feeds the weight and the speed forward. In velocity mode the motor's integrator does.
  const ownGains = arm.control === 'torque' && {
    stiffness: motor.stiffness ?? servo.stiffness,
    velocityFeed: motor.damping ?? 0,
    damping: servo.damping - servo.velocityFeed + (motor.damping ?? 0),
    gravityFeed: motor.gravity,
  };
  return { ...servo, gravityFeed: 1, velocityFeed: servo.damping, ...ownGains };
}

/** A joint's servo, with what identification has found in place of the nominal values. */
export function fittedServo(arm: ArmConfig, joint: string, motor: MotorConfig): ServoParameters {
  const servo = geared(nominalServo(arm, motor), motor.gearing);
  const fitted = new Map(Object.entries(arm.fit?.joints ?? {})).get(joint) ?? {};
  for (const name of servoSchema.keyof().options) {
    const value = fitted[name];
    if (value !== undefined) servo[name] = name === 'maxTorque' ? value * torqueShare(arm, motor) : value;
  }
  return servo;
}
