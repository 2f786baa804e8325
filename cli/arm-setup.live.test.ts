import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { droplab, droplabJson, startDroplab } from '../testing/cli.ts';
import { emulated } from '../testing/emulated-arm.ts';
import { withoutSocat } from '../testing/wires.ts';

describe.skipIf(withoutSocat)('through serialport on a pty', () => {
  test('nothing moves without the word of the user, or with the calibration of another arm', async () => {
    const { home, port, calibration, add, tell } = await emulated('so101');
    const other = JSON.parse(await readFile(calibration, 'utf8'));
    other.elbow_flex.homing_offset += 40;
    await writeFile(join(home, 'other.json'), JSON.stringify(other));
    expect(
      await droplab(
        home,
        'arm',
        'add',
        'bench',
        '--preset',
        'so101',
        '--port',
        port,
        '--calibration',
        'other.json',
      ),
    ).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/disagrees with the servos' registers: elbow_flex \(id 3\) has offset/),
    });
    await add();
    for (const args of [
      ['run', 'arm-reach', '--arm', 'bench'],
      ['arm', 'park', 'bench'],
      ['arm', 'release', 'bench'],
    ])
      expect(await droplab(home, ...args)).toMatchObject({
        status: 2,
        stderr: expect.stringContaining('Add --yes'),
      });
    expect(await droplab(home, 'run', 'pendulum', '--arm', 'bench', '--yes')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('no arm can stand in for it'),
    });
    expect(await droplabJson(home, 'arm', 'status', 'bench')).toMatchObject({
      state: 'released',
      virtual: true,
      joints: { length: 6 },
    });
    expect((await tell('where')).enabled).not.toContain(true);
    expect(await droplabJson(home, 'arm', 'export', 'bench', '--out', 'again.json')).toEqual(
      JSON.parse(await readFile(calibration, 'utf8')),
    );
  });

  test('a new arm is guided from a scan to a check that finds a reversed joint', async () => {
    const { home, port, tell } = await emulated('so101', '--factory');
    await writeFile(join(home, 'mine.yaml'), 'preset: so101\nmotors:\n  shoulder_pan: { direction: -1 }\n');
    const setup = startDroplab(home, 'arm', 'setup', 'bench', '--file', 'mine.yaml', '--port', port, '--yes');
    const answer = async (question, line = '') => {
      await setup.saying(question);
      setup.child.stdin.write(`${line}\n`);
    };
    await setup.saying(/calibration pose/);
    await tell('pose');
    await sleep(200);
    await answer(/calibration pose/);
    await answer(/Lay the arm down/);
    await setup.saying(/shoulder_pan has moved 0.00/);
    await tell('sweep');
    await answer(/has moved[^]*Lay the arm down/);
    const [, way] = await setup.saying(/shoulder_pan: on the twin, the tip went to the (left|right)/);
    await sleep(300);
    expect((await tell('where')).tip[1] > 0).toBe(way !== 'left');
    setup.child.stdin.end(`opposite\n${'yes\n'.repeat(6)}`);
    expect(await setup.finished).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('Next: droplab run arm-reach --arm bench'),
    });
    await droplabJson(home, 'arm', 'park', 'bench', '--yes');
    expect(await readFile(join(home, 'arms', 'bench.yaml'), 'utf8')).toMatch(
      /shoulder_pan: \{.*direction: 1/,
    );
    const [{ joints }, { pose }] = [await droplabJson(home, 'arm', 'status', 'bench'), await tell('where')];
    for (const { name, position } of joints) expect(position).toBeCloseTo(pose[name], 1);
  });
});
