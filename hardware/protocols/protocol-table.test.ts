import { expect, test } from 'vitest';
import { armOf, benchOf, EVERY_PROTOCOL, goHome, pass } from '../../testing/arms.ts';
import { holdsWithoutHost } from '../arms/config.ts';
import { connectOver } from '../connection.ts';
import { scriptedLink } from '../../testing/wires.ts';
import { PROTOCOL_NAMES } from './protocol-table.ts';

test('the arms of the tests cover every protocol', async () => {
  const arms = await Promise.all(EVERY_PROTOCOL.map((kind) => armOf(kind)));
  expect(arms.map(({ config }) => config.bus.protocol).sort()).toEqual([...PROTOCOL_NAMES].sort());
});

test.each(EVERY_PROTOCOL)('%s holds without a host only if the table says so', async (kind) => {
  const { supervisor, virtual, arm } = await benchOf(kind);
  await goHome(supervisor);
  // An ODrive's owner may have turned its watchdog on.
  if (kind === 'odrive') for (const motor of virtual.motors) motor.watchdog = 0.5;
  virtual.setFaults({ unplugged: true });
  await pass(1.2);
  expect(virtual.motors.every(({ isEnabled }) => isEnabled)).toBe(holdsWithoutHost(arm.config));
});

test('servos on a CAN link are refused, and are not opened as another kind of motor', async () => {
  const can = scriptedLink(() => []);
  await expect(connectOver(await armOf('so101'), { can }, 'can0')).rejects.toThrow(
    'can0: is a CAN interface, and feetech servos are serial',
  );
  expect(can.sent).toEqual([]);
});
