import {
  fromSignMagnitude,
  littleEndian,
  toSignMagnitude,
  twosComplement,
  unsigned,
  type Bytes,
} from './bytes.ts';

/** Address, size in bytes, and for a signed value its sign bit or its being in two's complement. */
export type Register = readonly [address: number, size: number, sign?: number | 'complement'];
export type RegisterTable<Name extends string> = Readonly<Record<Name, Register>>;

/** STS series. Below address 40 is EEPROM, which keeps only what is written while `lock` is 0. */
export const FEETECH = {
  model: [3, 2],
  id: [5, 1],
  baud: [6, 1],
  minPosition: [9, 2],
  maxPosition: [11, 2],
  /** What `torqueLimit` is at power-on. */
  maxTorque: [16, 2],
  phase: [18, 1],
  gainP: [21, 1],
  gainD: [22, 1],
  gainI: [23, 1],
  /** present = raw − offset, modulo 4096 */
  offset: [31, 2, 11],
  mode: [33, 1],
  /** Percent. A load that stays above this trips the overload protection. */
  overloadTorque: [36, 1],
  torque: [40, 1],
  /** 8.7°/s² a count; 0 is unlimited. */
  acceleration: [41, 1],
  goal: [42, 2, 15],
  /** Ticks a second. */
  goalSpeed: [46, 2, 15],
  /** Thousandths, as is `load`. */
  torqueLimit: [48, 2],
  lock: [55, 1],
  position: [56, 2, 15],
  speed: [58, 2, 15],
  load: [60, 2, 10],
  voltage: [62, 1],
  temperature: [63, 1],
} as const satisfies RegisterTable<string>;

/** MX and AX series: https://emanual.robotis.com/docs/en/dxl/mx/mx-28/ */
export const DYNAMIXEL_1 = {
  model: [0, 2],
  id: [3, 1],
  baud: [4, 1],
  /** With both 0 the servo is a wheel. */
  minPosition: [6, 2],
  maxPosition: [8, 2],
  /** What `torqueLimit` is at power-on. */
  maxTorque: [14, 2],
  torque: [24, 1],
  goal: [30, 2],
  /** 0 is full speed for a joint. */
  goalSpeed: [32, 2, 10],
  /** 1023 is full, as for `load`. */
  torqueLimit: [34, 2],
  position: [36, 2],
  speed: [38, 2, 10],
  load: [40, 2, 10],
  voltage: [42, 1],
  temperature: [43, 1],
} as const satisfies RegisterTable<string>;

/** X series: https://emanual.robotis.com/docs/en/dxl/x/xm430-w350/ Below address 64 is EEPROM, written with torque off. */
export const DYNAMIXEL_2 = {
  model: [0, 2],
  id: [7, 1],
  baud: [8, 1],
  driveMode: [10, 1],
  mode: [11, 1],
  /** present = raw + offset */
  offset: [20, 4, 'complement'],
  /** What `goalPwm` and `goalCurrent` are at power-on. */
  pwmLimit: [36, 2],
  currentLimit: [38, 2],
  maxPosition: [48, 4],
  minPosition: [52, 4],
  torque: [64, 1],
  hardwareError: [70, 1],
  gainD: [80, 2],
  gainI: [82, 2],
  gainP: [84, 2],
  /** 20 ms a count; −1 once it has fired. */
  watchdog: [98, 1, 'complement'],
  /** 885 is full. */
  goalPwm: [100, 2, 'complement'],
  goalCurrent: [102, 2, 'complement'],
  goalSpeed: [104, 4, 'complement'],
  /** 0 is unlimited in both. */
  profileAcceleration: [108, 4],
  profileSpeed: [112, 4],
  goal: [116, 4, 'complement'],
  /** Current; thousandths of the peak torque on a model that measures none. */
  load: [126, 2, 'complement'],
  speed: [128, 4, 'complement'],
  position: [132, 4, 'complement'],
  voltage: [144, 2],
  temperature: [146, 1],
} as const satisfies RegisterTable<string>;

/** By the code in the `baud` register. Feetech's higher codes are left out, since sources disagree on them. */
export const BAUD_CODES = {
  feetech: new Map([1_000_000, 500_000, 250_000, 128_000, 115_200].entries()),
  dynamixel1: new Map([
    [1, 1_000_000],
    [3, 500_000],
    [7, 250_000],
    [16, 115_200],
    [34, 57_600],
    [207, 9_600],
  ]),
  dynamixel2: new Map([9_600, 57_600, 115_200, 1_000_000, 2_000_000, 3_000_000, 4_000_000].entries()),
};

export function encodeRegister([, size, sign]: Register, value: number): number[] {
  return littleEndian(typeof sign === 'number' ? toSignMagnitude(value, sign) : value, size);
}

/** `bytes` are the registers from address `first` on. */
export function decodeRegister([address, size, sign]: Register, bytes: Bytes, first = 0): number {
  const own = bytes.slice(address - first, address - first + size);
  if (sign === 'complement') return twosComplement(own);
  return sign === undefined ? unsigned(own) : fromSignMagnitude(unsigned(own), sign);
}
