import { expect, test } from 'vitest';
import { droplabJson, words } from '../testing/cli.ts';
import { scratchFolder } from '../testing/scratch.ts';

test.each(['auto', 'mpc'])('arm-reach learns on a virtual arm under --policy %s', async (policy) => {
  const home = await scratchFolder();
  await droplabJson(home, ...words('arm add bench --preset so101 --port virtual'));
  const command = `run arm-reach --arm bench --yes --policy ${policy} --seed 1 --episodes 4 --until-solved`;
  const summary = await droplabJson(home, ...words(command));
  expect(summary).toMatchObject({
    status: 'finished',
    solved: true,
    plant: 'virtual-arm',
    partialEpisodes: [],
  });
  expect(summary.episodes.at(-1).choice.policy.search).toBe('ilqr');
});
