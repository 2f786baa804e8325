import type { ServoProtocol } from './protocol-table.ts';

export type { ServoProtocol };

export interface ServoModel {
  name: string;
  /** Stall torque in N·m. Torques are estimated from it, so they are rough. */
  peakTorque: number;
  /** The supply that it is made for. */
  volts: readonly [number, number];
  /** Amperes at stall, and per count of its current registers. Left out if it measures no current. */
  current?: { peak: number; unit: number };
  /** 4096 if left out. */
  ticksPerTurn?: number;
  /** The reading at the middle of its travel; 2048 if left out. */
  centre?: number;
  /** Revolutions a minute per count of its speed registers, on Protocol 1.0. */
  rpm?: number;
}

const XM = { volts: [9.5, 16], unit: 2.69e-3 } as const;
const XL330 = { volts: [3.7, 6.5], current: { peak: 1.47, unit: 1e-3 } } as const;

function xm(name: string, peakTorque: number, peak: number): ServoModel {
  return { name, peakTorque, volts: XM.volts, current: { peak, unit: XM.unit } };
}

/** By the number in a servo's model register. */
export const SERVO_MODELS: Record<ServoProtocol, Partial<Record<number, ServoModel>>> = {
  feetech: {
    // Sold for 7.4 V and for 12 V under one number. The torque and the lowest voltage are the weaker one's.
    777: { name: 'STS3215', peakTorque: 1.9, volts: [4, 14] },
    2825: { name: 'STS3250', peakTorque: 4.9, volts: [6, 14] },
  },
  dynamixel1: {
    12: {
      name: 'AX-12',
      peakTorque: 1.5,
      volts: [9, 13],
      ticksPerTurn: (1023 * 360) / 300,
      centre: 512,
      rpm: 0.111,
    },
    29: { name: 'MX-28', peakTorque: 2.5, volts: XM.volts, rpm: 0.114 },
  },
  dynamixel2: {
    30: { name: 'MX-28', peakTorque: 2.5, volts: XM.volts },
    1020: xm('XM430-W350', 4.1, 2.3),
    1030: xm('XM430-W210', 3, 2.3),
    1060: { name: 'XL430-W250', peakTorque: 1.5, volts: [6.5, 13] },
    1120: xm('XM540-W270', 10.6, 4.4),
    1130: xm('XM540-W150', 7.3, 4.4),
    1190: { name: 'XL330-M077', peakTorque: 0.215, ...XL330 },
    1200: { name: 'XL330-M288', peakTorque: 0.52, ...XL330 },
  },
};

export const TICKS_PER_TURN = 4096;
export const TURN = 2 * Math.PI;
/** One revolution a minute, in rad/s. */
export const RPM = TURN / 60;

type Encoder = Pick<ServoModel, 'ticksPerTurn' | 'centre'>;

export function ticksToRadians(
  ticks: number,
  { ticksPerTurn = TICKS_PER_TURN, centre = 2048 }: Encoder = {},
): number {
  return ((ticks - centre) * TURN) / ticksPerTurn;
}

export function radiansToTicks(
  radians: number,
  { ticksPerTurn = TICKS_PER_TURN, centre = 2048 }: Encoder = {},
): number {
  return Math.floor(centre + (radians * ticksPerTurn) / TURN + 0.5);
}

export function isServoProtocol(protocol: string): protocol is ServoProtocol {
  return Object.hasOwn(SERVO_MODELS, protocol);
}
