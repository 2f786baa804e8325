import { cp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { makeTemporaryFolder } from '../../testing/folders.ts';
import { expectClose } from '../../testing/numeric.ts';
import { slider } from '../../testing/scenarios.ts';
import { scratchFolder } from '../../testing/scratch.ts';
import { learn, predict, resume } from '../index.ts';
import { subtract } from '../math/vectors.ts';
import { angleRecovery } from './features.ts';

const KINDS = ['mechanical', 'lagrangian'];
const mechanism = { ...slider, velocities: { x: 'v' } };
const wheel = { ...mechanism, angles: ['x'] };
const OPTIONS = { seed: 1, episodes: 1, threads: 1, policy: 'trajectory' };
const runs = {};

beforeAll(async () => {
  const parent = await makeTemporaryFolder();
  for (const model of KINDS)
    runs[model] = await learn(wheel, { ...OPTIONS, model, out: join(parent, model) });
  return () => rm(parent, { recursive: true });
});

const modelOf = ({ folder }) => join(folder, 'model_learn_0');

async function newModel(scenario, model) {
  return modelOf(await learn(scenario, { ...OPTIONS, model, out: await scratchFolder() }));
}

async function table(text) {
  const path = join(await scratchFolder(), 'points.csv');
  await writeFile(path, text);
  return path;
}

describe.each(KINDS)('a %s model', (kind) => {
  test('gives the mean rollout from its features, also away from its run', async () => {
    const alone = await scratchFolder();
    await cp(modelOf(runs[kind]), alone, { recursive: true });
    const { states, actions } = runs[kind].episodes[1].plan.mean;
    const rows = actions.map(([u], k) => [Math.cos(states[k][0]), Math.sin(states[k][0]), states[k][1], u]);
    const { outputs, mean, variance, notes } = await predict(alone, rows);
    expect({ outputs, notes }).toEqual({ outputs: ['x', 'v'], notes: [] });
    expectClose(
      mean,
      actions.map((_, k) => subtract(states[k + 1], states[k])),
      1e-9,
      1e-12,
    );
    expect(Math.min(...variance.flat())).toBeGreaterThan(0);
  });

  test('takes a header that names the states', async () => {
    const folder = modelOf(runs[kind]);
    const byState = await predict(folder, await table('U,x,v\n1,0.2,0.5\n'));
    expectClose(byState.mean, (await predict(folder, [[Math.cos(0.2), Math.sin(0.2), 0.5, 1]])).mean, 1e-9);
    await expect(predict(folder, await table('0.2,0.5,1\n'))).rejects.toThrow(
      /the model takes 4\n.*cos x, sin x, v, u\..*header that names: x, v, u/,
    );
  });

  test.each([
    ['of a newer format', (file) => (file.format = 2), /is in format 2.*\nUpdate Droplab/],
    ['of an unknown kind', (file) => (file.kind = 'oracle'), /kind: must be one of/],
    ['with the parts of no model', (file) => (file.parts = [{}]), /parts: does not hold/],
    ['with a part too many', (file) => file.parts.push(file.parts[0]), /has 2 parts/],
    ['with a joint outside its states', (file) => (file.layout.joints[0].velocity = 9), /joints/],
    ['without joints', (file) => (file.layout.joints = []), /no velocities/],
    ['with a step missing', (file) => file.segments[0].states.pop(), /segment 1 does not have/],
    ['with a name missing', (file) => file.features.pop(), /segment 1 does not have/],
  ])('%s is refused', async (_name, damage, message) => {
    const file = JSON.parse(await readFile(join(modelOf(runs[kind]), 'model.json'), 'utf8'));
    damage(file);
    const folder = await scratchFolder();
    await writeFile(join(folder, 'model.json'), JSON.stringify(file));
    await expect(predict(folder, [[1, 0, 0, 0]])).rejects.toMatchObject({
      problem: { kind: 'input', place: expect.stringContaining('model.json') },
      message: expect.stringMatching(message),
    });
  });
});

test('the parts of a smaller mechanism are refused', async () => {
  const file = JSON.parse(await readFile(join(modelOf(runs.lagrangian), 'model.json'), 'utf8'));
  const twice = (rows) => rows.map((row) => [...row, ...row]);
  const [{ states, actions }] = file.segments;
  const larger = {
    ...file,
    features: [],
    layout: {
      ...file.layout,
      state: [...file.layout.state, ...file.layout.state],
      joints: [...file.layout.joints, { position: 2, velocity: 3 }],
    },
    segments: [{ states: twice(states), actions, inputs: actions, guesses: null }],
  };
  const folder = await scratchFolder();
  await writeFile(join(folder, 'model.json'), JSON.stringify(larger));
  await expect(predict(folder, [[0, 0, 0, 0, 0]])).rejects.toThrow('has parts that do not fit');
});

test('an angle is recovered on the turn of the data', () => {
  const layout = { state: [{ isAngle: true }, { isAngle: false }, { isAngle: true }] };
  const states = [
    [7, 0, -1],
    [7.5, 0, 0],
    [12, 0, 1],
  ];
  const recover = angleRecovery({ layout, segments: [{ states }] });
  expectClose(
    recover([Math.cos(12.2), Math.sin(12.2), 5, Math.cos(-2), Math.sin(-2), 3]),
    [12.2, 5, -2, 3],
    1e-12,
  );
});

test('a point at which the model overflows is named', async () => {
  await expect(
    predict(modelOf(runs.mechanical), [
      [1, 0, 0, 0],
      [1, 0, 1e200, 0],
    ]),
  ).rejects.toThrow('point 2: is so far from the data');
});

test("with a scenario's own features a model takes states, and says so", async () => {
  const features = { features: ([x, v]) => [2 * x, v], featureNames: ['double', 'v'] };
  const folder = await newModel({ ...mechanism, ...features }, 'lagrangian');
  const { mean, notes } = await predict(folder, [[0.1, 0, 1]]);
  expect(mean[0][1]).toBeCloseTo(1 - Math.exp(-0.1), 2);
  expect(notes).toEqual([expect.stringContaining('takes the states')]);
  await expect(predict(folder, await table('double,v,u\n0,0,1\n'))).rejects.toThrow('has features');
});

test.each([
  ['mechanical', 1 - Math.exp(-0.1) - 0.05, [expect.stringContaining("add the prior's guess")]],
  ['lagrangian', 1 - Math.exp(-0.1), []],
])("a %s model says whether a prior's guess is missing from it", async (kind, change, expected) => {
  const folder = await newModel({ ...mechanism, prior: ([, v], [u]) => [0.1 * v, 0.05 * u] }, kind);
  const { mean, notes } = await predict(folder, [[0, 0, 1]]);
  expect(mean[0][1]).toBeCloseTo(change, 2);
  expect(notes).toEqual(expected);
});

test.each(['', 'model.json'])('resuming makes model_learn_0/%s again', async (name) => {
  const folder = await scratchFolder();
  await cp(runs.lagrangian.folder, folder, { recursive: true });
  await rm(join(modelOf({ folder }), name), { recursive: true });
  await resume(folder, { scenario: wheel });
  const read = (run) => readFile(join(modelOf(run), 'model.json'), 'utf8');
  expect(await readdir(modelOf({ folder }))).toEqual(['model.json']);
  expect(await read({ folder })).toBe(await read(runs.lagrangian));
});
