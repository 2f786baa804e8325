import { describe, expect, test } from 'vitest';
import { droplabJson, words } from '../testing/cli.ts';
import { emulated, episodeOf } from '../testing/emulated-arm.ts';
import { withoutSocat } from '../testing/wires.ts';

describe.skipIf(withoutSocat)('through serialport on a pty', () => {
  test.each(['koch', 'mx28', 'odrive'])('%s drives an episode', async (kind) => {
    const { home, add } = await emulated(kind);
    await add();
    const { folder } = await droplabJson(
      home,
      ...words('run arm-reach --arm bench --yes --seed 2 --episodes 0'),
    );
    const { states, actions } = await episodeOf(folder, '0001');
    for (const joint of [0, 1, 2]) {
      const commanded = 0.2 * actions.reduce((total, action) => total + action[joint], 0);
      expect(Math.abs(states.at(-1)[3 + joint] - states[0][3 + joint] - commanded)).toBeLessThan(0.1);
      expect(
        Math.max(...states.map((state) => Math.abs(state[3 + joint] - states[0][3 + joint]))),
      ).toBeGreaterThan(0.05);
    }
  });
});
