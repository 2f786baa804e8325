import type { ArmConfig, Protocol } from '../arms/config.ts';

export interface FoundMotor {
  protocol: Protocol;
  /** On CAN, the bus's bit rate. */
  baud: number;
  id: number;
  /** A name such as STS3215; the model's number if that is not known; null if the motor does not tell. */
  model: string | null;
}

/** The joints whose motor is not among those found, at its id and its rate. */
export function missingJoints({ bus, motors }: ArmConfig, found: readonly FoundMotor[]): string[] {
  const isFound = (wanted: number): boolean =>
    found.some(({ protocol, baud, id }) => protocol === bus.protocol && baud === bus.baud && id === wanted);
  return Object.keys(motors).filter((joint) => !isFound(motors[joint].id));
}
