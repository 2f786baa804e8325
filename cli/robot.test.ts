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
  expect(await droplab(home, 'new', 'other', '--template', 'robot')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--robot FILE'),
  });
});
