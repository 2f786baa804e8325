import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { droplab, droplabJson, words } from '../testing/cli.ts';
import { writeSlider } from '../testing/scenarios.ts';
import { scratchFolder } from '../testing/scratch.ts';

async function homeWithSlider() {
  const home = await scratchFolder();
  await writeSlider(home, { velocities: "{ x: 'v' }" });
  return home;
}

test('run and show say what was chosen and why, and show prints the equations', async () => {
  const home = await homeWithSlider();
  const run = await droplab(
    home,
    ...words('run slider.ts --seed 1 -d 1 --policy auto --model lagrangian --out a'),
  );
  const { choice, episodes } = await droplabJson(home, 'show', 'a');
  const { stdout } = await droplab(home, 'show', 'a');
  expect(choice).toEqual(episodes[2].choice);
  expect(run.stderr).toMatch(/^episode 2\/3 .* lagrangian model, trajectory policy/m);
  for (const text of [run.stdout, stdout]) {
    expect(text).toContain(`Model: ${choice.model.title}. ${choice.model.reason}`);
    expect(text).toContain(`Policy: trajectory, from the ilqr search. ${choice.policy.reason}`);
  }
  expect(stdout.match(/^ +\d +learning .* lagrangian +[\d.]+% +trajectory$/gm)).toHaveLength(2);
  expect(choice.model.equations).toEqual([expect.stringContaining('v′')]);
  expect(stdout).toContain(choice.model.equations[0]);
});

test('the help gives the default of --model for each policy', async () => {
  const { stdout } = await droplab(await scratchFolder(), 'run', '--help');
  expect(stdout.replace(/\s+/g, ' ')).toContain('[gp under --policy neural, linear, gp, custom; else auto]');
});

test('a sweep over policies and models is compared, exported and unpacked, in both formats of run', async () => {
  const home = await homeWithSlider();
  const vary = 'vary: { policy: [neural, auto], model: [gp, mechanical] }';
  await writeFile(join(home, 's.yaml'), `scenario: slider.ts\nseeds: 1\nsettings: { episodes: 1 }\n${vary}`);
  const { runs } = await droplabJson(home, ...words('sweep s.yaml --out s'));
  const manifests = await Promise.all(runs.map(({ folder }) => readFile(join(folder, 'run.json'), 'utf8')));
  expect(manifests.map((text) => JSON.parse(text).format)).toEqual([1, 2, 2, 2]);
  expect((await droplabJson(home, 'sweep', 's')).started).toBe(0);
  expect(await droplabJson(home, 'compare', 's')).toMatchObject({
    by: ['policy', 'model'],
    groups: { length: 4 },
    warnings: [],
  });
  expect(await droplabJson(home, ...words('export s --out s.csv'))).toMatchObject({ runs: 4, steps: 160 });

  await droplabJson(home, 'export', runs[3].folder, '--out', 'one.zip');
  const [copy] = (await droplabJson(home, 'import', 'one.zip')).runs;
  await writeFile(join(home, 'points.csv'), '0,0,1\n');
  const predictWith = (run) => droplabJson(home, 'predict', join(run, 'model_learn_0'), 'points.csv');
  expect(await predictWith(copy)).toEqual(await predictWith(runs[3].folder));
});
