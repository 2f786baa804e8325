import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { droplab, droplabJson } from '../testing/cli.ts';
import { expectClose } from '../testing/numeric.ts';
import { storedWorkspace } from '../testing/stored.ts';

describe('format 1:', () => {
  test('a run opens whole, replays to the same return, and goes on', async () => {
    const home = await storedWorkspace(1);
    const shown = await droplabJson(home, 'show', 'run');
    expect(shown).toMatchObject({
      scenario: 'planar-arm',
      status: 'finished',
      seed: 1,
      settings: { hiddenNeurons: 3 },
      warnings: [],
    });
    expectClose(shown.returns, [-54.43, -42.57], 0, 0.005);
    expectClose((await droplabJson(home, 'replay', 'run')).return, shown.returns[1], 1e-6);
    const { returns } = await droplabJson(home, 'resume', 'run', '--episodes', 2);
    expect(returns).toEqual([...shown.returns, expect.any(Number)]);
  });

  test('a run on a twin keeps the ideal servos that it was learned on, and a new run has soft ones', async () => {
    const home = await storedWorkspace(1);
    const { returns } = await droplabJson(home, 'show', 'twin-run');
    expectClose(returns, [-37.99], 0, 0.005);
    expectClose((await droplabJson(home, 'replay', 'twin-run', '--episode', 1)).return, returns[0], 1e-6);
    const anew = await droplabJson(
      home,
      'run',
      'arm-reach',
      '--seed',
      1,
      '--episodes',
      0,
      '--exploration',
      'policy',
    );
    expect(Math.abs(anew.returns[0] - returns[0])).toBeGreaterThan(0.01);
  });

  test('a sweep has nothing left to do, and is compared', async () => {
    const home = await storedWorkspace(1);
    const { started, runs } = await droplabJson(home, 'sweep', 'sweep');
    expect(started).toBe(0);
    expectClose(
      runs.map(({ returns }) => returns),
      [-57.11, -54.43],
      0,
      0.005,
    );
    expect((await droplabJson(home, 'compare', 'sweep')).by).toEqual(['hidden-neurons']);
  });

  test('an arm keeps its calibration', async () => {
    const home = await storedWorkspace(1);
    expect(await droplabJson(home, 'arm', 'status', 'bench')).toMatchObject({
      state: 'released',
      needs: null,
    });
    expect(await droplabJson(home, 'arm', 'export', 'bench', '--out', 'out.json')).toMatchObject({
      elbow_flex: { id: 3, homing_offset: 858 },
    });
  });
});

test.each([
  ['run/run.json', 2, ['resume', 'run']],
  ['sweep/sweep.json', 2, ['sweep', 'sweep']],
  ['arms/bench.yaml', 2, ['arm', 'status', 'bench']],
])('%s of a format after %i is refused, and left as it is', async (file, newest, args) => {
  const home = await storedWorkspace(1);
  const newer = (await readFile(join(home, file), 'utf8')).replace(/(format"?): 1/, `$1: ${newest + 1}`);
  await writeFile(join(home, file), newer);
  expect(await droplab(home, ...args)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(
      `is in format ${newest + 1}, and this version of Droplab reads up to ${newest}\nUpdate Droplab`,
    ),
  });
  expect(await readFile(join(home, file), 'utf8')).toBe(newer);
});
