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
import { ServoBus } from './servo-bus.ts';
import { calibrationOf } from './servo-calibration.ts';
import { ratingOf, ServoGroup, type Block, type Values } from './servo-group.ts';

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
/** With this bit of the drive mode, the profile registers are times, and cap nothing. */
const TIMED_PROFILE = 0x04;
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

  return {
    ratings: models.map(ratingOf),
    lost: servos.lost,
    calibration: calibrationOf(servos),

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
      // A change of mode resets the gains and the caps, so it comes first.
      await servos.change('mode', (_, i) => modes[i]);
      await servos.change('driveMode', (bits) => bits & ~TIMED_PROFILE);
      // A watchdog that has fired refuses the caps until it is cleared.
      await servos.set('watchdog', 0);
      await servos.set('watchdog', WATCHDOG[control] / DYNAMIXEL_2_UNITS.watchdogMs);
      await servos.set(
        'goalPwm',
        motors.map(({ caps }, i) =>
          usesCurrent[i] ? undefined : Math.ceil(caps.torque * DYNAMIXEL_2_UNITS.fullPwm),
        ),
      );
      await servos.set(
        'goalCurrent',
        motors.map(({ caps }, i) =>
          modes[i] === DYNAMIXEL_2_MODES.cappedCurrent
            ? Math.ceil((caps.torque * models[i].peakTorque) / torqueUnit(models[i]))
            : undefined,
        ),
      );
      await servos.set(
        'profileAcceleration',
        motors.map(({ caps }) => Math.ceil(caps.acceleration / DYNAMIXEL_2_UNITS.acceleration)),
      );
      await servos.set(
        'profileSpeed',
        motors.map(({ caps }) => Math.ceil(caps.speed / DYNAMIXEL_2_UNITS.speed)),
      );
      for (const [term, name] of (['gainP', 'gainI', 'gainD'] as const).entries())
        await servos.set(
          name,
          motors.map(({ gains }) => gains?.[term]),
        );
      statuses = [];
    },

    async enable(commands) {
      await servos.set(GOAL_REGISTERS[control], goalsOf(commands));
      await servos.set('torque', 1);
      statuses = [];
    },

    async disable() {
      await servos.set('torque', 0);
      statuses = [];
    },

    // The manual does not say whether a servo keeps holding once its watchdog has fired.
    leave: () => servos.set('watchdog', 0),
  };
}
