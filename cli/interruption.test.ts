import { existsSync } from 'node:fs';
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { Random } from '../core/math/random.ts';
import { CLI, droplab, droplabJson, startDroplab, startProgram } from '../testing/cli.ts';
import { writeSlider } from '../testing/scenarios.ts';
import { scratchFolder } from '../testing/scratch.ts';

/** Every file of a run that its seed fixes. */
async function contentsOf(folder) {
  const files = (await readdir(folder, { recursive: true })).filter(
    (name) => /\.(dat|bin|json|partial)$/.test(name) && !/^(times|run\.json)/.test(name),
  );
  const read = async (name) => [
    name,
    (await readFile(join(folder, name), 'latin1')).replace(/"timing":\{.*?\}/, ''),
  ];
  return Object.fromEntries(await Promise.all(files.map(read)));
}

test.each(['staged', 'classic'])(
  'a seed gives the same files on 1, 2 and 5 threads, with the %s search',
  async (search) => {
    const home = await scratchFolder();
    const runs = [];
    for (const threads of [1, 2, 5]) {
      await droplabJson(
        home,
        'run',
        'cartpole',
        '--seed',
        4,
        '--episodes',
        2,
        '-m',
        2_000,
        '--search',
        search,
        '-d',
        threads,
        '--out',
        threads,
      );
      runs.push(await contentsOf(join(home, String(threads))));
    }
    expect(Object.keys(runs[0])).toContain('policy_params_2.bin');
    expect(runs[1]).toEqual(runs[0]);
    expect(runs[2]).toEqual(runs[0]);
  },
);

test('a run that is killed again and again, and resumed, ends with the same files', async () => {
  const home = await scratchFolder();
  const start = ['run', 'pendulum', '--seed', 5, '--episodes', 7, '-m', 600, '-d', 1];
  await droplabJson(home, ...start, '--out', 'whole');

  const random = new Random(1);
  let kills = 0;
  for (let done = false; !done;) {
    const begun = existsSync(join(home, 'cut', 'run.json'));
    const { child, finished, saying } = startDroplab(
      home,
      ...(begun ? ['resume', 'cut'] : [...start, '--out', 'cut']),
    );
    // Every other time it gets to finish an episode, so that a slow machine gets through too.
    await saying(kills % 2 === 0 ? /seed 5/ : /episode +\d|Saved/);
    await sleep(random.uniform(0, 120));
    child.kill('SIGKILL');
    done = (await finished).stdout.includes('Saved');
    if (++kills === 1) expect((await droplabJson(home, 'show', 'cut')).status).toBe('interrupted');
  }
  expect(kills).toBeGreaterThan(2);
  expect(await contentsOf(join(home, 'cut'))).toEqual(await contentsOf(join(home, 'whole')));
});

test('a second process cannot write a run that is under way', async () => {
  const home = await scratchFolder();
  await startDroplab(home, 'run', 'cartpole', '--out', 'a', '-d', 1, '--effort', 20).saying(/episode +1/);
  expect(await droplab(home, 'resume', 'a')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('is being written by process'),
  });
  expect((await droplab(home, 'run', 'pendulum', '--out', 'a')).status).toBe(2);
  expect(await droplabJson(home, 'show', 'a')).toMatchObject({ status: 'running', scenario: 'cartpole' });
});

test('a throw from a scenario keeps the finished episodes, and the run resumes once it is mended', async () => {
  const home = await scratchFolder();
  const failing =
    '(() => { let calls = 0; return (state) => { if (++calls > 50) throw new Error("worn out"); return state; }; })()';
  await writeSlider(home, { observationNoise: failing });
  const { status, stderr } = await droplab(home, 'run', 'slider.ts', '--out', 'a');
  expect(status).toBe(2);
  expect(stderr).toMatch(/slider\.ts:9: in episode 3, observationNoise threw "worn out" \(step 8 of 20\)/);
  expect(await droplabJson(home, 'show', 'a')).toMatchObject({ status: 'failed', returns: { length: 2 } });
  await writeSlider(home);
  expect(await droplabJson(home, 'resume', 'a')).toMatchObject({
    status: 'finished',
    problem: null,
    returns: { length: 3 },
  });
});

describe.skipIf(process.platform === 'win32')('on POSIX', () => {
  test('Ctrl-C stops a run with status 130, and says how to go on', async () => {
    const home = await scratchFolder();
    const { child, finished, saying } = startDroplab(home, 'run', 'cartpole', '--out', 'a', '--effort', 20);
    await saying(/episode +1/);
    child.kill('SIGINT');
    expect(await finished).toMatchObject({ status: 130, stderr: expect.stringContaining('droplab resume') });
    expect(await droplabJson(home, 'show', 'a')).toMatchObject({ status: 'stopped', returns: { length: 1 } });
  });

  test('a second Ctrl-C ends a scenario that never returns', async () => {
    const home = await scratchFolder();
    await writeSlider(home, { reward: '() => { for (;;); }' });
    const { child, finished, saying } = startDroplab(home, 'run', 'slider.ts', '--out', 'a');
    await saying(/slider, seed/);
    child.kill('SIGINT');
    await sleep(500);
    child.kill('SIGINT');
    expect((await finished).status).toBe(130);
    expect((await droplabJson(home, 'show', 'a')).status).toBe('stopped');
  });

  test('a write that finds no room is explained, and loses no episode', async () => {
    const home = await scratchFolder();
    await writeSlider(home);
    // 100 blocks of 512 bytes hold an episode, but not the factor of a model of 80 points.
    const limited = ['-c', 'trap "" XFSZ; ulimit -f 100; exec "$@"', 'sh', process.execPath, CLI];
    const { status, stderr } = await startProgram(home, 'sh', [
      ...limited,
      'run',
      'slider.ts',
      '--out',
      'a',
      '--episodes',
      5,
    ]).finished;
    expect(status).toBe(1);
    expect(stderr).toMatch(
      /model_learn_3: the disk quota or the file size limit is reached\nFree some space/,
    );
    expect((await droplabJson(home, 'show', 'a')).returns).toHaveLength(5);
    expect((await droplabJson(home, 'resume', 'a')).returns).toHaveLength(6);
  });
});
