import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Random } from '../../core/math/random.ts';
import { range } from '../../core/math/vectors.ts';
import { armOf } from '../../testing/arms.ts';
import { droplab, droplabJson } from '../../testing/cli.ts';
import { expectClose } from '../../testing/numeric.ts';
import { referencePath, withoutReference } from '../../testing/reference.ts';
import { scratchFolder } from '../../testing/scratch.ts';
import { valueAt } from '../safety/tracking.ts';
import { Recording } from '../teach/recording.ts';
import { replayOnTwin } from '../teach/replay.ts';
import { calibratedByDesign } from '../virtual/mounting.ts';
import { fromLerobot, toLerobot, unitsShownBy } from './units.ts';

test.each(['so101', 'koch'])('poses of %s come back from both kinds of unit', async (preset) => {
  const [arm, random] = [calibratedByDesign(await armOf(preset)), new Random(1)];
  for (const units of ['degrees', 'normalised'])
    for (let trial = 0; trial < 20; trial++) {
      const pose = arm.joints.map(({ low, high }) => random.uniform(low, high));
      expectClose(fromLerobot(arm, units)(toLerobot(arm, units)(pose)), pose, 0, 1e-9);
    }
});

test('units are told only by what proves them', () => {
  const [ticks, others] = [360 / 4095, 0.0917].map((size) => range(20).map((k) => [7 * k * size]));
  expect(unitsShownBy(ticks, others)).toBe('degrees');
  expect(unitsShownBy([...others, [104]], others)).toBe('degrees');
  expect(unitsShownBy(others, [[-100]])).toBe('normalised');
  expect(unitsShownBy(others, others)).toBeUndefined();
});

test.each([
  ['so101', 'degrees'],
  ['koch', 'normalised'],
])('a recording of %s goes to LeRobot at 30 Hz, and comes back', async (preset, units) => {
  const [arm, home] = [calibratedByDesign(await armOf(preset)), await scratchFolder()];
  const times = range(201).map((k) => k / 100);
  const [positions, commands] = [0, 0.1].map((lead) =>
    times.map((time) => arm.joints.map(({ low, high }) => (low + high) / 2 + 0.3 * Math.sin(time + lead))),
  );
  const recording = await Recording.of(join(home, 'waves'), arm, 'Wave.');
  const episode = {
    source: 'leader',
    times,
    positions,
    goals: commands,
    commands,
    camera: null,
    pictures: [],
    readings: {},
  };
  await recording.add(episode);
  await recording.add({ ...episode, cutShort: 'The leader was lost.' });
  await droplabJson(home, 'export', 'waves', '--format', 'lerobot-arm', '--out', 'set');
  const names = arm.joints.map(({ name }) => `${name}.pos`);
  expect(JSON.parse(await readFile(join(home, 'set', 'meta', 'info.json'), 'utf8'))).toMatchObject({
    ...{ fps: 30, total_episodes: 1, total_frames: 61 },
    features: { action: { names, dtype: 'float32' }, 'observation.state': { names } },
  });

  // That file is ours alone, so without it the data set is like anyone's.
  await rm(join(home, 'set', 'meta', 'droplab.json'));
  expect((await droplab(home, 'import', 'set')).stderr).toContain('--units degrees or --units normalised');
  const { folder } = await droplabJson(home, 'import', 'set', '--units', units);
  const back = await (await Recording.open(folder)).read(1);
  back.times.forEach((time, k) => {
    expectClose(back.positions[k], valueAt({ times, poses: positions }, time), 0, 0.004);
    expectClose(back.commands[k], valueAt({ times, poses: commands }, time), 0, 0.004);
  });
});

test.skipIf(withoutReference)(
  'a recording of a physical SO-101 imports, plays on the twin, and is learned from',
  async () => {
    const [home, path] = [await scratchFolder(), referencePath('so101-recording')];
    const { folder, ...imported } = await droplabJson(home, 'import', path);
    expect(imported).toMatchObject({ arm: 'so101', units: 'normalised', episodes: 4 });
    // Its hand goes through the twin's floor and near its base, so it has to slide along the guards.
    const recording = await Recording.open(folder);
    for (const number of await recording.numbers()) {
      const { joints } = await replayOnTwin(await recording.arm(), await recording.read(number));
      expect(Math.max(...joints.map(({ error }) => error))).toBeLessThan(0.2);
    }
    const { episodes } = await droplabJson(
      home,
      'run',
      'arm-reach',
      '--demonstrations',
      path,
      '--episodes',
      0,
    );
    expect(episodes.filter(({ kind }) => kind === 'imported')).toHaveLength(4);
  },
);
