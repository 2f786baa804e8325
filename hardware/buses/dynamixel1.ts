import { clamp } from '../../core/math/vectors.ts';
import { PROTOCOL_1 } from '../protocols/servo-framing.ts';
import { radiansToTicks, RPM, ticksToRadians } from '../protocols/servo-models.ts';
import { DYNAMIXEL_1 } from '../protocols/servo-registers.ts';
import type { ServoLink } from '../transports/link.ts';
import type { Command, Motor, MotorBus } from './motor-bus.ts';
import { FAULT_BITS, faultsIn } from './motor-faults.ts';
import { ServoBus } from './servo-bus.ts';
import { ratingOf, ServoGroup, type Values } from './servo-group.ts';

export const DYNAMIXEL_1_FULL = 1023;

/** MX and AX servos on Protocol 1.0. They have no watchdog, so they are only ever given positions. */
export async function openDynamixel1(link: ServoLink, motors: readonly Motor[]): Promise<MotorBus> {
  const servos = new ServoGroup<keyof typeof DYNAMIXEL_1>(
    new ServoBus(link, PROTOCOL_1),
    'dynamixel1',
    DYNAMIXEL_1,
    motors,
  );
  const models = await servos.identify();
  const speedUnits = models.map(({ rpm = 1 }) => rpm * RPM);
  const lastTicks = models.map(({ centre = 2048 }) => 2 * centre - 1);
  const goalsOf = (commands: readonly (Command | undefined)[]): Values =>
    commands.map(
      (command, i) => command && clamp(radiansToTicks(command.position, models[i]), 0, lastTicks[i]),
    );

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
      const [low, high] = [await servos.read('minPosition'), await servos.read('maxPosition')];
      await servos.change('maxPosition', (_, i) => (low[i] === high[i] ? lastTicks[i] : undefined));
      await servos.change('minPosition', (_, i) => (low[i] === high[i] ? 0 : undefined));
      await servos.set(
        'torqueLimit',
        motors.map(({ caps }) => Math.ceil(caps.torque * DYNAMIXEL_1_FULL)),
      );
      await servos.set(
        'goalSpeed',
        motors.map(({ caps }, i) => Math.min(DYNAMIXEL_1_FULL, Math.ceil(caps.speed / speedUnits[i]))),
      );
    },

    async enable(commands) {
      await servos.set('goal', goalsOf(commands));
      await servos.set('torque', 1);
    },

    disable: () => servos.set('torque', 0),
  };
}
