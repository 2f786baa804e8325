import { PROTOCOL_1, PROTOCOL_2, type Framing } from './servo-framing.ts';

export const PROTOCOL_NAMES = ['feetech', 'dynamixel1', 'dynamixel2', 'damiao', 'odrive'] as const;
export type Protocol = (typeof PROTOCOL_NAMES)[number];

/** The keys of a motor in an arm file that only some protocols use. */
export const PROTOCOL_KEYS = ['stiffness', 'damping', 'mode', 'gains', 'peakCurrent', 'peakTorque'] as const;
export type ProtocolKey = (typeof PROTOCOL_KEYS)[number];

export type LerobotFamily = 'feetech' | 'dynamixel';

type Wiring = { wire: 'serial'; framing: Framing; hasSyncRead: boolean } | { wire: 'can' };

/** No fact is optional, so a new protocol does not compile until each has been looked up. */
export type ProtocolFacts = Wiring & {
  /** Whether a motor under position control keeps its last goal when the host falls silent. */
  holdsWithoutHost: boolean;
  /** Who sets the timeout after which a motor stops by itself. */
  watchdog: 'none' | 'driver' | 'user';
  /** Whether its driver must be told `bus.firmware`. */
  needsFirmware: boolean;
  lastId: number;
  neededKeys: readonly ProtocolKey[];
  optionalKeys: readonly ProtocolKey[];
  /** The highest value of `gains`, or 0 if the driver sets none. */
  highestGain: number;
  /** The sign with which a stored offset is added to the raw angle, or 0 if the motor stores none. */
  offsetSign: -1 | 0 | 1;
  /** The largest offset, in ticks, that its register holds, and that the motor heeds in its mode 3. */
  largestOffset: { stored: number; inMode3: number };
  /** Whether it reads its angle within one turn, so that the reading jumps at the encoder's seam. */
  wrapsAtSeam: boolean;
  /** What LeRobot calls these motors, or null if it has no calibration files for them. */
  lerobotFamily: LerobotFamily | null;
};

const NO_OFFSET = { stored: 0, inMode3: Infinity };

export const PROTOCOLS = {
  feetech: {
    wire: 'serial',
    framing: PROTOCOL_1,
    hasSyncRead: true,
    holdsWithoutHost: true,
    watchdog: 'none',
    needsFirmware: false,
    lastId: 252,
    neededKeys: [],
    optionalKeys: ['gains'],
    highestGain: 254,
    offsetSign: -1,
    largestOffset: { stored: 2047, inMode3: Infinity },
    wrapsAtSeam: true,
    lerobotFamily: 'feetech',
  },
  dynamixel1: {
    wire: 'serial',
    framing: PROTOCOL_1,
    hasSyncRead: false,
    holdsWithoutHost: true,
    watchdog: 'none',
    needsFirmware: false,
    lastId: 252,
    neededKeys: [],
    optionalKeys: [],
    highestGain: 0,
    offsetSign: 0,
    largestOffset: NO_OFFSET,
    wrapsAtSeam: true,
    lerobotFamily: null,
  },
  dynamixel2: {
    wire: 'serial',
    framing: PROTOCOL_2,
    hasSyncRead: true,
    holdsWithoutHost: true,
    watchdog: 'driver',
    needsFirmware: false,
    lastId: 252,
    neededKeys: [],
    optionalKeys: ['mode', 'gains'],
    highestGain: 16_383,
    offsetSign: 1,
    largestOffset: { stored: 1_044_479, inMode3: 1024 },
    wrapsAtSeam: false,
    lerobotFamily: 'dynamixel',
  },
  damiao: {
    wire: 'can',
    holdsWithoutHost: false,
    watchdog: 'driver',
    needsFirmware: false,
    lastId: 252,
    neededKeys: ['stiffness', 'damping'],
    optionalKeys: ['peakTorque'],
    highestGain: 0,
    offsetSign: 0,
    largestOffset: NO_OFFSET,
    wrapsAtSeam: false,
    lerobotFamily: null,
  },
  odrive: {
    wire: 'can',
    // It holds only while its watchdog is off, and CANSimple cannot tell whether it is.
    holdsWithoutHost: false,
    watchdog: 'user',
    needsFirmware: true,
    lastId: 62,
    neededKeys: ['peakCurrent', 'peakTorque'],
    optionalKeys: [],
    highestGain: 0,
    offsetSign: 0,
    largestOffset: NO_OFFSET,
    wrapsAtSeam: false,
    lerobotFamily: null,
  },
} as const satisfies Record<Protocol, ProtocolFacts>;

export type ServoProtocol = {
  [Name in Protocol]: (typeof PROTOCOLS)[Name]['wire'] extends 'serial' ? Name : never;
}[Protocol];
export type CanProtocol = Exclude<Protocol, ServoProtocol>;
