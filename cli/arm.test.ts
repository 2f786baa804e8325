import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { stringify } from 'yaml';
import { OWN_ARMS } from '../testing/arms.ts';
import { droplab, droplabJson, startDroplab } from '../testing/cli.ts';
import { scratchFolder } from '../testing/scratch.ts';
import { withoutSocat } from '../testing/wires.ts';

const distance = (a, b) => Math.hypot(...a.map((value, i) => value - b[i]));

/** A virtual arm on a pty, in another process, added to a new workspace as "bench". */
async function emulated(kind, ...flags) {
  const home = await scratchFolder();
  if (OWN_ARMS[kind]) await writeFile(join(home, 'own.yaml'), stringify(OWN_ARMS[kind]));
  const which = OWN_ARMS[kind] ? ['--file', 'own.yaml'] : ['--preset', kind];
  const emulator = startDroplab(home, 'arm', 'emulate', ...which, ...flags, '--json');
  const { port, calibration } = JSON.parse((await emulator.saying(/^\{.*\}\n/))[0]);
  const answers = [];
  emulator.child.stdout.on('data', (text) => answers.push(...text.split('\n').filter(Boolean)));
  const tell = async (line) => {
    const { length } = answers;
    emulator.child.stdin.write(`${line}\n`);
    await vi.waitFor(() => expect(answers.length).toBeGreaterThan(length), { timeout: 60_000, interval: 5 });
    return JSON.parse(answers.at(-1));
  };
  const add = () =>
    droplabJson(
      home,
      'arm',
      'add',
      'bench',
      ...which,
      '--port',
      port,
      ...(calibration ? ['--calibration', calibration] : []),
    );
  return { home, port, calibration, emulator, tell, add };
}

const episodeOf = async (folder, name) =>
  JSON.parse(await readFile(join(folder, 'episodes', `${name}.json`), 'utf8'));

/** Waits until a run's first episode is under way: the arm has been home, and its first joint has left again. */
async function midEpisode(run, tell) {
  await run.saying(/arm-reach on/);
  await vi.waitFor(
    async () => expect(Math.abs(Object.values((await tell('where')).pose)[0])).toBeGreaterThan(0.05),
    { timeout: 60_000, interval: 20 },
  );
  await sleep(300);
}

