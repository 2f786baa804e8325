import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sliderSource, slider, writeSlider } from '../../testing/scenarios.ts';
import { scratchFile, scratchFolder } from '../../testing/scratch.ts';
import { compileScenario } from './compile.ts';
import { descriptionSchema } from './description.ts';
import { loadScenario } from './load.ts';
import { resolveSettings } from './settings.ts';

test.each(['slider.ts', 'slider.js', 'slider.mjs'])(
  '%s loads from a folder with nothing installed',
  async (name) => {
    expect((await loadScenario(await scratchFile(name, sliderSource()))).description).toEqual(
      compileScenario(slider).description,
    );
  },
);

test('a CommonJS file loads', async () => {
  const source = sliderSource()
    .replace(/import (.*) from 'droplab'/, "const $1 = require('droplab')")
    .replace('export default', 'module.exports =');
  expect((await loadScenario(await scratchFile('slider.js', source))).description.name).toBe('slider');
});

test('a file saved on Windows as UTF-16 loads', async () => {
  const bytes = Buffer.from(`\uFEFF${sliderSource().replaceAll('\n', '\r\n')}`, 'utf16le');
  expect((await loadScenario(await scratchFile('slider.ts', bytes))).description.steps).toBe(20);
});

test('a scenario and the files that it imports are read anew each time', async () => {
  const folder = await scratchFolder();
  const file = join(folder, 'slider.ts');
  await writeFile(file, `import { DT } from './constants';\n${sliderSource({ dt: 'DT' })}`);
  for (const dt of [0.1, 0.5]) {
    await writeFile(join(folder, 'constants.ts'), `export const DT: number = ${dt};`);
    expect((await loadScenario(file)).description.dt).toBe(dt);
  }
});

test.each([
  [{ angles: "['theta']" }, /slider\.ts:14: angles has the unknown name "theta"\nChoose from: x, v/],
  [{ velocities: "{ y: 'v' }" }, /slider\.ts:14: velocities has the unknown name "y"\nChoose from: x, v/],
  [{ velocities: "{ x: 'dx' }" }, /slider\.ts:14: velocities has the unknown name "dx"/],
  [{ velocities: "{ x: 'x' }" }, /slider\.ts:14: velocities makes "x" its own rate\nName the state/],
  [
    { velocities: "{ x: 'v', v: 'x' }" },
    /slider\.ts:14: velocities has "v" both as a position and as a velocity/,
  ],
  [
    { state: "['x', 'y', 'v']", velocities: "{ x: 'v', y: 'v' }" },
    /slider\.ts:14: velocities makes "v" the rate of both "x" and "y"/,
  ],
  [
    { velocities: "{ v: 'x' }", angles: "['x']" },
    /slider\.ts:14: velocities makes "x" a velocity, but it is listed in angles\nWrite the position first/,
  ],
  [{ velocities: "['v']" }, /slider\.ts:14: velocities: must give each position its rate/],
  [{ featureScale: '[1, 2, 3]' }, /slider\.ts:14: featureScale gave 3 values, not 2/],
  [
    { initialState: '() => [0]' },
    /slider\.ts:8: initialState gave 1 value, not 2\nGive one for each of: x, v/,
  ],
  [{ initialState: '() => [0, NaN]' }, /slider\.ts:8: initialState gave NaN for v/],
  [{ initialState: '() => { throw new Error("no start"); }' }, /slider\.ts:8: initialState threw "no start"/],
  [{ observationNoise: '[0.1]' }, /slider\.ts:9: observationNoise gave 1 value/],
  [{ features: '() => 3' }, /slider\.ts:14: features returned 3/],
  [{ actions: '{ u: [2, 1] }' }, /slider\.ts:5: actions\.u: must have low < high/],
  [{ actions: '{ x: 1 }' }, /repeats the name "x"/],
  [{ dt: '0' }, /slider\.ts:6: dt: must be more than 0, not 0/],
  [{ duration: '1e9' }, /slider\.ts:7: duration makes 10,000,000,000 steps, and the limit is 10,000/],
  [{ state: 'Array.from({ length: 500 }, (_, i) => `s${i}`)' }, /state: must have at most 128 entries/],
  [{ reward: 'undefined' }, /slider\.ts:11: reward is missing/],
  [{ rewrad: '() => 0' }, /slider\.ts:14: rewrad: is not a known key/],
  [{ settings: '{ episodes: -1 }' }, /slider\.ts:13: settings\.episodes: must be at least 0/],
  [{ plant: '{}' }, /slider\.ts:10: plant: must be ode/],
  [{ dt: '0.1 +' }, /slider\.ts:6: syntax error/],
  [{ dt: 'missingName' }, /slider\.ts:6: missingName is not defined/],
])('%j is refused with its line', async (changes, message) => {
  await expect(loadScenario(await writeSlider(await scratchFolder(), changes))).rejects.toThrow(message);
});

test('a file without a scenario, and an unknown name, say what to do', async () => {
  await expect(loadScenario(await scratchFile('empty.ts', 'export const a = 1;'))).rejects.toThrow(
    'exports no scenario',
  );
  await expect(loadScenario('cartpol')).rejects.toThrow(/one of: .*cartpole, .*pendulum, planar-arm/);
});

test('angles become cos and sin in place, and rounding adds no step', () => {
  const scenario = compileScenario({ ...slider, state: ['a', 'v'], angles: ['a'], dt: 0.01, duration: 0.07 });
  expect(scenario.features([0.5, 2])).toEqual([Math.cos(0.5), Math.sin(0.5), 2]);
  expect(scenario.description).toMatchObject({ features: ['cos a', 'sin a', 'v'], steps: 7 });
});

test('a stored description has angles and velocities only if the scenario gives them', () => {
  const stored = (changes) => descriptionSchema.parse(compileScenario({ ...slider, ...changes }).description);
  const given = { angles: ['x'], velocities: { x: 'v' } };
  expect(stored(given)).toMatchObject(given);
  expect(stored({})).not.toHaveProperty('angles');
  expect(stored({})).not.toHaveProperty('velocities');
});

test('a view gives each body its pose, and an unknown body is named', () => {
  const bodies = [
    { name: 'fixed', position: [1, 2, 3], shapes: [] },
    { name: 'moving', parent: 'fixed', shapes: [] },
  ];
  const frameOf = (poses) => compileScenario({ ...slider, view: { bodies, poses } }).frame([4, 0], {});
  expect(frameOf(([x]) => ({ moving: { position: [x, 0, 0], rotation: [0, 0, 1] } }))).toEqual([
    1,
    2,
    3,
    1,
    0,
    0,
    0,
    4,
    0,
    0,
    Math.cos(0.5),
    0,
    0,
    Math.sin(0.5),
  ]);
  expect(() => frameOf(() => ({ movin: {} }))).toThrow('unknown body "movin"');
});

test("choices override a scenario's settings, which override the defaults", () => {
  expect(resolveSettings({ episodes: 3, boundary: 1 }, { episodes: 7, boundary: undefined })).toMatchObject({
    episodes: 7,
    boundary: 1,
    hiddenNeurons: 10,
  });
  expect(() => resolveSettings({}, { hiddenNeurons: 2.5 })).toThrow(
    '--hidden-neurons: must be a whole number, not 2.5',
  );
});
