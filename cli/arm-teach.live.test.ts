import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { droplab, droplabJson, words } from '../testing/cli.ts';
import { scratchFolder } from '../testing/scratch.ts';

test('a Koch is given a camera, led, recorded and replayed from a terminal', async () => {
  const home = await scratchFolder();
  const run = (line) => droplabJson(home, ...words(line));
  await run('arm add bench --preset koch --port virtual');
  await run('arm add lead --preset koch-leader --port virtual');
  await run('arm sheet');
  expect(await readFile(join(home, 'markers.svg'), 'utf8')).toContain('width="190mm"');
  expect((await run('arm camera bench --yes')).error).toBeLessThan(0.004);

  expect((await droplab(home, ...words('arm teleoperate bench --leader lead'))).stderr).toContain('--yes');
  expect(await run('arm record bench --leader lead --out push --yes')).toMatchObject({ recorded: [1] });
  expect(await run('arm recordings push --delete 1')).toMatchObject({ episodes: [] });
  const { episodes } = await run('arm recordings push --restore 1');
  expect(episodes).toMatchObject([{ number: 1, source: 'leader', markers: [{ id: 0 }] }]);
  const { joints } = await run('replay push');
  expect(Math.max(...joints.map(({ error }) => error))).toBeLessThan(0.05);
});
