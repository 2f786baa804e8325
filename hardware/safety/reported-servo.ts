import type { Arm } from '../arms/arm.ts';
import { holdsWithoutHost } from '../arms/config.ts';
import { isServoProtocol } from '../protocols/servo-models.ts';
import { constantsOf } from '../servos/measured.ts';
import type { ServoParameters } from '../servos/parameters.ts';

/** A smart servo is as stiff as its P gain times its supply. A fitted stiffness stands, since it was measured on this arm. */
export function reportedServo(
  { config, joints, servos }: Arm,
  i: number,
  gainP: number | undefined,
  supply: number | null | undefined,
): ServoParameters {
  const { protocol } = config.bus;
  const { name, motor } = joints[i];
  const isFitted = config.fit?.joints[name]?.stiffness !== undefined;
  if (isFitted || !isServoProtocol(protocol) || !holdsWithoutHost(config)) return servos[i];
  const usual = constantsOf(protocol, motor.model);
  // Gains that the arm's file gives are written before the torque comes on, and its servo has them already.
  const byGain = gainP && !motor.gains ? gainP / usual.gainP : 1;
  const bySupply = supply ? supply / usual.supply : 1;
  return { ...servos[i], stiffness: servos[i].stiffness * byGain * bySupply };
}
