import { expect, test } from 'vitest';
import { readPreset } from '../../hardware/arms/arm-file.ts';
import { scanFor } from './scanning.ts';

test('the motors of a CAN arm are looked for on a CAN interface, which is not taken for a serial port', async () => {
  const { config } = await readPreset('yam');
  await expect(scanFor(config, 'can_none_such')).rejects.toThrow(/SocketCAN interface|ip link/);
});
