import { badInput } from '../../core/errors.ts';
import { PROTOCOL_2 } from '../protocols/servo-framing.ts';
import { radiansToTicks, RPM, ticksToRadians, type ServoModel } from '../protocols/servo-models.ts';
import { DYNAMIXEL_2 } from '../protocols/servo-registers.ts';
import type { ServoLink } from '../transports/link.ts';
import {
  motorName,
  type Command,
  type Control,
  type Motor,
  type MotorBus,
  type Reading,
} from './motor-bus.ts';
import { FAULT_BITS, faultsIn } from './motor-faults.ts';
import type { RegisterLedger } from './register-ledger.ts';
import { ServoBus } from './servo-bus.ts';
import { calibrationOf } from './servo-calibration.ts';
import { ratingOf, ServoGroup, type Block, type Values } from './servo-group.ts';
import { ServoSettings, type Setting } from './servo-settings.ts';

type Name = keyof typeof DYNAMIXEL_2;
type Status = Pick<Reading, 'enabled' | 'faults'>;

export const DYNAMIXEL_2_UNITS = {
  speed: 0.229 * RPM,
  acceleration: (214.577 * RPM) / 60,
  fullPwm: 885,
  watchdogMs: 20,
  alertBit: 0x80,
};
export const DYNAMIXEL_2_MODES = { torque: 0, velocity: 1, position: 3, cappedCurrent: 5 };
const GOAL_REGISTERS = { position: 'goal', velocity: 'goalSpeed', torque: 'goalCurrent' } as const;
const GAINS = ['gainP', 'gainI', 'gainD'] as const;
/** With this bit of the drive mode, the profile registers are times, and cap nothing. */
const TIMED_PROFILE = 0x04;
/** With this one, a write to a goal register turns the torque on, and two of the caps are such registers. */
const TORQUE_BY_GOAL = 0x08;
/** Milliseconds. A servo that is told positions is safe without a host for longer. */
const WATCHDOG = { position: 1_000, velocity: 100, torque: 100 };
/** The torque switch and the errors lie far from the position, so they are read only in one cycle of so many. */
const STATUS_EVERY = 10;

/** N·m per count of the load and current registers. */
export function torqueUnit({ peakTorque, current }: ServoModel): number {
  return peakTorque * (current ? current.unit / current.peak : 0.001);
}

function statusOf(block: Block<Name>): Status {
  const faults = faultsIn(block.get('hardwareError'), FAULT_BITS.dynamixel2);
  return {
    enabled: block.get('torque') === 1,
    faults: block.get('watchdog') < 0 ? [...faults, 'watchdog'] : faults,
  };
}

