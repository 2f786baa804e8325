import { expect, test } from 'vitest';
import { lever, randomData } from '../../testing/mechanisms.ts';
import { ode } from '../index.ts';
import { wrapAngle } from '../math/rotations.ts';
import { range } from '../math/vectors.ts';
import { velocityFaults } from './velocities.ts';

async function causesOf(input, seed = 1, change = (layout) => layout) {
  const { layout, segments } = await randomData(input, 1, seed);
  return velocityFaults({ layout: change(layout), segments }).map(({ cause }) => cause);
}

const sensing = (observationNoise, changes = {}) => lever({ duration: 4, observationNoise, ...changes });

test.each([
  ['sign', ([q, v]) => [q, -v], /dtheta is the rate of theta.*opposite sign/],
  ['unit, degrees a second', ([q, v]) => [q, (180 * v) / Math.PI], /dtheta.*theta.*degrees a second/],
  ['unit, turns a minute', ([q, v]) => [q, (30 * v) / Math.PI], /dtheta.*theta.*turns a minute/],
  ['unit, turns a second', ([q, v]) => [q, v / (2 * Math.PI)], /dtheta.*theta.*turns a second/],
  ['unit, a change per step', ([q, v]) => [q, 0.1 * v], /dtheta.*theta.* 10 times/],
  [
    'unit, with the position in degrees',
    ([q, v]) => [(180 * q) / Math.PI, v],
    /dtheta.*theta.*position in degrees/,
  ],
  ['gearing', ([q, v]) => [q, 2 * v], /dtheta.*theta.* 0\.5\d? times/],
  ['source, a sensor that is stuck', ([q]) => [q, 0], /dtheta.*theta.*do not move together/],
])('a velocity with the wrong %s is named', async (_name, sensor, cause) => {
  expect(await causesOf(sensing(sensor))).toEqual([expect.stringMatching(cause)]);
});

test('velocities that have changed places are both named, with the right ones', async () => {
  const swapped = (layout) => {
    const [first, second] = layout.joints;
    const joints = [
      { ...first, velocity: second.velocity },
      { ...second, velocity: first.velocity },
    ];
    return { ...layout, joints };
  };
  expect(await causesOf('cartpole', 1, swapped)).toEqual([
    expect.stringMatching(/dtheta is the rate of x.* dx is/),
    expect.stringMatching(/dx is the rate of theta.* dtheta is/),
  ]);
});

test('a wrong sign is named on an angle that spins and wraps', async () => {
  const spinning = sensing(([q, v]) => [wrapAngle(q), -v], { initialState: [0, 15] });
  expect(await causesOf(spinning)).toEqual([expect.stringContaining('opposite sign')]);
});

const wheel = ode(([, speed], [torque], rates) => {
  rates[0] = speed;
  rates[1] = torque;
});
const wrapping = ([q, v], random) => [wrapAngle(random.normal(q, 0.01)), random.normal(v, 0.01)];
const counting = (count) => (state) => state.map((value) => count * Math.round(value / count));

const TRUE_PAIRS = {
  'noisy positions': sensing([0.1, 0.001]),
  'noisy velocities': sensing([0.001, 1]),
  'nothing but noise': sensing(0.05, { actions: { torque: 1e-6 } }),
  'no motion at all': sensing(0, { plant: ode((_x, _u, rates) => rates.fill(0)) }),
  'coarse steps': sensing(0.001, { dt: 0.5, duration: 10 }),
  'coarse encoders': sensing(counting(0.1)),
  'a wrapped angle': sensing(wrapping, { initialState: [0, 15] }),
  'an angle that is wrapped into one positive turn': sensing(([q, v]) => [
    Math.PI + wrapAngle(q - Math.PI),
    v,
  ]),
  'a wrapped angle that makes more than half a turn a step': sensing(wrapping, {
    initialState: [0, 40],
    plant: wheel,
  }),
  'an angle that makes more than a turn a step': sensing(0.01, { initialState: [0, 80], plant: wheel }),
};

test.each(Object.keys(TRUE_PAIRS))('a true pair raises no alarm with %s', async (name) => {
  for (const seed of range(20)) expect(await causesOf(TRUE_PAIRS[name], seed), `seed ${seed}`).toEqual([]);
});

test.each([
  'cartpole',
  'pendulum',
  'planar-arm',
  'furuta',
  'double-pendulum',
  'cart-double-pole',
  'rotor',
  'reacher2d',
  'simple-arm',
  'tuned-gains',
  'arm-reach',
])('%s raises no alarm', async (name) => {
  const { layout, segments } = await randomData(name, 10);
  for (const segment of segments) expect(velocityFaults({ layout, segments: [segment] })).toEqual([]);
  expect(velocityFaults({ layout, segments })).toEqual([]);
});