describe.skipIf(withoutSocat)('through serialport on a pty', () => {
  test.each([['so101', '--fault', 'lostReplies=0.05'], ['yam']])(
    'arm-reach learns on a virtual %s',
    async (kind, ...flags) => {
      const { home, add, tell } = await emulated(kind, ...flags);
      await add();
      const run = startDroplab(
        home,
        'run',
        'arm-reach',
        '--arm',
        'bench',
        '--yes',
        '--seed',
        1,
        '--episodes',
        7,
        '--until-solved',
        '--json',
      );
      const { folder, ...summary } = JSON.parse((await run.saying(/^\{.*\}\n/))[0]);
      const { tip } = await tell('where');
      expect(summary).toMatchObject({ solved: true, plant: 'virtual-arm', arm: 'bench' });
      expect((await run.finished).status).toBe(0);
      expect((await tell('where')).enabled.every((isOn) => isOn === (kind === 'so101'))).toBe(true);

      const { frames, states, plantLog } = await episodeOf(folder, `000${summary.solvedEpisode}`);
      const goal = frames[0].slice(-7, -4);
      expect(distance(tip, goal)).toBeLessThan(0.02);
      expect(distance(goal, { so101: [0.33, 0, 0.17], yam: [0.334, 0, 0.308] }[kind])).toBeGreaterThan(0.15);
      for (const joint of [3, 4, 5])
        expect(Math.abs(states.at(-1)[joint] - states[0][joint])).toBeGreaterThan(0.3);
      expect(plantLog.times).toHaveLength(21);
      expect(plantLog.times.at(-1)).toBeGreaterThan(3.9);
      if (kind === 'so101') expect(Object.values(plantLog.lostReplies).every((lost) => lost > 0)).toBe(true);
    },
  );

  test.each(['koch', 'mx28', 'odrive'])('%s drives an episode', async (kind) => {
    const { home, add } = await emulated(kind);
    await add();
    const { folder } = await droplabJson(
      home,
      'run',
      'arm-reach',
      '--arm',
      'bench',
      '--yes',
      '--seed',
      2,
      '--episodes',
      0,
    );
    const { states, actions } = await episodeOf(folder, '0001');
    for (const joint of [0, 1, 2]) {
      const commanded = 0.2 * actions.reduce((total, action) => total + action[joint], 0);
      expect(Math.abs(states.at(-1)[3 + joint] - states[0][3 + joint] - commanded)).toBeLessThan(0.1);
      expect(
        Math.max(...states.map((state) => Math.abs(state[3 + joint] - states[0][3 + joint]))),
      ).toBeGreaterThan(0.05);
    }
  });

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

  test('SIGTERM holds a servo arm and exits; a pulled cable keeps the partial episode, and the run resumes on a word', async () => {
    const { home, add, tell, emulator } = await emulated('so101');
    await add();
    const run = startDroplab(
      home,
      'run',
      'arm-reach',
      '--arm',
      'bench',
      '--yes',
      '--seed',
      3,
      '--episodes',
      0,
      '--out',
      'run',
    );
    await midEpisode(run, tell);
    run.child.kill('SIGTERM');
    expect((await run.finished).status).toBe(130);
    await sleep(300);
    const held = await tell('where');
    await sleep(300);
    expect(held.enabled).not.toContain(false);
    expect(distance((await tell('where')).tip, held.tip)).toBeLessThan(0.002);

    await droplabJson(home, 'arm', 'park', 'bench', '--yes');
    const resumed = startDroplab(home, 'resume', 'run', '--yes');
    await midEpisode(resumed, tell);
    emulator.child.stdin.write('unplugged\n');
    expect(await resumed.finished).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/was disconnected[^]*droplab resume/),
    });
    await emulator.finished;
    const { partialEpisodes, returns } = await droplabJson(home, 'show', 'run');
    expect([returns, partialEpisodes.map(({ problem }) => problem.kind)]).toEqual([
      [],
      ['interrupted', 'failed'],
    ]);
    expect(await episodeOf(join(home, 'run'), '0001-partial-2')).toMatchObject({
      partial: true,
      rewards: { length: partialEpisodes[1].steps },
    });

    await startDroplab(home, 'arm', 'emulate').saying(/answers on this port/);
    expect((await droplab(home, 'resume', 'run')).status).toBe(2);
    expect(await droplabJson(home, 'resume', 'run', '--yes')).toMatchObject({
      status: 'finished',
      returns: { length: 1 },
    });
  });

  test('Ctrl-C holds a Damiao arm and stays; it exits only after a second, a park and a release', async () => {
    const { home, add, tell } = await emulated('yam');
    await add();
    const run = startDroplab(home, 'run', 'arm-reach', '--arm', 'bench', '--yes', '--seed', 3);
    await run.saying(/does not hold by itself/);
    await midEpisode(run, tell);
    run.child.kill('SIGINT');
    await run.saying(/is being held, and falls if this program ends/);
    await sleep(1_000);
    const held = await tell('where');
    expect([run.child.exitCode, held.enabled.includes(false), held.pose.joint2 > 0.4]).toEqual([
      null,
      false,
      true,
    ]);
    run.child.kill('SIGINT');
    expect((await run.finished).status).toBe(130);
    const { pose, enabled } = await tell('where');
    expect([enabled.includes(true), Math.abs(pose.joint1) < 0.05, pose.joint2 < 0.1]).toEqual([
      false,
      true,
      true,
    ]);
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
    expect(await droplab(home, 'resume', 'run', '--arm', 'other', '--yes')).toMatchObject({ status: 2 });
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
      'run',
      'arm-reach',
      '--twin',
      'bench',
      '--seed',
      1,
      '--episodes',
      3,
      '--threads',
      1,
      '--out',
      'twin',
    );
    const real = await droplabJson(
      home,
      'run',
      'arm-reach',
      '--arm',
      'bench',
      '--yes',
      '--prior',
      'twin',
      '--seed',
      1,
      '--until-solved',
      '--out',
      'real',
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
      await droplab(
        home,
        'run',
        'arm-reach',
        '--twin',
        'yam',
        '--prior',
        'twin',
        '--episodes',
        0,
        '--policy',
        'linear',
      ),
    ).toMatchObject({ status: 2 });
  });
});