/** Dynamixel X servos on Protocol 2.0. */
export async function openDynamixel2(
  link: ServoLink,
  motors: readonly Motor[],
  control: Control,
  ledger: RegisterLedger,
): Promise<MotorBus> {
  const servos = new ServoGroup<Name>(new ServoBus(link, PROTOCOL_2), 'dynamixel2', DYNAMIXEL_2, motors);
  const models = await servos.identify();
  const modes = motors.map(
    ({ mode }) => (control === 'position' ? mode : undefined) ?? DYNAMIXEL_2_MODES[control],
  );
  const usesCurrent = modes.map(
    (mode) => mode === DYNAMIXEL_2_MODES.torque || mode === DYNAMIXEL_2_MODES.cappedCurrent,
  );
  const unfit = models.findIndex(({ current }, i) => usesCurrent[i] && !current);
  if (unfit >= 0)
    throw badInput(
      motorName(motors[unfit]),
      `is an ${models[unfit].name}, which cannot control its current`,
      'Use position control in mode 3 or 4.',
    );

  const counts = {
    position: (value: number) => radiansToTicks(value),
    velocity: (value: number) => Math.trunc(value / DYNAMIXEL_2_UNITS.speed),
    torque: (value: number, i: number) => Math.trunc(value / torqueUnit(models[i])),
  }[control];
  const goalsOf = (commands: readonly (Command | undefined)[]): Values =>
    commands.map((command, i) => command && counts(command[control], i));
  let statuses: (Status | undefined)[] = [];
  let cycle = 0;
  const calibration = calibrationOf(servos);
  const settings = new ServoSettings(servos, ledger);
  const gainsP = await servos.read('gainP');
  const limits = await servos.requireAll(['pwmLimit', 'currentLimit']);
  /** A limit of 0 is not put back, since the servo could then not move at all. */
  const limitOf = (name: Name, i: number): number | undefined =>
    limits.get(name)?.[i] === 0 ? undefined : limits.get(name)?.[i];
  /** A servo refuses a cap above its own limit. */
  const within = (name: Name, i: number, cap: number): number =>
    Math.min(Math.ceil(cap), limitOf(name, i) ?? Infinity);
  const zeros = motors.map(() => 0);
  /** A change of mode resets all of these. */
  const tuning: Setting<Name>[] = [
    {
      name: 'goalPwm',
      values: motors.map(({ caps }, i) =>
        usesCurrent[i] ? undefined : within('pwmLimit', i, caps.torque * DYNAMIXEL_2_UNITS.fullPwm),
      ),
      atPowerOn: motors.map((_, i) => limitOf('pwmLimit', i) ?? DYNAMIXEL_2_UNITS.fullPwm),
    },
    {
      name: 'goalCurrent',
      values: motors.map(({ caps }, i) =>
        modes[i] === DYNAMIXEL_2_MODES.cappedCurrent
          ? within('currentLimit', i, (caps.torque * models[i].peakTorque) / torqueUnit(models[i]))
          : undefined,
      ),
      atPowerOn: motors.map((_, i) => limitOf('currentLimit', i)),
    },
    {
      name: 'profileAcceleration',
      values: motors.map(({ caps }) => Math.ceil(caps.acceleration / DYNAMIXEL_2_UNITS.acceleration)),
      atPowerOn: zeros,
      isMark: true,
    },
    {
      name: 'profileSpeed',
      values: motors.map(({ caps }) => Math.ceil(caps.speed / DYNAMIXEL_2_UNITS.speed)),
      atPowerOn: zeros,
      isMark: true,
    },
    ...GAINS.map((name, term) => ({ name, values: motors.map(({ gains }) => gains?.[term]) })),
  ];
  const tuningNames = tuning.map(({ name }) => name);
  const withModes = (driveModes: Values): Setting<Name>[] => [
    { name: 'mode', values: modes },
    { name: 'driveMode', values: driveModes },
    ...tuning,
  ];

  return {
    ratings: models.map((model, i) => ({ ...ratingOf(model), gainP: gainsP[i] })),
    lost: servos.lost,
    calibration: {
      read: () => calibration.read(),
      async write(values) {
        await calibration.write(values);
        // A servo heeds a large offset only in the right mode, so the mode is a lasting part of its calibration.
        await servos.change('mode', (_, i) => values[i] && modes[i]);
        for (const [i, { id }] of motors.entries()) if (values[i]) ledger.forget(id, 'mode');
      },
    },

    async exchange(commands, patience) {
      await servos.write(GOAL_REGISTERS[control], goalsOf(commands));
      const blocks = await servos.blocks('load', 'temperature', patience);
      // A servo that was silent may have restarted, and an alert says that there is a fault to read.
      statuses = blocks.map((block, i) =>
        block && !(block.error & DYNAMIXEL_2_UNITS.alertBit) ? statuses[i] : undefined,
      );
      if (++cycle % STATUS_EVERY === 0 || blocks.some((block, i) => block && !statuses[i]))
        statuses = (await servos.blocks('torque', 'watchdog', patience)).map((block, i) =>
          block ? statusOf(block) : statuses[i],
        );
      return blocks.map((block, i) => {
        const status = statuses[i];
        return (
          block &&
          status && {
            position: ticksToRadians(block.get('position')),
            velocity: block.get('speed') * DYNAMIXEL_2_UNITS.speed,
            torque: block.get('load') * torqueUnit(models[i]),
            temperature: block.get('temperature'),
            voltage: block.get('voltage') / 10,
            ...status,
          }
        );
      });
    },

    async prepare() {
      const driveModes = (await servos.read('driveMode')).map(
        (bits) => bits & ~(TIMED_PROFILE | TORQUE_BY_GOAL),
      );
      const before = await settings.remember(withModes(driveModes));
      // A change of mode resets the gains and the caps, so it comes first, and what it has reset is noted too.
      await servos.change('mode', (_, i) => modes[i]);
      await servos.change('driveMode', (_, i) => driveModes[i]);
      const after = await servos.requireAll(tuningNames);
      const isReset = modes.map((mode, i) => mode !== before.get('mode')?.[i]);
      const reset = tuning.map(({ name, values }) => ({
        name,
        values: values.map((value, i) =>
          isReset[i] && value === undefined ? after.get(name)?.[i] : undefined,
        ),
      }));
      await settings.note(reset, before);
      // A watchdog that has fired refuses the caps until it is cleared.
      await servos.set('watchdog', 0);
      await servos.set('watchdog', WATCHDOG[control] / DYNAMIXEL_2_UNITS.watchdogMs);
      for (const { name, values } of tuning) await servos.set(name, values);
      statuses = [];
    },

    readGoals: async () => (await servos.read('goal')).map((ticks) => ticksToRadians(ticks)),

    async enable(commands) {
      await servos.set(GOAL_REGISTERS[control], goalsOf(commands));
      await servos.set('torque', 1);
      statuses = [];
    },

    async disable() {
      await servos.set('torque', 0);
      statuses = [];
    },

    restore: () =>
      settings.restore(withModes([]), async ({ originals, changes }) => {
        // The watchdog comes first, since one that has fired refuses the caps.
        await servos.set(
          'watchdog',
          originals('mode').map((mode) => (mode === undefined ? undefined : 0)),
        );
        await servos.set('mode', changes('mode'));
        // This is read anew, since a change of mode has reset it.
        const present = await servos.snapshot(tuningNames);
        for (const name of tuningNames)
          await servos.set(
            name,
            originals(name).map((value, i) => (value === present.get(name)?.[i] ? undefined : value)),
          );
        // This comes last, or the caps might turn the torque on again.
        await servos.set('driveMode', changes('driveMode'));
      }),

    // The manual does not say whether a servo keeps holding once its watchdog has fired.
    leave: () => servos.set('watchdog', 0),
  };
}
