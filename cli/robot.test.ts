import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { droplab, droplabJson } from '../testing/cli.ts';
import { expectClose } from '../testing/numeric.ts';
import { ARM_TEXTS, armUrdf } from '../testing/robots.ts';
import { scratchFolder } from '../testing/scratch.ts';

test('robot info and robot eval describe a file', async () => {
  const home = await scratchFolder();
  await writeFile(join(home, 'arm.xacro'), ARM_TEXTS.xacro);
  await writeFile(join(home, 'state.json'), JSON.stringify({ q: { shoulder: Math.PI / 2 } }));
  expect(await droplabJson(home, 'robot', 'info', 'arm.xacro')).toMatchObject({
    mass: 2,
    coordinates: [
      { name: 'shoulder', upper: 2 },
      { name: 'elbow', upper: null },
    ],
  });
  const { gravityTerm, ends } = await droplabJson(
    home,
    'robot',
    'eval',
    'arm.xacro',
    '--state',
    'state.json',
    '--link',
    'fore',
    '--arg',
    'length:=1',
  );
  expectClose([gravityTerm.shoulder, ends.fore.worldJacobian[5]], [-2 * 9.81, -1, 0], 0, 1e-12);
  expect(await droplab(home, 'robot', 'eval', 'arm.xacro', '--link', 'hand')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/"hand".*upper, fore/s),
  });
});

test('the robot template learns to reach, whatever the names in the file', async () => {
  const home = await scratchFolder();
  await writeFile(
    join(home, 'my #1 arm.urdf'),
    armUrdf().replace('"elbow"', () => '"el`${b}\'ow$&amp;&quot;"'),
  );
  await droplabJson(home, 'new', 'reach', '--template', 'robot', '--robot', 'my #1 arm.urdf');
  const { solved, returns } = await droplabJson(home, 'run', 'reach', '--seed', 1, '--until-solved');
  expect(returns[0]).toBeLessThan(-15);
  expect(solved).toBe(true);
  await droplabJson(home, 'new', 'other', '--template', 'robot');
  expect((await droplabJson(home, 'run', 'other', '--episodes', 0)).plant).toBe('mujoco');
});

test('robot ik solves matrices and points, and says how far off the rest are', async () => {
  const home = await scratchFolder();
  await writeFile(join(home, 'arm.urdf'), armUrdf());
  await writeFile(join(home, 'state.json'), JSON.stringify({ q: { shoulder: 0.4, elbow: -0.7 } }));
  const { links } = await droplabJson(home, 'robot', 'eval', 'arm.urdf', '--state', 'state.json');
  const link = Object.keys(links).at(-1);
  await writeFile(
    join(home, 'poses.json'),
    `\uFEFF${JSON.stringify([links[link], { position: [0, 5, 0] }])}`,
  );
  expect(
    await droplabJson(home, 'robot', 'ik', 'arm.urdf', '--link', link, '--targets', 'poses.json'),
  ).toMatchObject([
    { solved: true, q: { shoulder: expect.closeTo(0.4, 4), elbow: expect.closeTo(-0.7, 4) } },
    { solved: false, positionError: expect.closeTo(5, 0) },
  ]);
  await writeFile(join(home, 'poses.json'), JSON.stringify([links[link], [[1, 2]]]));
  expect(
    await droplab(home, 'robot', 'ik', 'arm.urdf', '--link', link, '--targets', 'poses.json'),
  ).toMatchObject({ status: 2, stderr: expect.stringContaining('target 2: is not a 4×4') });
});
