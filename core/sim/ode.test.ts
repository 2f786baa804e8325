import { expect, test } from 'vitest';
import { expectClose } from '../../testing/numeric.ts';
import { integrate } from './dormand-prince.ts';
import { ode } from './ode.ts';

async function stepOnce(dynamics, state, dt = 1) {
  const plant = await ode(dynamics)();
  await plant.reset(state, {});
  return plant.step([0], { time: 0, dt });
}

test.each([1e-5, 1e-8, 1e-11])('a forced oscillator is followed to about the tolerance %d', (tolerance) => {
  const forced = (x, dx, t) => {
    dx[0] = x[1];
    dx[1] = -x[0] + Math.cos(2 * t);
  };
  const exact = (t) => [(Math.cos(t) - Math.cos(2 * t)) / 3, (2 * Math.sin(2 * t) - Math.sin(t)) / 3];
  const { state, reached } = integrate(forced, exact(1), 1, 7, tolerance);
  expect(reached).toBe(7);
  expectClose(state, exact(7), 0, 10 * tolerance);
});

test('a stiff decay and a jump in the force are followed', async () => {
  expectClose(await stepOnce((x, _u, dx) => (dx[0] = -5_000 * (x[0] - 1)), [0]), [1], 1e-8);
  expectClose(await stepOnce((_x, _u, dx, t) => (dx[0] = t < 0.3 ? 1 : -1), [0]), [-0.4], 1e-7);
});

test('a solution that blows up is reported with its time', async () => {
  await expect(stepOnce((x, _u, dx) => (dx[0] = x[0] ** 2), [2])).rejects.toThrow(/diverges.* at t = 0\.5 s/);
});

test('a derivative that is missing, not finite or one too many is named', async () => {
  await expect(stepOnce((_x, _u, dx) => (dx[0] = 1), [0, 0])).rejects.toThrow('dx[1] unset');
  await expect(stepOnce((x, _u, dx) => (dx[0] = 1 / x[0]), [0])).rejects.toThrow('Infinity');
  await expect(stepOnce((_x, _u, dx) => (dx[0] = dx[1] = 1), [0])).rejects.toThrow(
    '2 derivatives for 1 state',
  );
});
