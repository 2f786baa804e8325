import { clamp } from '../../core/math/vectors.ts';
import { finite, float32At, float32Bytes, littleEndian, startsWith, unsigned } from './bytes.ts';
import type { CanFrame } from './can.ts';

/** The ± spans of a motor's fields, in rad, rad/s and N·m. They are settings: read them from the motor. */
export type DamiaoRanges = Record<'position' | 'velocity' | 'torque', number>;

/** The motor applies stiffness·(position − q) + damping·(velocity − qd) + torque. */
export type MitCommand = Record<keyof DamiaoRanges | 'stiffness' | 'damping', number>;

export interface DamiaoFeedback extends Record<
  keyof DamiaoRanges | 'driverCelsius' | 'rotorCelsius',
  number
> {
  /** The low four bits of the motor's id. */
  id: number;
  /** 0 disabled, 1 enabled, and from 8 a fault. */
  state: number;
}

export const DAMIAO_REGISTERS = {
  feedbackId: { number: 7, type: 'integer' },
  motorId: { number: 8, type: 'integer' },
  timeout: { number: 9, type: 'integer' },
  mode: { number: 10, type: 'integer' },
  positionRange: { number: 21, type: 'float' },
  velocityRange: { number: 22, type: 'float' },
  torqueRange: { number: 23, type: 'float' },
} as const;
export type DamiaoRegister = keyof typeof DAMIAO_REGISTERS;

/** By the torque range that each leaves the factory with. */
export const DAMIAO_MODELS: Partial<Record<number, string>> = {
  5: 'DM3507',
  10: 'DM4310',
  20: 'DM6006',
  28: 'DM4340',
  40: 'DM8006',
  54: 'DM8009',
};

/** N·m. A model that is not given, or not known, is taken for the DM4310. */
export function damiaoPeakTorque(model = ''): number {
  return Number(Object.entries(DAMIAO_MODELS).find(([, name]) => name === model.toUpperCase())?.[0] ?? 10);
}

const ORDERS = { clearError: 0xfb, enable: 0xfc, disable: 0xfd, storeZero: 0xfe };
const ORDER_PREFIX = Array<number>(7).fill(0xff);
export const DAMIAO_SERVICE = { id: 0x7ff, read: 0x33, write: 0x55, poll: 0xcc };
const POSITION_VELOCITY_OFFSET = 0x100;
const MAX_GAIN = { stiffness: 500, damping: 5 };

function toCounts(value: number, low: number, high: number, bits: number): number {
  return finite(Math.floor(((clamp(finite(value), low, high) - low) * (2 ** bits - 1)) / (high - low)));
}

function signedCounts(values: DamiaoRanges, ranges: DamiaoRanges): number[] {
  const signed = (field: keyof DamiaoRanges, bits: number): number =>
    toCounts(values[field], -ranges[field], ranges[field], bits);
  return [signed('position', 16), signed('velocity', 12), signed('torque', 12)];
}

function fromCounts(counts: number, range: number, bits: number): number {
  return (counts * 2 * range) / (2 ** bits - 1) - range;
}

export function damiaoOrder(id: number, order: keyof typeof ORDERS): CanFrame {
  return { id, data: [...ORDER_PREFIX, ORDERS[order]] };
}

export function damiaoMit(id: number, command: MitCommand, ranges: DamiaoRanges): CanFrame {
  const [p, v, t] = signedCounts(command, ranges);
  const [kp, kd] = (['stiffness', 'damping'] as const).map((gain) =>
    toCounts(command[gain], 0, MAX_GAIN[gain], 12),
  );
  const data = [p >> 8, p, v >> 4, (v << 4) | (kp >> 8), kp, kd >> 4, (kd << 4) | (t >> 8), t].map(
    (byte) => byte & 0xff,
  );
  // With all else saturated, four torques spell orders such as "store zero". The next lower one is sent instead.
  if (startsWith(data, ORDER_PREFIX) && Object.values(ORDERS).includes(data[7]))
    data[7] = ORDERS.clearError - 1;
  return { id, data };
}

