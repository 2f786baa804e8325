import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { expectClose, numericGradient } from '../../../testing/numeric.ts';
import { scratchFolder } from '../../../testing/scratch.ts';
import { HOVERCRAFT } from '../../../testing/systems.ts';
import { Random } from '../../math/random.ts';
import { wrapAngle } from '../../math/rotations.ts';
import { range } from '../../math/vectors.ts';
import { MODELS } from './catalogue.ts';
import { jointSystem } from './joint.ts';
import { loadSystem } from './load.ts';

const values = (list) => Float64Array.from(list);

function checkJacobians(system, random) {
  const { nx, nu } = system;
  // Inside the bounds, where car2's steering is not cut.
  const x = system.normalise(system.sample(random).map((value) => 0.5 * value));
  const u = system.controlLower.map((low, i) => random.uniform(low, system.controlUpper[i]));
  const [rows, next] = [system.derivative(x, u).length, system.step(x, u)];
  const [fx, fu, a, b] = [rows * nx, rows * nu, nx * nx, nx * nu].map((size) => new Float64Array(size));
  system.jacobians(x, u, fx, fu);
  system.stepJacobians(x, u, a, b);
  const slopes = (evaluate, row) =>
    numericGradient((z) => evaluate(values(z.slice(0, nx)), values(z.slice(nx)))[row], [...x, ...u], 1e-6);
  const rowOf = (byState, byControl, row) => [
    ...byState.subarray(row * nx, (row + 1) * nx),
    ...byControl.subarray(row * nu, (row + 1) * nu),
  ];
  for (const row of range(rows))
    expectClose(
      rowOf(fx, fu, row),
      slopes((at, by) => system.derivative(at, by), row),
      1e-5,
      1e-6,
    );
  for (const row of range(nx))
    expectClose(
      rowOf(a, b, row),
      slopes((at, by) => system.subtract(system.step(at, by), next, new Float64Array(nx)), row),
      1e-5,
      1e-6,
    );
}

describe.each(Object.keys(MODELS).filter((name) => !/^point_[4-6]/.test(name)))('%s', (name) => {
  test('has the Jacobians that finite differences give', async () => {
    const [system, random] = [await loadSystem(name), new Random(1)];
    for (let i = 0; i < 3; i++) checkJacobians(system, random);
  });

  test('samples within its bounds, and interpolates from one end to the other', async () => {
    const [system, random] = [await loadSystem(name), new Random(2)];
    for (let i = 0; i < 20; i++) {
      const [x, y] = [system.sample(random), system.sample(random)];
      expect(x.every((value, k) => value >= system.stateLower[k] && value <= system.stateUpper[k])).toBe(
        true,
      );
      expect(system.distance(x, y)).toBeCloseTo(system.distance(y, x), 12);
      expect(system.distance(system.interpolate(x, y, 0), x)).toBeLessThan(1e-6);
      expect(system.distance(system.align(system.interpolate(x, y, 1), y), y)).toBeLessThan(1e-6);
    }
  });
});

test('a unicycle steps by Euler, and its angle wraps', async () => {
  const system = await loadSystem('unicycle1_v0');
  expectClose(
    system.step(values([1, 2, 3.1]), values([0.5, 0.5])),
    [1 + 0.05 * Math.cos(3.1), 2 + 0.05 * Math.sin(3.1), 3.15 - 2 * Math.PI],
    1e-12,
  );
  expect(system.distance(values([0, 0, 3]), values([3, 4, -3]))).toBeCloseTo(5 + 0.5 * (2 * Math.PI - 6), 12);
  expect(system.timeBound(values([0, 0, 3]), values([3, 4, -3]))).toBe(10);
  expect(Math.abs(system.interpolate(values([0, 0, 3]), values([0, 0, -3]), 0.5)[2])).toBeCloseTo(
    Math.PI,
    12,
  );
});

test.each([0, 1e-7, 3, 19.9, 20.1, 200])(
  'a quadrotor that spins at %d rad/s turns by exactly that',
  async (spin) => {
    const system = await loadSystem('quad3d_v0');
    const next = system.step(values([0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, spin]), system.idle);
    expectClose(
      next,
      [0, 0, 0, 0, 0, Math.sin(spin / 200), Math.cos(spin / 200), 0, 0, 0, 0, 0, spin],
      1e-15,
      1e-15,
    );
  },
);

test('several robots are one system', async () => {
  const members = await Promise.all(
    ['car1_v0', 'unicycle2_v0', 'integrator2_2d_v0'].map((name) => loadSystem(name)),
  );
  const [joint, random] = [jointSystem(members), new Random(3)];
  const [xs, ys] = range(2).map(() => members.map((system) => system.sample(random)));
  const together = (parts) => values(parts.flatMap((part) => [...part]));
  expect(joint.step(together(xs), joint.controlUpper)).toEqual(
    together(members.map((system, i) => system.step(xs[i], system.controlUpper))),
  );
  expect(joint.distance(together(xs), together(ys))).toBeCloseTo(
    members.reduce((total, system, i) => total + system.distance(xs[i], ys[i]), 0),
    12,
  );
  checkJacobians(joint, random);
});

async function models(files) {
  const folder = await scratchFolder();
  for (const [name, text] of Object.entries(files)) await writeFile(join(folder, name), text);
  return { models: folder };
}

test("a user's system gets numeric Jacobians", async () => {
  const system = await loadSystem('hovercraft', await models({ 'hovercraft.ts': HOVERCRAFT }));
  checkJacobians(system, new Random(4));
  expect(system.step(values([0, 0, 3.14, 0, 0]), values([0, 1]))[2]).toBe(wrapAngle(3.24));
});

test('a model file changes a built-in type', async () => {
  const system = await loadSystem(
    'unicycle1_v0',
    await models({ 'unicycle1_v0.yaml': 'dynamics : unicycle1\nMAX_VEL: .75\nsize:\n  [1., 1e-1]' }),
  );
  expect([...system.controlUpper, system.definition.bodies[0].size]).toEqual([0.75, 0.5, [1, 0.1]]);
});

test.each([
  ['a.yaml', 'dynamics: bicycle', /a.yaml:1: dynamics.*unicycle1/s],
  ['a.yaml', 'dynamics: unicycle1\n\ndt: -1', /a.yaml:3: dt/],
  ['a.yaml', 'dynamics: unicycle1\nmin_vel: 2', /controls.v.*low end first/],
  ['a.ts', 'export const b = 1;', /exports no system/],
  ['a.ts', HOVERCRAFT.replace("angles: ['heading']", "angles: ['yaw']"), /angles.*heading/s],
  ['a.ts', HOVERCRAFT.replace('dx[2] = u[1];', ''), /its derivative is .*NaN/],
])('%s is refused: %#', async (file, text, message) => {
  await expect(loadSystem('a', await models({ [file]: text }))).rejects.toThrow(message);
});
