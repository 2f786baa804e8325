import { badInput } from '../../core/errors.ts';
import { clamp } from '../../core/math/vectors.ts';
import { finite, float32At, float32Bytes, littleEndian, unsigned, type Bytes } from './bytes.ts';
import type { CanFrame } from './can.ts';

// CANSimple, in ODrive's own units: turns, turns/s, N·m, A and V.

export const ODRIVE_COMMANDS = {
  heartbeat: 0x01,
  estop: 0x02,
  state: 0x07,
  estimates: 0x09,
  modes: 0x0b,
  position: 0x0c,
  velocity: 0x0d,
  torque: 0x0e,
  limits: 0x0f,
  current: 0x14,
  supply: 0x17,
  clearErrors: 0x18,
};

/** Each is two numbers: position and velocity; wanted and measured current; volts and amps. */
export type OdriveReading = 'estimates' | 'current' | 'supply';

/** The calibration states are left out on purpose: they move the motor. */
export const ODRIVE_STATES = { idle: 1, closedLoop: 8 };
export const ODRIVE_CONTROLS = { torque: 1, velocity: 2, position: 3 };
const INPUT_MODES = { direct: 1, velocityRamp: 2, filter: 3, trapezoid: 5, torqueRamp: 6 };
const NODES = 64;

export interface OdriveHeartbeat {
  node: number;
  axisError: number;
  axisState: number;
  trajectoryDone: boolean;
  /** Firmware 0.5 only. */
  motorError?: boolean;
  encoderError?: boolean;
  controllerError?: boolean;
  /** Firmware 0.6 only. */
  procedureResult?: number;
}

function thousandths(value: number): number[] {
  return littleEndian(Math.trunc(clamp(1000 * finite(value), -32_767, 32_767)), 2);
}

/** The frames of one axis. */
export class OdriveNode {
  constructor(readonly node: number) {
    if (!(Number.isInteger(node) && node >= 0 && node < NODES))
      throw badInput(`ODrive node ${node}`, 'cannot be addressed', `Give a number from 0 to ${NODES - 1}.`);
  }

  /** Sets an error, so the torque drops. */
  estop(): CanFrame {
    return this.frame('estop');
  }

  clearErrors(): CanFrame {
    return this.frame('clearErrors', [0]);
  }

  setState(state: keyof typeof ODRIVE_STATES): CanFrame {
    return this.frame('state', [...littleEndian(ODRIVE_STATES[state], 4), 0, 0, 0, 0]);
  }

  setModes(control: keyof typeof ODRIVE_CONTROLS, input: keyof typeof INPUT_MODES): CanFrame {
    return this.frame('modes', [
      ...littleEndian(ODRIVE_CONTROLS[control], 4),
      ...littleEndian(INPUT_MODES[input], 4),
    ]);
  }

  setPosition(position: number, velocity = 0, torque = 0): CanFrame {
    return this.frame('position', [
      ...float32Bytes(position),
      ...thousandths(velocity),
      ...thousandths(torque),
    ]);
  }

  setVelocity(velocity: number, torque = 0): CanFrame {
    return this.frame('velocity', float32Bytes(velocity, torque));
  }

  setTorque(torque: number): CanFrame {
    return this.frame('torque', float32Bytes(torque, 0));
  }

  setLimits(velocity: number, current: number): CanFrame {
    return this.frame('limits', float32Bytes(velocity, current));
  }

  poll(reading: OdriveReading): CanFrame {
    return { ...this.frame(reading), remoteLength: 8 };
  }

  /** The reading, if the frame carries it. */
  read(reading: OdriveReading, { id, data, extended }: CanFrame): [number, number] | undefined {
    if (extended || id !== this.frame(reading).id || data.length !== 8) return undefined;
    return [float32At(data, 0), float32At(data, 4)];
  }

  private frame(command: keyof typeof ODRIVE_COMMANDS, data: Bytes = []): CanFrame {
    return { id: (this.node << 5) | ODRIVE_COMMANDS[command], data };
  }
}

/** `node`, `axisError` and `axisState` are laid out alike in both firmwares, though the error's bits differ. */
export function odriveHeartbeat(
  { id, data, extended }: CanFrame,
  firmware: '0.5' | '0.6',
): OdriveHeartbeat | undefined {
  if (extended || (id & 0x1f) !== ODRIVE_COMMANDS.heartbeat || data.length < 7) return undefined;
  const common = { node: id >> 5, axisError: unsigned(data.slice(0, 4)), axisState: data[4] };
  const [motorError, encoderError, controllerError] = data.slice(5).map((byte) => (byte & 1) === 1);
  return firmware === '0.5'
    ? { ...common, motorError, encoderError, controllerError, trajectoryDone: data[7] >= 0x80 }
    : { ...common, procedureResult: data[5], trajectoryDone: (data[6] & 1) === 1 };
}
