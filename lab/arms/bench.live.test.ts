import { expect, test, vi } from 'vitest';
import { droplabJson } from '../../testing/cli.ts';
import { openLab } from '../../testing/lab.ts';
import { expectClose } from '../../testing/numeric.ts';

const soon = (check) => vi.waitFor(check, { timeout: 120_000, interval: 50 });
const statuses = async (call) => (await call('listSweeps')).map(({ status }) => status);

test('a sweep on an arm needs the word, has the arm to itself, and waits after a restart', async () => {
  const first = await openLab();
  await droplabJson(first.root, 'arm', 'add', 'bench', '--preset', 'yam', '--port', 'virtual');
  const request = {
    name: 'real',
    spec: { scenario: 'arm-reach', arm: 'bench', seeds: 2, settings: { episodes: 0 } },
  };
  await expect(first.call('startSweep', request)).rejects.toThrow('may not move without your word');
  const watch = ({ lab, call }) => lab.subscribe(({ type }) => type === 'arm' && call('watchArm'));
  watch(first);
  const folder = await first.call('startSweep', { ...request, confirmed: true });
  await soon(() => expect(first.events.some(({ arm }) => arm?.state === 'moving')).toBe(true));
  await expect(
    first.call('startRun', { scenario: 'arm-reach', settings: {}, arm: 'bench', confirmed: true }),
  ).rejects.toThrow(/bench/);
  await first.lab.close();

  const second = await openLab(first.root);
  watch(second);
  expect([await statuses(second.call), second.lab.bench.isConnected]).toEqual([['waiting'], false]);
  await expect(second.call('resumeSweep', { folder })).rejects.toThrow('may not move without your word');
  await second.call('resumeSweep', { folder, confirmed: true });
  await soon(async () => expect(await statuses(second.call)).toEqual(['finished']));
  expect(await second.call('listRuns')).toMatchObject(
    [1, 2].map(() => ({ status: 'finished', plant: 'virtual-arm' })),
  );
});

test("a dragged pose of an arm's twin is sent to the arm, on the user's word", async () => {
  const { lab, call, root } = await openLab();
  await droplabJson(root, 'arm', 'add', 'bench', '--preset', 'yam', '--port', 'virtual');
  let view;
  lab.subscribe(({ arm }) => arm && ((view = arm), call('watchArm')));
  await call('connectArm', { name: 'bench' });
  await soon(() => expect(view).toBeDefined());
  const { summary, start } = await call('getRobot', { file: view.robotFile });
  const pull = { grip: { link: 'tip', point: [0, 0, 0] }, target: [0.3, 0.05, 0.25] };
  const { q } = await call('poseRobot', { file: view.robotFile, q: start.q, pull });
  const request = {
    name: 'bench',
    q: Object.fromEntries(summary.coordinates.map(({ name }, i) => [name, q[i]])),
  };
  await expect(call('sendArmTo', request)).rejects.toThrow('confirmed');
  await call('sendArmTo', { ...request, confirmed: true });
  await soon(() => expectClose(view.poses.at(-1).position, pull.target, 0, 0.03));
});
