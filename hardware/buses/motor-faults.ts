const SUPPORT_AND_CYCLE = 'support the arm, and switch its power off and on';

/** What motors report, in any protocol. */
export const MOTOR_FAULTS = {
  voltage: { cause: 'reports a wrong supply voltage', remedy: 'Check the power supply and its cables.' },
  heat: { cause: 'reports overheating', remedy: 'Let it cool, and lighten its load.' },
  encoder: {
    cause: 'reports a fault of its angle sensor',
    remedy: `Check it for damage, ${SUPPORT_AND_CYCLE}.`,
  },
  current: {
    cause: 'reports too much current',
    remedy: `Look for a jam or a short circuit, ${SUPPORT_AND_CYCLE}.`,
  },
  regeneration: {
    cause: 'reports more braking current than its supply may take back',
    remedy:
      "Lower limits.speed and limits.acceleration, or fit a brake resistor. Check dc_max_negative_current with the maker's tool.",
  },
  overload: { cause: 'reports an overload', remedy: `Remove what it presses against, ${SUPPORT_AND_CYCLE}.` },
  watchdog: {
    cause: 'reports lost communication: its watchdog fired',
    remedy:
      'Check the cables, and that this computer did not stall or sleep; the loop timing has its longest gap.',
  },
  other: { cause: 'reports an error', remedy: `Look it up with the maker's tool, or ${SUPPORT_AND_CYCLE}.` },
};

export type MotorFault = keyof typeof MOTOR_FAULTS;

/** Which bits of an error value stand for each fault. */
export type FaultBits = Partial<Record<MotorFault, number>>;

export const FAULT_BITS = {
  feetech: { voltage: 0x01, encoder: 0x02, heat: 0x04, current: 0x08, overload: 0x20 },
  // The other bits complain of one packet, not of the servo.
  dynamixel1: { voltage: 0x01, heat: 0x04, overload: 0x20 },
  dynamixel2: { voltage: 0x01, heat: 0x04, encoder: 0x08, current: 0x10, overload: 0x20 },
  'odrive 0.5': { watchdog: 0x800, encoder: 0x100, heat: 0x40000 },
  // The pairs are over- and undervoltage, the bus's and the motor's current, and the motor's and the inverter's heat.
  'odrive 0.6': {
    watchdog: 0x1000000,
    voltage: 0x100 | 0x200,
    current: 0x400 | 0x1000,
    regeneration: 0x800,
    heat: 0x2000 | 0x4000,
  },
} satisfies Record<string, FaultBits>;

/** By the state in a Damiao motor's feedback. */
export const DAMIAO_FAULTS: Partial<Record<number, MotorFault>> = {
  8: 'voltage',
  9: 'voltage',
  10: 'current',
  11: 'heat',
  12: 'heat',
  13: 'watchdog',
  14: 'overload',
};

export function faultsIn(error: number, bits: FaultBits): MotorFault[] {
  return error === 0 ? [] : (Object.keys(bits) as MotorFault[]).filter((fault) => error & (bits[fault] ?? 0));
}
