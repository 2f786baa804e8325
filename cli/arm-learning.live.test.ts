import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { startDroplab, words } from '../testing/cli.ts';
import { distance, emulated, episodeOf } from '../testing/emulated-arm.ts';
import { withoutSocat } from '../testing/wires.ts';

describe.skipIf(withoutSocat)('through serialport on a pty', () => {
  test.each([['so101', '--fault', 'lostReplies=0.05'], ['yam']])(
    'arm-reach learns on a virtual %s',
    async (kind, ...flags) => {
      const { home, add, tell } = await emulated(kind, ...flags);
      await add();
      const run = startDroplab(
        home,
        ...words('run arm-reach --arm bench --yes --seed 1 --episodes 7 --until-solved --json'),
      );
      const result = run.saying(/^\{.*\}\n/);
      // The last look before the result: after it, an arm that needs its host is on its way to park.
      let tip;
      do ({ tip } = await tell('where'));
      while (!(await Promise.race([result, sleep(50)])));
      const { folder, ...summary } = JSON.parse((await result)[0]);
      expect(summary).toMatchObject({ solved: true, plant: 'virtual-arm', arm: 'bench' });
      expect((await run.finished).status).toBe(0);
      expect((await tell('where')).enabled.every((isOn) => isOn === (kind === 'so101'))).toBe(true);

      const { frames, states, plantLog } = await episodeOf(folder, `000${summary.solvedEpisode}`);
      const goal = frames[0].slice(-7, -4);
      expect(distance(tip, goal)).toBeLessThan(0.02);
      expect(distance(goal, { so101: [0.33, 0, 0.17], yam: [0.334, 0, 0.308] }[kind])).toBeGreaterThan(0.15);
      for (const joint of [3, 4, 5])
        expect(Math.abs(states.at(-1)[joint] - states[0][joint])).toBeGreaterThan(0.3);
      expect(plantLog.times).toHaveLength(21);
      expect(plantLog.times.at(-1)).toBeGreaterThan(3.9);
      if (kind === 'so101') expect(Object.values(plantLog.lostReplies).every((lost) => lost > 0)).toBe(true);
    },
  );
});
