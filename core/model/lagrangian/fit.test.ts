import { expect, test } from 'vitest';
import { accelerationOf, mechanism, randomChain, randomData } from '../../../testing/mechanisms.ts';
import { expectClose, relativeError } from '../../../testing/numeric.ts';
import { Random } from '../../math/random.ts';
import { range } from '../../math/vectors.ts';
import { Equations } from './equations.ts';
import { fitLagrangian } from './fit.ts';
import { printEquations } from './print.ts';
import { supportOf } from './terms.ts';

async function fitTo(joints, acceleration, changes = {}, episodes = 2) {
  const { layout, segments } = await randomData(mechanism(joints, acceleration, changes), episodes);
  const { fit } = fitLagrangian(layout, segments);
  return {
    layout,
    fit,
    error: errorAwayFromData(layout, fit, acceleration),
    text: printEquations(layout, fit),
  };
}

/** Over whole turns of every hinge, which no episode has covered. */
function errorAwayFromData(layout, fit, acceleration) {
  const random = new Random(1);
  const equations = new Equations(layout, fit);
  const pairs = range(100).map(() => {
    const q = layout.joints.map(
      ({ position }) => random.uniform(-1, 1) * (layout.state[position].isAngle ? Math.PI : 1),
    );
    const v = q.map(() => random.uniform(-3, 3));
    const u = layout.actions.map(({ low, high }) => random.uniform(low, high));
    const rates = new Float64Array(q.length);
    equations.evaluate(Float64Array.from([...q, ...v, ...u]), rates);
    return { rates, expected: acceleration(q, v, u) };
  });
  return relativeError(
    pairs.map(({ rates }) => rates),
    pairs.map(({ expected }) => expected),
  );
}

const signalsOf = ({ terms }) => terms.flatMap((term) => (term.kind === 'force' ? [term.signal.kind] : []));

test.each([
  ['planar', 'hh', 1, 2],
  ['planar', 'sh', 2, 2],
  ['planar', 'hs', 3, 2],
  ['planar', 'hhh', 4, 3],
  ['planar', 'shh', 5, 3],
  ['planar', 'hhhhhhh', 1, 10],
  ['spatial', 'hh', 1, 2],
  ['spatial', 'hs', 1, 2],
  ['spatial', 'hs', 3, 2],
  ['spatial', 'hhs', 1, 6],
  ['spatial', 'hhh', 2, 4],
  ['spatial', 'shh', 3, 4],
])(
  'the accelerations of a random %s chain %s are recovered, for seed %d',
  async (shape, joints, seed, episodes) => {
    const acceleration = accelerationOf(randomChain(new Random(seed), joints, shape));
    const actions = Object.fromEntries(range(joints.length).map((i) => [`u${i}`, 3]));
    const { error } = await fitTo(joints, acceleration, { actions, dt: 0.02, duration: 0.8 }, episodes);
    expect(error).toBeLessThan(0.05);
  },
);

test('a pendulum is printed in its own names and its action’s unit', async () => {
  const { text } = await fitTo('h', ([q], [v], [u]) => [2 * u - 5 * Math.sin(q) - 0.4 * v], {
    observationNoise: 1e-5,
  });
  expect(text).toEqual(['0.5·v0′ + 2.5·sin(q0) = u − 0.2·v0']);
});

test('dry friction is found', async () => {
  const { fit, error } = await fitTo('h', ([q], [v], [u]) => [2 * u - 5 * Math.sin(q) - Math.tanh(v / 0.02)]);
  expect(signalsOf(fit)).toContain('coulomb');
  expect(error).toBeLessThan(0.03);
});

test('no friction is found where there is none', async () => {
  const { fit } = await fitTo('h', ([q], _v, [u]) => [2 * u - 5 * Math.sin(q)]);
  expect(signalsOf(fit)).toEqual(['action']);
});

test('a spring between two slides is found, with its rest length', async () => {
  const tension = ([first, second]) => 8 * (second - first - 0.3);
  const { error } = await fitTo('ss', (q, _v, [u]) => [u + tension(q), -2 * tension(q)]);
  expect(error).toBeLessThan(0.02);
});

test('a spring on a hinge is told apart from gravity by wide swings', async () => {
  const sprung = ([q], _v, [u]) => [3 * u - 5 * Math.sin(q) - 2 * q];
  const { error } = await fitTo('h', sprung, { initialState: [2, 0] });
  expect(error).toBeLessThan(0.03);
});

test.each([10, 500])('a spring is found on a slide that works %d m from its origin', async (rest) => {
  const { error } = await fitTo('s', ([q], [v], [u]) => [2 * u - 4 * (q - rest) - 0.3 * v], {
    initialState: [rest, 0],
  });
  expect(error).toBeLessThan(0.03);
});

test('an action is found on the second coordinate, where the first has none', async () => {
  const chain = accelerationOf(randomChain(new Random(1), 'hh', 'planar'));
  const { fit, error } = await fitTo('hh', (q, v, [u]) => chain(q, v, [0, u]), { dt: 0.02, duration: 1 });
  const driving = fit.terms.filter(({ signal }) => signal?.kind === 'action');
  expect(driving.map(({ direction }) => supportOf(direction))).toEqual([[1]]);
  expect(error).toBeLessThan(0.03);
});

test('joints that are not coupled each get an equation of their own', async () => {
  const apart = (q, v, u) => [2 * u[0] - 5 * Math.sin(q[0]), 0.3 * u[1] - v[1], -9 * Math.sin(q[2])];
  const { text, error } = await fitTo('hsh', apart, { actions: { u0: 3, u1: 3 } });
  text.forEach((equation, i) =>
    expect([...new Set(equation.match(/(?<=[quv])\d/g))], equation).toEqual([String(i)]),
  );
  expect(error).toBeLessThan(0.02);
});

test('the noise of each sensor is estimated', async () => {
  const observationNoise = [0.002, 0.02];
  const { fit } = await fitTo('h', ([q], _v, [u]) => [2 * u - 5 * Math.sin(q)], { observationNoise }, 4);
  expectClose(fit.noise.measurement.map(Math.sqrt), observationNoise, 0.3);
});

test('angles that a sensor wraps give the same accelerations', async () => {
  const observationNoise = ([q, v], random) => [
    Math.atan2(Math.sin(q), Math.cos(q)),
    random.normal(v, 0.001),
  ];
  const changes = { initialState: [0, 8], observationNoise };
  const { error } = await fitTo('h', ([q], _v, [u]) => [2 * u - 5 * Math.sin(q)], changes);
  expect(error).toBeLessThan(0.02);
});
