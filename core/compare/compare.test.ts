import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { makeTemporaryFolder } from '../../testing/folders.ts';
import { slider } from '../../testing/scenarios.ts';
import { compareRuns, learn } from '../index.ts';
import { readManifest } from '../runs/manifest.ts';
import { comparisonSvg } from './figure.ts';
import { comparisonCsv, comparisonMarkdown } from './tables.ts';

/** By hidden neurons. The task is solved at −7. */
const RETURNS = {
  10: [
    [-20, -5, -9],
    [-18, -8, -6],
    [-16, -6.5, -4],
  ],
  5: [
    [-20, -15, -12],
    [-10, -19, -7],
    [-14, -13, -11],
  ],
};
let runs;

beforeAll(async () => {
  const parent = await makeTemporaryFolder();
  runs = join(parent, 'runs');
  await learn({ ...slider, name: '=<b>|&' }, { episodes: 0, out: join(parent, 'pattern') });
  const manifest = await readManifest(join(parent, 'pattern'));
  for (const [neurons, group] of Object.entries(RETURNS)) {
    for (const [seed, returns] of group.entries()) {
      const [folder, settings] = [
        join(runs, `${neurons}-${seed}`),
        { ...manifest.settings, seed, hiddenNeurons: Number(neurons) },
      ];
      await mkdir(folder, { recursive: true });
      await writeFile(join(folder, 'run.json'), JSON.stringify({ ...manifest, seed, settings, returns }));
      await writeFile(join(folder, 'times.dat'), `${seed + 1}\n2\n`);
    }
  }
  return () => rm(parent, { recursive: true });
});

test('runs are grouped by what differs, and measured over their seeds', async () => {
  const { by, x, groups, test: ranks, warnings } = await compareRuns([runs]);
  expect([by, x, warnings]).toEqual([['hidden-neurons'], [1, 2, 3], []]);
  expect(groups).toMatchObject([
    {
      label: 'hidden-neurons=5',
      solved: { count: 1 },
      episodesToSolve: { median: null, low: 3, high: null },
      curve: { median: [-14, -13, -11], q1: [-17, -14, -11.5], solved: [0, 0, 1 / 3] },
    },
    {
      label: 'hidden-neurons=10',
      solved: { share: 1 },
      episodesToSolve: { median: 2, low: 2, high: 3 },
      bestReturn: { median: -5, q1: -5.5, q3: -4.5 },
    },
  ]);
  expect(ranks.bestReturn).toEqual({ u: 0, p: 0.1, method: 'exact' });
});

test('a curve over time holds each best until the next episode ends', async () => {
  expect((await compareRuns([runs], { against: 'interaction' })).x).toEqual([2, 4, 6]);
  const { x, groups } = await compareRuns([runs], { against: 'computing' });
  expect([x, groups[1].curve.median]).toEqual([
    [0, 1, 2, 3, 4, 5],
    [-18, -16, -8, -6.5, -6, -5],
  ]);
});

test('a group that mixes settings is said to, and an unknown setting is refused', async () => {
  expect((await compareRuns([runs], { by: ['Seed'] })).warnings).toMatchObject([
    { cause: expect.stringContaining('differ in hidden-neurons') },
  ]);
  await expect(compareRuns([runs], { by: ['neurons'] })).rejects.toThrow('is not a setting');
  await expect(compareRuns([runs], { test: [1, 3] })).rejects.toThrow('names groups 1 and 3');
});

test("a user's text stays text in figures and tables", async () => {
  const comparison = await compareRuns([runs], { by: ['scenario'] });
  expect(comparisonSvg(comparison)).not.toContain('<b>');
  expect(comparisonMarkdown(comparison)).toContain(String.raw`=\<b\>\|\&`);
  expect(comparisonCsv(comparison)).toContain(",'=<b>|&,");
});
