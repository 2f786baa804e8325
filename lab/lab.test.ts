import { existsSync } from 'node:fs';
import { cp, mkdir, readdir, readFile, rm, symlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { learn } from '../core/index.ts';
import { openLab } from '../testing/lab.ts';
import { expectClose } from '../testing/numeric.ts';
import { armUrdf } from '../testing/robots.ts';
import { slider, writeSlider } from '../testing/scenarios.ts';
import { scratchFolder } from '../testing/scratch.ts';

const soon = (check) => vi.waitFor(check, { timeout: 120_000, interval: 50 });

async function labWithRun(changes = {}) {
  const context = await openLab();
  await mkdir(join(context.root, 'scenarios'));
  const scenario = await writeSlider(join(context.root, 'scenarios'), changes);
  const folder = await context.call('startRun', { scenario, settings: { seed: 1, threads: 1 } });
  await soon(() => expect(context.events.some(({ type }) => type === 'ended')).toBe(true));
  return { ...context, scenario, folder };
}

describe('requests are refused', () => {
  test.each([
    ['constructor', {}, 'is not a method'],
    [7, {}, 'is not a method'],
    ['listRuns', null, 'must be an object'],
    ['listRuns', { all: true }, 'is not a known key'],
    ['getRun', {}, 'getRun: folder: is missing'],
    ['getRun', { folder: 'a\0b' }, 'null character'],
    ['getEpisode', { folder: '/a', episode: 1.5 }, 'must be a whole number'],
    ['startRun', { scenario: 'cartpole', settings: { episodes: '3' } }, 'settings.episodes'],
    ['startRun', { scenario: 'cartpole', settings: { out: '/elsewhere' } }, 'is not a known key'],
    ['newScenario', { name: '../escape', template: 'ode' }, 'without a folder'],
    ['appendUpload', { upload: 'x', path: ['run', '..', 'a'], base64: '' }, 'plain file or folder name'],
  ])('with malformed arguments: %s %j', async (name, args, message) => {
    await expect((await openLab()).call(name, args)).rejects.toThrow(message);
  });

  test('outside the workspace, until the user opens the place, and then also after a restart', async () => {
    const { lab, call, root } = await openLab();
    const outside = await scratchFolder();
    const [folder, file] = [join(outside, 'run'), await writeSlider(outside)];
    await learn(file, { out: folder, episodes: 1, threads: 1 });
    await mkdir(join(root, 'runs'));
    await symlink(folder, join(root, 'runs', 'link'), 'junction');
    for (const path of [
      folder,
      join(root, 'runs', 'link'),
      `${root}/../${folder.split(/[\\/]/).slice(-2).join('/')}`,
      `${root}-sibling`,
      'runs',
    ]) {
      for (const name of ['getRun', 'listFiles', 'resumeRun', 'revealRun', 'deleteRun'])
        await expect(call(name, { folder: path })).rejects.toThrow('is outside the workspace');
    }
    await expect(call('startRun', { scenario: file, settings: {} })).rejects.toThrow(
      'is outside the workspace',
    );
    await expect(call('editScenario', { file })).rejects.toThrow('is outside the workspace');

    await lab.openPath(join(folder, 'results.dat'));
    expect((await call('getRun', { folder })).summary.returns).toHaveLength(2);
    await expect(call('getFile', { folder, path: '../run/model_learn_0/gp_0/alpha.bin' })).rejects.toThrow(
      'is not a result file',
    );
    // The run names a scenario file, which is code that the user has not opened.
    await expect(call('replayRun', { folder })).rejects.toThrow('slider.ts: is outside the workspace');
    await lab.openPath(file);
    await lab.close();
    expect(await (await openLab(root)).call('replayRun', { folder })).toMatchObject({ episode: 2 });
  });

  test.skipIf(process.platform === 'win32')('for a run with a link to a private file', async () => {
    const { call, root } = await openLab();
    const secret = join(await scratchFolder(), 'secret');
    await writeFile(secret, 'hunter2');
    const folder = join(root, 'runs', 'gift');
    await mkdir(folder, { recursive: true });
    await symlink(secret, join(folder, 'results.dat'));
    await expect(call('getFile', { folder, path: 'results.dat' })).rejects.toThrow(
      'is a link to something outside its run',
    );
    expect(JSON.stringify(await call('listRuns'))).not.toContain('hunter2');
  });
});

test('the model view tells what matters, how sure the model is, and what the policy does', async () => {
  const { call, folder } = await labWithRun({
    learnedReward: "{ input: (from, action, to) => [to[0]], inputNames: ['x'] }",
  });
  const { outputs, choices } = await call('getModel', { folder, episode: 3 });
  // x changes by its speed, and by nothing like as much through x itself.
  expect(outputs[0].relevance[1]).toBeGreaterThan(10 * outputs[0].relevance[0]);
  expect(outputs[1].validation.error).toBeLessThan(0.01);
  expect(choices).toMatchObject({
    dynamics: { axes: ['x', 'v', 'u'] },
    reward: { axes: ['x'] },
    policy: { outputs: ['u'] },
  });

  const ask = (source, axes, output = 0) =>
    call('getSurface', { folder, episode: 3, source, output, axes, step: 0 });
  const slice = await ask('dynamics', [2], 1);
  expectClose(
    slice.mean,
    slice.axes[0].values.map((u) => u * (1 - Math.exp(-0.1))),
    0,
    0.01,
  );
  expect(slice.deviation[0]).toBeGreaterThan(slice.deviation[80]);
  const map = await ask('policy', [0, 1]);
  expect(map.mean).toHaveLength(map.axes[0].values.length * map.axes[1].values.length);
  expect(Math.max(...map.mean)).toBeCloseTo(3, 1);
  await expect(ask('reward', [1])).rejects.toThrow('is not there');
});

test("a scenario's own policy is mapped by running its code", async () => {
  const { call, folder } = await labWithRun({ policy: '{ size: 1, act: (_, [x]) => [0.5 * x] }' });
  const { axes, mean } = await call('getSurface', {
    folder,
    episode: 2,
    source: 'policy',
    output: 0,
    axes: [0],
    step: 0,
  });
  expectClose(
    mean,
    axes[0].values.map((x) => 0.5 * x),
    1e-12,
  );
});

test.each([
  ['lagrangian', 'change of v', 1 - Math.exp(-0.1)],
  ['mechanical', "error of the prior's change of v", 1 - Math.exp(-0.1) - 0.05],
])('over a prior, a %s model is shown and checked as the %s', async (model, output, slope) => {
  const { call, folder } = await labWithRun({
    velocities: "{ x: 'v' }",
    prior: '([, v], [u]) => [0.1 * v, 0.05 * u]',
    settings: `{ episodes: 1, effort: 0.1, policy: 'trajectory', model: '${model}' }`,
  });
  const { inputs, outputs } = await call('getModel', { folder, episode: 2 });
  expect(inputs).toEqual(['x', 'v', 'u']);
  expect(outputs[1].name).toBe(output);
  expect(outputs[1].relevance[2]).toBeGreaterThan(0.6);
  expect(outputs[1].validation.error).toBeLessThan(0.03);
  const request = { folder, episode: 2, source: 'dynamics', output: 1, axes: [2], step: 0 };
  const { axes, mean, deviation, data } = await call('getSurface', request);
  expectClose(
    mean,
    axes[0].values.map((u) => slope * u),
    0,
    0.02,
  );
  expectClose(data[0].value, slope * data[0].at[0], 0, 0.01);
  expect(Math.min(...deviation)).toBeGreaterThan(0);
});

test.each(['trajectory', 'mpc'])('a %s policy and its files are shown step by step', async (policy) => {
  const { call, folder } = await labWithRun({
    velocities: "{ x: 'v' }",
    settings: `{ episodes: 1, effort: 0.1, policy: '${policy}', model: 'lagrangian' }`,
  });
  expect(await call('getModel', { folder, episode: 2 })).toMatchObject({
    choices: { policy: null },
    trajectory: ['u'],
  });
  const { parameters, replanning, actions } = await call('getEpisode', { folder, episode: 2 });
  const rowsOf = (values) => actions.map((_, step) => values.slice(5 * step, 5 * step + 5));
  const plan = rowsOf(replanning?.parameters ?? parameters);
  expect(await call('getTrajectory', { folder, episode: 2, output: 0 })).toEqual({
    action: 'u',
    isReplanned: policy === 'mpc',
    planned: plan.map((row) => row[2]),
    applied: actions.flat(),
    gains: ['x', 'v'].map((state, i) => ({ state, values: plan.map((row) => row[3 + i]) })),
  });
  await expect(call('getTrajectory', { folder, episode: 1, output: 0 })).rejects.toThrow('no trajectory');
  expect(await call('getFile', { folder, path: 'policy_params_1.bin' })).toMatchObject({
    columns: ['x', 'v', 'u', 'gain of u on x', 'gain of u on v'],
    values: rowsOf(parameters),
  });
  expect(await call('getFile', { folder, path: 'model_learn_0/model.json' })).toMatchObject({
    columns: ['x', 'v', 'u', 'change of x', 'change of v'],
    size: { rows: 20 },
  });
});

test('every result file reads as a labelled table with a sentence', async () => {
  const { call, folder } = await labWithRun({
    settings: "{ episodes: 1, effort: 0.05, exploration: 'policy' }",
  });
  const files = await call('listFiles', { folder });
  const onDisk = (await readdir(folder, { recursive: true })).filter((name) => /\.(dat|bin)$/.test(name));
  expect(files.map(({ path }) => path).sort()).toEqual(
    onDisk.map((name) => name.replaceAll('\\', '/')).sort(),
  );
  for (const { path } of files) {
    const { sentence, values, columns } = await call('getFile', { folder, path });
    expect([sentence.at(-1), values[0].length], path).toEqual(['.', columns.length]);
  }
  expect((await call('getFile', { folder, path: 'traj_real_1.dat' })).columns).toEqual(['x', 'v', 'u']);
  expect((await call('getFile', { folder, path: 'model_learn_0/gp_1/kernel_params.bin' })).rowNames).toEqual([
    'length of x',
    'length of v',
    'length of u',
    'signal',
    'noise',
  ]);
});

test('a run from elsewhere is noticed, and a damaged folder spoils no others', async () => {
  const { call, root, events } = await openLab();
  expect(await call('listRuns')).toEqual([]);
  await learn(slider, { out: join(root, 'runs', 'good'), episodes: 0 });
  await soon(() => expect(events).toContainEqual({ type: 'changed', what: 'runs' }));
  await mkdir(join(root, 'runs', 'bad'));
  await writeFile(join(root, 'runs', 'bad', 'run.json'), '{"format": 1');
  const runs = await call('listRuns');
  expect(runs.map(({ name, status }) => `${name} ${status}`).sort()).toEqual([
    'bad damaged',
    'good finished',
  ]);
});

test('notes are kept, and a deleted run comes back whole', async () => {
  const { call, folder, desktop } = await labWithRun();
  await call('saveNotes', { folder, notes: { name: 'First', tags: ['a'], notes: 'good' } });
  const ticket = await call('deleteRun', { folder });
  expect([await call('listRuns'), existsSync(folder)]).toEqual([[], false]);
  await call('restoreRun', { ticket });
  expect(await call('listRuns')).toMatchObject([
    { name: 'First', tags: ['a'], notes: 'good', returns: { length: 3 } },
  ]);
  await call('revealRun', { folder });
  expect(desktop.reveal).toHaveBeenCalledWith(folder);
});

test('a folder of the original is given its scenario without being written to', async () => {
  const view =
    "{ bodies: [{ name: 'mass', shapes: [] }], poses: ([x]) => ({ mass: { position: [x, 0, 0] } }) }";
  const { lab, call, folder, scenario } = await labWithRun({ view });
  const original = join(await scratchFolder(), 'theirs');
  await cp(folder, original, { recursive: true });
  for (const name of ['run.json', 'episodes']) await rm(join(original, name), { recursive: true });
  const before = await readdir(original);
  await lab.openPath(original);
  expect(await call('getEpisode', { folder: original, episode: 2 })).toMatchObject({ frames: null });
  await expect(call('chooseScenario', { folder: original, scenario: 'cartpole' })).rejects.toThrow(
    'has 4 states and 1 action, and the run 2 states',
  );

  await call('chooseScenario', { folder: original, scenario });
  await call('saveNotes', { folder: original, notes: { name: 'Theirs', tags: [], notes: '' } });
  const { frames, states } = await call('getEpisode', { folder: original, episode: 2 });
  expect(frames[20][0]).toBe(states[20][0]);
  expect((await call('getRun', { folder: original })).entry).toMatchObject({
    name: 'Theirs',
    scenario: 'slider',
    solvedEpisode: 2,
  });
  expect(await readdir(original)).toEqual(before);
});

test('a saved scenario is loaded again, and one that ends its thread spoils no others', async () => {
  const { call, events, desktop, root } = await openLab();
  const file = await call('newScenario', { name: 'spring', template: 'ode' });
  await call('editScenario', { file });
  expect(desktop.edit).toHaveBeenCalledWith(file);
  await writeFile(join(root, 'scenarios', 'quits.ts'), 'process.exit(3);');
  const broken = async () => (await call('listScenarios')).filter(({ problem }) => problem);
  expect(await broken()).toMatchObject([{ name: 'quits' }]);

  events.length = 0;
  await writeFile(file, (await readFile(file, 'utf8')).replace('dt: 0.1', 'dt: -1'));
  await soon(() => expect(events).toContainEqual({ type: 'changed', what: 'scenarios' }));
  expect((await broken())[1].problem.place).toMatch(/spring\.ts:\d+: dt$/);
});

test('only the first start in an empty workspace runs the planar arm', async () => {
  const first = await openLab();
  await first.lab.welcome();
  expect((await first.call('describeLab')).active).toMatchObject([{ scenario: 'planar-arm' }]);
  await first.lab.close();
  await rm(join(first.root, 'runs'), { recursive: true });
  const second = await openLab(first.root);
  await second.lab.welcome();
  expect(second.lab.isBusy).toBe(false);
});

test('a robot is read only where it was opened, and one in the workspace reaches no mesh outside', async () => {
  const [{ lab, call, root }, elsewhere] = await Promise.all([openLab(), scratchFolder()]);
  const [outside, inside] = [join(elsewhere, 'arm.urdf'), join(root, 'robots', 'arm.urdf')];
  await mkdir(join(root, 'robots'));
  await writeFile(join(elsewhere, 'part.obj'), 'v 0 0 0\nv 0.1 0 0\nv 0 0 0.2\nf 1 2 3');
  await writeFile(
    join(root, 'robots', 'macros.xacro'),
    '<robot><xacro:macro name="m"><link name="a"/></xacro:macro></robot>',
  );
  for (const file of [outside, inside])
    await writeFile(file, armUrdf(`<mesh filename="${join(elsewhere, 'part.obj')}"/>`));

  await expect(call('getRobot', { file: outside })).rejects.toThrow('is outside the workspace');
  const fenced = await call('getRobot', { file: inside });
  expect(fenced.meshes).toEqual({});
  expect(fenced.bodies[1].layers.meshes).toMatchObject([
    { kind: 'sphere' },
    { kind: 'capsule', length: 0.3 },
  ]);
  await lab.openPath(outside);
  expect(Object.keys((await call('getRobot', { file: outside })).meshes)).toHaveLength(1);
  expect((await call('listRobots')).map(({ name }) => name)).toEqual([
    'arm.urdf',
    'arm.urdf',
    'reacher2d.skel',
    'simple-arm.urdf',
    ...['koch', 'open-manipulator-x', 'so101', 'yam'].map((preset) => `${preset}.urdf.xacro`),
  ]);

  const scenario = await call('newScenario', { name: 'reach', template: 'robot', robot: { file: outside } });
  const folder = join(root, 'runs', 'reach');
  await learn(scenario, { seed: 1, episodes: 0, threads: 1, out: folder });
  expect(await call('getMeshes', { folder })).toEqual((await call('getRobot', { file: outside })).meshes);
});

test('of many quick saves of the notes, the last one stands', async () => {
  const { call, folder } = await labWithRun();
  const saves = Array.from({ length: 30 }, (_, i) => ({
    name: `save ${i}`,
    tags: [],
    notes: 'x'.repeat(600 * (29 - i)),
  }));
  await Promise.all(saves.flatMap((notes) => [call('saveNotes', { folder, notes }), call('listRuns')]));
  expect(await call('listRuns')).toMatchObject([{ name: 'save 29' }]);
});

describe('a sweep', () => {
  const statuses = async (call) => (await call('listSweeps')).map(({ status }) => status);

  test('is taken up by the next lab, unless the user stopped it', async () => {
    const first = await openLab();
    await mkdir(join(first.root, 'scenarios'));
    const spec = { scenario: await writeSlider(join(first.root, 'scenarios')), seeds: 3 };
    await first.call('startSweep', { name: 'a', spec });
    await first.call('stopSweep', {
      folder: await first.call('startSweep', { name: 'b', spec: { ...spec, seeds: 50 } }),
    });
    await first.lab.close();

    const { call } = await openLab(first.root);
    await soon(async () => expect((await statuses(call)).sort()).toEqual(['finished', 'stopped']));
    expect(
      (await call('listRuns')).filter(({ name, status }) => name.startsWith('a/') && status === 'finished'),
    ).toHaveLength(3);
  });
});
