import { copyFile, readFile, truncate, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, droplab, droplabJson, startProgram } from '../testing/cli.ts';
import { writeSlider } from '../testing/scenarios.ts';
import { scratchFolder } from '../testing/scratch.ts';

test('a new scenario is listed, learns as it stands, and is not written over', async () => {
  const home = await scratchFolder();
  const { file } = await droplabJson(home, 'new', 'spring', '--template', 'ode');
  expect(file).toBe(join(home, 'scenarios', 'spring.ts'));
  expect((await droplabJson(home, 'scenarios')).map(({ name }) => name)).toEqual(
    expect.arrayContaining(['cartpole', 'pendulum', 'planar-arm', 'spring']),
  );
  const run = await droplabJson(home, 'run', 'spring', '--seed', 1, '--until-solved');
  expect(run).toMatchObject({ scenario: 'spring', solved: true, status: 'finished', plant: 'ode' });
  expect(run.settings).toMatchObject({ policy: 'auto', model: 'auto' });
  expect(await droplabJson(home, 'show', basename(run.folder))).toEqual(run);
  expect(await droplab(home, 'new', 'spring')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('already exists'),
  });
});

test("the original's flags work, short and long, and never choose the classic search", async () => {
  const home = await scratchFolder();
  const settingsFor = async (line) =>
    (await droplabJson(home, 'run', 'pendulum', '--seed', 1, '--episodes', 0, ...line.split(' '))).settings;
  const short = await settingsFor('-m -1 -r 2 -n 7 -e 3 -u -s -b 1.5 -p 4 -t 0.5 -l 9 -o 2 -d 1 -v');
  expect(short).toMatchObject({
    search: 'staged',
    maxEvals: -1,
    restarts: 2,
    hiddenNeurons: 7,
    elitism: 3,
    boundary: 1.5,
    pseudoSamples: 4,
    tolerance: 0.5,
    lambda: 9,
    optEvals: 2,
    threads: 1,
  });
  expect(
    await settingsFor(
      '--max_evals=-1 --restarts 2 --hidden_neurons 7 --elitism 3 --uncertainty --stochastic --boundary 1.5 --pseudo-samples 4 --tolerance 0.5 --lambda 9 --opt_evals 2 --threads 1 --verbose',
    ),
  ).toEqual(short);
  expect(await settingsFor('--no-stochastic')).toMatchObject({ stochastic: false, uncertainty: true });
});

test('replay and predict work on a run and on its bare files', async () => {
  const home = await scratchFolder();
  const file = await writeSlider(home);
  const { returns } = await droplabJson(home, 'run', 'slider.ts', '--seed', 1, '--out', 'a');
  expect((await droplabJson(home, 'replay', 'a', '--episode', 2)).return).toBe(returns[1]);
  await copyFile(join(home, 'a', 'policy_params_2.bin'), join(home, 'bare.bin'));
  expect((await droplabJson(home, 'replay', 'bare.bin', '--scenario', file)).return).toBeCloseTo(
    returns[2],
    0,
  );
  expect((await droplab(home, 'replay', 'bare.bin')).stderr).toContain('Name it with --scenario');
  await truncate(join(home, 'bare.bin'), 40);
  expect(await droplab(home, 'replay', 'bare.bin', '--scenario', file)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('bare.bin: is truncated'),
  });

  const predictFor = async (text) => {
    await writeFile(join(home, 'points.csv'), text);
    return droplab(home, 'predict', 'a/model_learn_1', 'points.csv', '--json');
  };
  const plain = await predictFor('0.5,0,1\n');
  expect(JSON.parse(plain.stdout).mean[0][1]).toBeCloseTo(1 - Math.exp(-0.1), 2);
  expect(await predictFor('U;Note;X;V\r\n1;first;0,5;0\r\n')).toEqual(plain);
  expect(await predictFor('1,2\n')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(
      'has 2 columns, and the model takes 3\nGive one column for each of: x, v, u',
    ),
  });
});

test.each([
  [['run', 'nothing'], 'one of:'],
  [['run', 'cartpole', '--episodes', '99999'], '--episodes: must be at most 1,000'],
  [['run', 'cartpole', '-n', 'many'], 'must be a number'],
  [['run', 'cartpole', '--search', 'best'], 'staged, classic'],
  [['run', 'cartpole', '--epsiodes', '3'], 'Did you mean --episodes'],
  [['show', 'nowhere'], 'does not exist'],
  [['resume', '.'], 'is not a run'],
  [['predict', '.', 'p.csv'], 'is not a model folder'],
])('%j is bad input, told without a stack trace', async (args, message) => {
  const { status, stdout, stderr } = await droplab(await scratchFolder(), ...args);
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("a scenario's prints stay out of the result, and a pipe gets plain lines", async () => {
  const home = await scratchFolder();
  await writeSlider(home, { dt: '(console.log("hello"), 0.1)' });
  const { stdout, stderr } = await droplab(home, 'run', 'slider.ts', '--json');
  expect(JSON.parse(stdout).returns).toHaveLength(3);
  expect(stderr).toContain('hello');
  expect(stderr.match(/^episode \d\/3 +return/gm)).toHaveLength(3);
  expect(stderr).not.toContain('\r');
});

test.skipIf(process.platform !== 'linux')('a terminal gets a progress bar', async () => {
  const home = await scratchFolder();
  await writeSlider(home);
  await startProgram(home, 'script', ['-qec', `"${process.execPath}" "${CLI}" run slider.ts`, 'screen.txt'])
    .finished;
  expect(await readFile(join(home, 'screen.txt'), 'utf8')).toMatch(/█+░+ +searching[^]*episode 3\/3 +return/);
});
