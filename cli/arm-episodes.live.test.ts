import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { droplab, droplabJson, startDroplab, words } from '../testing/cli.ts';
import { episodeOf } from '../testing/emulated-arm.ts';
import { scratchFolder } from '../testing/scratch.ts';

describe('with a virtual arm in memory', () => {
  async function bench(scenario = '') {
    const home = await scratchFolder();
    await droplabJson(home, 'arm', 'add', 'bench', '--preset', 'open-manipulator-x', '--port', 'virtual');
    await writeFile(
      join(home, 'swing.ts'),
      `import { defineArmScenario } from 'droplab/hardware';
      export default defineArmScenario((twin) => ({
        name: 'swing', state: ['q'], actions: { speed: 5 }, dt: 0.1, duration: 0.5, initialState: [0],
        plant: twin.plant({ joints: [twin.joints[0].name] }), reward: (from, action, to, { step }) => to[0],
        ${scenario}
      }));`,
    );
    return home;
  }
  const onArm = ['run', 'swing.ts', '--arm', 'bench', '--yes', '--seed', 1, '--episodes', 0, '--out', 'run'];

  test('the learner is told the action that was really applied, after a manual reset', async () => {
    const home = await bench("plant: twin.plant({ joints: ['joint1'], manualReset: 'Put the cup back.' }),");
    const run = startDroplab(home, ...onArm);
    await run.saying(/Put the cup back. Then press Enter./);
    run.child.stdin.write('\n');
    expect((await run.finished).status).toBe(0);
    const speeds = (await episodeOf(join(home, 'run'), '0001')).actions.flat().map(Math.abs);
    expect(Math.max(...speeds)).toBeGreaterThan(0.2);
    expect(Math.max(...speeds)).toBeLessThan(2);
    await droplabJson(home, ...words('arm add other --preset open-manipulator-x --port virtual'));
    expect(await droplab(home, 'resume', 'run', '--arm', 'other', '--yes')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('was learned on the arm bench, and can only go on there'),
    });
  });

  test.each([
    ['crashes', 'process.exit(3)', /its thread ended/],
    ['hangs', 'for (;;);', /sent no action for 1 s, so the arm holds/],
  ])('a learner that %s ends the run', async (_, statement, message) => {
    const home = await bench(
      `reward(from, action, to, { step }) { if (step === 2) { ${statement} } return 0; },`,
    );
    expect(await droplab(home, ...onArm)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(message),
    });
  });

  test('a run on the twin is a head start, and each policy replays on the other plant', async () => {
    const home = await bench();
    await droplabJson(
      home,
      ...words('run arm-reach --twin bench --seed 1 --episodes 3 --threads 1 --out twin'),
    );
    const real = await droplabJson(
      home,
      ...words('run arm-reach --arm bench --yes --prior twin --seed 1 --until-solved --out real'),
    );
    expect(real).toMatchObject({ solvedEpisode: 1, plant: 'virtual-arm', episodes: [{ kind: 'prior' }] });
    const replay = await droplabJson(home, 'replay', 'real');
    expect(replay).toMatchObject({
      plant: 'twin',
      solved: true,
      original: { plant: 'virtual-arm', return: real.returns[0], states: { length: 21 } },
    });
    expect(await droplab(home, 'resume', 'twin', '--arm', 'bench', '--yes')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('was learned on the simulated twin'),
    });
    expect(
      await droplab(home, ...words('run arm-reach --twin yam --prior twin --episodes 0 --policy linear')),
    ).toMatchObject({ status: 2 });
  });
});
