import { clamp } from '../../core/math/vectors.ts';
import { PROTOCOL_1 } from '../protocols/servo-framing.ts';
import { radiansToTicks, TICKS_PER_TURN, ticksToRadians, TURN } from '../protocols/servo-models.ts';
import { FEETECH } from '../protocols/servo-registers.ts';
import type { ServoLink } from '../transports/link.ts';
import type { Command, Motor, MotorBus } from './motor-bus.ts';
import { FAULT_BITS, faultsIn } from './motor-faults.ts';
import type { RegisterLedger } from './register-ledger.ts';
import { ServoBus } from './servo-bus.ts';
import { calibrationOf } from './servo-calibration.ts';
import { ratingOf, ServoGroup, type Values } from './servo-group.ts';
import { ServoSettings, type Setting } from './servo-settings.ts';

type Name = keyof typeof FEETECH;

const TICK = TURN / TICKS_PER_TURN;
export const FEETECH_UNITS = { speed: TICK, acceleration: 100 * TICK, fullTorque: 1000, multiTurnBit: 0x10 };
const POSITION_MODE = 0;
/** A gripper's cap is at most this share of the load that trips its overload protection. */
const OVERLOAD_MARGIN = 0.8;
const LOCKED = 1;
const GAINS = ['gainP', 'gainI', 'gainD'] as const;

/** Feetech STS servos. They have no watchdog, so they are only ever given positions. */
export async function openFeetech(
  link: ServoLink,
  motors: readonly Motor[],
  ledger: RegisterLedger,
): Promise<MotorBus> {
  const servos = new ServoGroup<Name>(new ServoBus(link, PROTOCOL_1), 'feetech', FEETECH, motors);
  const models = await servos.identify();
  const calibration = calibrationOf(servos);
  const goalsOf = (commands: readonly (Command | undefined)[]): Values =>
    commands.map((command) => command && clamp(radiansToTicks(command.position), 0, TICKS_PER_TURN - 1));
  const settings = new ServoSettings(servos, ledger);
  const zeros = motors.map(() => 0);
  const maxTorques = (await servos.read('maxTorque')).map((most) => most || FEETECH_UNITS.fullTorque);
  const gainsP = await servos.read('gainP');
  const overloads = await servos.read('overloadTorque');
  const torqueCaps = motors.map(({ caps, grips }, i) =>
    grips && overloads[i] > 0 ? Math.min(caps.torque, (OVERLOAD_MARGIN * overloads[i]) / 100) : caps.torque,
  );
  const caps: Setting<Name>[] = [
    {
      name: 'torqueLimit',
      values: torqueCaps.map((cap, i) => Math.min(maxTorques[i], Math.ceil(cap * FEETECH_UNITS.fullTorque))),
      atPowerOn: maxTorques,
    },
    {
      name: 'acceleration',
      values: motors.map(({ caps }) =>
        Math.min(254, Math.ceil(caps.acceleration / FEETECH_UNITS.acceleration)),
      ),
      atPowerOn: zeros,
      isMark: true,
    },
    {
      name: 'goalSpeed',
      values: motors.map(({ caps }) => Math.min(3_400, Math.ceil(caps.speed / FEETECH_UNITS.speed))),
      atPowerOn: zeros,
      isMark: true,
    },
  ];
  const gains = GAINS.map((name, term): Setting<Name> => ({
    name,
    values: motors.map((motor) => motor.gains?.[term]),
  }));
  const all: Setting<Name>[] = [
    { name: 'lock', values: motors.map(() => LOCKED) },
    { name: 'mode', values: motors.map(() => POSITION_MODE) },
    ...gains,
    ...caps,
  ];

  return {
    ratings: models.map((model, i) => ({ ...ratingOf(model), gainP: gainsP[i] })),
    lost: servos.lost,

    async exchange(commands, patience) {
      await servos.write('goal', goalsOf(commands));
      return (await servos.blocks('torque', 'temperature', patience)).map(
        (block, i) =>
          block && {
            position: ticksToRadians(block.get('position')),
            velocity: block.get('speed') * FEETECH_UNITS.speed,
            torque: (block.get('load') / FEETECH_UNITS.fullTorque) * models[i].peakTorque,
            temperature: block.get('temperature'),
            voltage: block.get('voltage') / 10,
            enabled: block.get('torque') === 1,
            faults: faultsIn(block.error, FAULT_BITS.feetech),
          },
      );
    },

    async prepare() {
      await settings.remember(all);
      // The mode and the gains lie in EEPROM. While that is locked, a power cycle undoes what is written.
      await servos.set('lock', LOCKED);
      // The mode comes before the caps: in speed mode, the speed cap would be a command.
      await servos.change('mode', () => POSITION_MODE);
      for (const { name, values } of [...gains, ...caps]) await servos.set(name, values);
    },

    readGoals: async () => (await servos.read('goal')).map((ticks) => ticksToRadians(ticks)),

    async enable(commands) {
      await servos.set('goal', goalsOf(commands));
      await servos.set('torque', 1);
    },

    disable: () => servos.set('torque', 0),

    // The lock comes last, so that nothing before it reaches the EEPROM.
    restore: () =>
      settings.restore(all, async ({ changes }) => {
        for (const { name } of all.toReversed()) await servos.set(name, changes(name));
      }),

    calibration: {
      read: () => calibration.read(),
      async write(values) {
        await servos.set('lock', 0);
        try {
          await servos.change('phase', (phase, i) => values[i] && phase & ~FEETECH_UNITS.multiTurnBit);
          await calibration.write(values);
        } finally {
          await servos.set('lock', 1);
        }
      },
    },
  };
}
