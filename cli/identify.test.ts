import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withFit } from '../hardware/identify/dynamics.ts';
import { calibratedByDesign } from '../hardware/virtual/mounting.ts';
import { armOf } from '../testing/arms.ts';
import { droplab, droplabJson, words } from '../testing/cli.ts';
import { swayedTwin } from '../testing/motion.ts';
import { scratchFolder } from '../testing/scratch.ts';

test('identify fits a table, saves what --out asks for, and a run takes the saved twin', async () => {
  const home = await scratchFolder();
  const arm = calibratedByDesign(await armOf('so101'));
  const episodes = await swayedTwin(
    withFit(arm, { joints: { elbow_flex: { stiffness: 3 } }, payload: 0 }),
    12,
  );
  const names = arm.joints.map(({ name }) => name);
  const header = ['episode', 'time', ...names, ...names.map((name) => `${name}_goal`)];
  const rows = episodes.flatMap(({ times, positions, commands }, episode) =>
    times.map((time, row) => [episode, time, ...positions[row], ...commands[row]]),
  );
  await writeFile(join(home, 'log.csv'), [header, ...rows].join('\n'));

  const outputs = words('--out fit.yaml --out fit.xml --out fit.html --out fit.svg');
  const found = await droplabJson(home, ...words('identify log.csv --preset so101'), ...outputs);
  expect(found).toMatchObject({ units: 'radians', fitted: { episodes: 3 }, heldOut: { episodes: 1 } });
  expect(found.joints[2].errorAfter).toBeLessThan(found.joints[2].errorBefore / 4);
  const saved = (name) => readFile(join(home, name), 'utf8');
  expect(await saved('fit.xml')).toContain('<position name="elbow_flex"');
  expect(await saved('fit.html')).toContain('twin after the fit');
  expect(await saved('fit.svg')).toContain('The data could not fix');

  const { folder } = await droplabJson(home, ...words('run arm-reach --twin fit.yaml --episodes 0'));
  const manifest = JSON.parse(await readFile(join(folder, 'run.json'), 'utf8'));
  expect(manifest.source.twin.config.fit).toEqual(found.fit);
});

test.each([
  ['identify log.csv', /needs to know the arm/],
  ['identify log.csv --preset so101 --store', /--store.*needs an arm/],
  ['identify log.csv --preset so101 --out fit.pdf', /no ending that says what to save/],
  ['identify log.json --preset so101 --out log.json', /would be lost/],
])('%s is refused', async (line, cause) => {
  const home = await scratchFolder();
  for (const name of ['log.csv', 'log.json']) await writeFile(join(home, name), '1');
  expect(await droplab(home, ...words(line))).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(cause),
  });
});