export function damiaoPositionVelocity(id: number, position: number, velocity: number): CanFrame {
  return { id: id + POSITION_VELOCITY_OFFSET, data: float32Bytes(position, velocity) };
}

export function damiaoFeedback({ data }: CanFrame, ranges: DamiaoRanges): DamiaoFeedback | undefined {
  if (data.length !== 8) return undefined;
  return {
    id: data[0] & 0xf,
    state: data[0] >> 4,
    position: fromCounts((data[1] << 8) | data[2], ranges.position, 16),
    velocity: fromCounts((data[3] << 4) | (data[4] >> 4), ranges.velocity, 12),
    torque: fromCounts(((data[4] & 0xf) << 8) | data[5], ranges.torque, 12),
    driverCelsius: data[6],
    rotorCelsius: data[7],
  };
}

function service(id: number, code: number, register = 0, value = [0, 0, 0, 0]): CanFrame {
  return { id: DAMIAO_SERVICE.id, data: [...littleEndian(id, 2), code, register, ...value] };
}

/** Asks for feedback without commanding. */
export function damiaoPoll(id: number): CanFrame {
  return service(id, DAMIAO_SERVICE.poll);
}

export function damiaoRead(id: number, register: DamiaoRegister): CanFrame {
  return service(id, DAMIAO_SERVICE.read, DAMIAO_REGISTERS[register].number);
}

export function damiaoWrite(id: number, register: DamiaoRegister, value: number): CanFrame {
  const { number, type } = DAMIAO_REGISTERS[register];
  return service(
    id,
    DAMIAO_SERVICE.write,
    number,
    type === 'float' ? float32Bytes(value) : littleEndian(value, 4),
  );
}

/** The register's value, if the frame answers that read or write. */
export function damiaoAnswer(request: CanFrame, { id, data }: CanFrame): number | undefined {
  if (id === DAMIAO_SERVICE.id || data.length !== 8 || !startsWith(data, request.data.slice(0, 4)))
    return undefined;
  const register = Object.values(DAMIAO_REGISTERS).find(({ number }) => number === data[3]);
  return register?.type === 'float' ? float32At(data, 4) : unsigned(data.slice(4));
}

/** A late answer about a register comes on the feedback id, and would read as a position near −PMAX. */
export function isDamiaoAnswer(id: number, { data }: CanFrame): boolean {
  return (
    startsWith(data, littleEndian(id, 2)) &&
    (data[2] === DAMIAO_SERVICE.read || data[2] === DAMIAO_SERVICE.write)
  );
}

// The motor's side, for virtual arms.

export function damiaoOrderIn({ data }: CanFrame): keyof typeof ORDERS | undefined {
  const orders = Object.keys(ORDERS) as (keyof typeof ORDERS)[];
  return startsWith(data, ORDER_PREFIX) ? orders.find((order) => ORDERS[order] === data[7]) : undefined;
}

export function damiaoMitIn({ data }: CanFrame, ranges: DamiaoRanges): MitCommand {
  return {
    position: fromCounts((data[0] << 8) | data[1], ranges.position, 16),
    velocity: fromCounts((data[2] << 4) | (data[3] >> 4), ranges.velocity, 12),
    stiffness: ((((data[3] & 0xf) << 8) | data[4]) * MAX_GAIN.stiffness) / 0xfff,
    damping: (((data[5] << 4) | (data[6] >> 4)) * MAX_GAIN.damping) / 0xfff,
    torque: fromCounts(((data[6] & 0xf) << 8) | data[7], ranges.torque, 12),
  };
}

export function damiaoFeedbackBytes(feedback: DamiaoFeedback, ranges: DamiaoRanges): number[] {
  const [p, v, t] = signedCounts(feedback, ranges);
  const { state, id, driverCelsius, rotorCelsius } = feedback;
  return [
    (state << 4) | (id & 0xf),
    p >> 8,
    p,
    v >> 4,
    (v << 4) | (t >> 8),
    t,
    driverCelsius,
    rotorCelsius,
  ].map((byte) => byte & 0xff);
}
