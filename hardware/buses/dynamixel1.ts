import { clamp } from '../../core/math/vectors.ts';
import { PROTOCOL_1 } from '../protocols/servo-framing.ts';
import { radiansToTicks, RPM, ticksToRadians } from '../protocols/servo-models.ts';
import { DYNAMIXEL_1 } from '../protocols/servo-registers.ts';
import type { ServoLink } from '../transports/link.ts';
import type { Command, Motor, MotorBus } from './motor-bus.ts';
import { FAULT_BITS, faultsIn } from './motor-faults.ts';
import type { RegisterLedger } from './register-ledger.ts';
import { ServoBus } from './servo-bus.ts';
import { ratingOf, ServoGroup, type Values } from './servo-group.ts';
import { ServoSettings, type Setting } from './servo-settings.ts';

type Name = keyof typeof DYNAMIXEL_1;

export const DYNAMIXEL_1_FULL = 1023;

/** MX and AX servos on Protocol 1.0. They have no watchdog, so they are only ever given positions. */
export async function openDynamixel1(
  link: ServoLink,
  motors: readonly Motor[],
  ledger: RegisterLedger,
): Promise<MotorBus> {
  const servos = new ServoGroup<Name>(new ServoBus(link, PROTOCOL_1), 'dynamixel1', DYNAMIXEL_1, motors);
  const models = await servos.identify();
  const speedUnits = models.map(({ rpm = 1 }) => rpm * RPM);
  const lastTicks = models.map(({ centre = 2048 }) => 2 * centre - 1);
  const goalsOf = (commands: readonly (Command | undefined)[]): Values =>
    commands.map(
      (command, i) => command && clamp(radiansToTicks(command.position, models[i]), 0, lastTicks[i]),
    );
  const settings = new ServoSettings(servos, ledger);
  const maxTorques = (await servos.read('maxTorque')).map((most) => most || DYNAMIXEL_1_FULL);
  const caps: Setting<Name>[] = [
    {
      name: 'torqueLimit',
      values: motors.map(({ caps }, i) => Math.min(maxTorques[i], Math.ceil(caps.torque * DYNAMIXEL_1_FULL))),
      atPowerOn: maxTorques,
      isMark: true,
    },
    {
      name: 'goalSpeed',
      values: motors.map(({ caps }, i) => Math.min(DYNAMIXEL_1_FULL, Math.ceil(caps.speed / speedUnits[i]))),
      atPowerOn: motors.map(() => 0),
      isMark: true,
    },
  ];
  /** The limits that put the chosen servos in joint mode. */
  const jointMode = (isChosen: readonly boolean[]): Setting<Name>[] => [
    { name: 'maxPosition', values: isChosen.map((chosen, i) => (chosen ? lastTicks[i] : undefined)) },
    { name: 'minPosition', values: isChosen.map((chosen) => (chosen ? 0 : undefined)) },
  ];

  return {
    ratings: models.map(ratingOf),
    lost: servos.lost,

    async exchange(commands, patience) {
      await servos.write('goal', goalsOf(commands));
      return (await servos.blocks('torque', 'temperature', patience)).map(
        (block, i) =>
          block && {
            position: ticksToRadians(block.get('position'), models[i]),
            velocity: block.get('speed') * speedUnits[i],
            torque: (block.get('load') / DYNAMIXEL_1_FULL) * models[i].peakTorque,
            temperature: block.get('temperature'),
            voltage: block.get('voltage') / 10,
            enabled: block.get('torque') === 1,
            faults: faultsIn(block.error, FAULT_BITS.dynamixel1),
          },
      );
    },

    async prepare() {
      // The mode first: for a wheel, the speed cap would be a command. Equal limits mean a wheel, or many turns.
      const low = await servos.read('minPosition');
      const high = await servos.read('maxPosition');
      const limits = jointMode(low.map((limit, i) => limit === high[i]));
      await settings.remember([...limits, ...caps]);
      for (const { name, values } of limits) await servos.change(name, (_, i) => values[i]);
      for (const { name, values } of caps) await servos.set(name, values);
    },

    readGoals: async () => (await servos.read('goal')).map((ticks, i) => ticksToRadians(ticks, models[i])),

    async enable(commands) {
      await servos.set('goal', goalsOf(commands));
      await servos.set('torque', 1);
    },

    disable: () => servos.set('torque', 0),

    restore: () =>
      settings.restore([...jointMode([]), ...caps], async ({ originals, changes }) => {
        await servos.set('goalSpeed', changes('goalSpeed'));
        // A write of the speed may switch the torque on, and a wheel would then turn.
        await servos.set(
          'torque',
          originals('goalSpeed').map((speed) => (speed === undefined ? undefined : 0)),
        );
        for (const name of ['torqueLimit', 'minPosition', 'maxPosition'] as const)
          await servos.set(name, changes(name));
      }),
  };
}
