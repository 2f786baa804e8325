import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readArmFile } from '../hardware/arms/arm-file.ts';
import { droplab, droplabJson } from '../testing/cli.ts';
import { emulated } from '../testing/emulated-arm.ts';
import { withoutSocat } from '../testing/wires.ts';

describe.skipIf(withoutSocat)('arm identify, on a pty', () => {
  test('needs the word of the user, fits an arm with other servos, and stores that with the arm', async () => {
    const { home, add } = await emulated('so101', '--vary', '3');
    await add();
    expect(await droplab(home, 'arm', 'identify', 'bench')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('Add --yes'),
    });
    expect(await droplab(home, 'arm', 'identify', 'bench', '--yes', '--seconds', '600')).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/--seconds[^]*from 12 to 96/),
    });

    const found = await droplabJson(
      home,
      'arm',
      'identify',
      'bench',
      '--yes',
      '--seconds',
      16,
      '--out',
      'twin.xml',
    );
    expect(found.joints.map(({ name, unit }) => `${name} ${unit}`)).toContain('elbow_flex rad');
    expect(found.joints).toHaveLength(6);
    expect(found.tip.errorAfter).toBeLessThan(found.tip.errorBefore / 2);
    expect((await readArmFile(join(home, 'arms', 'bench.yaml'))).config.fit).toEqual(found.fit);
    expect(await readFile(join(home, 'twin.xml'), 'utf8')).toContain('<mujoco');

    const { folder } = await droplabJson(home, 'run', 'arm-reach', '--twin', 'bench', '--episodes', 0);
    const manifest = JSON.parse(await readFile(join(folder, 'run.json'), 'utf8'));
    expect(manifest).toMatchObject({ format: 2, source: { twin: { config: { fit: found.fit } } } });
  });
});
