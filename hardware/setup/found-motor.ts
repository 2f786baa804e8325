import type { ServoProtocol } from '../protocols/servo-models.ts';

export interface FoundMotor {
  protocol: ServoProtocol | 'damiao' | 'odrive';
  /** On CAN, the bus's bit rate. */
  baud: number;
  id: number;
  /** A name such as STS3215; the model's number if that is not known; null if the motor does not tell. */
  model: string | null;
}
