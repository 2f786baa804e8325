import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectClose } from '../../testing/numeric.ts';
import { slider } from '../../testing/scenarios.ts';
import { Random } from '../math/random.ts';
import { range, zeros } from '../math/vectors.ts';
import { compileScenario } from '../scenario/compile.ts';
import { createPolicy, policyOfSize } from './create.ts';
import { gaussianProcessPolicy } from './gaussian-process.ts';
import { linearPolicy } from './linear.ts';
import { neuralBatch } from './neural-batch.ts';
import { neuralPolicy } from './neural.ts';
import { squash } from './policy.ts';

const shape = {
  featureScale: [2, 4],
  actions: [
    { low: -3, high: 3 },
    { low: 0, high: 10 },
  ],
};

function act(policy, parameters, input, actions = 2) {
  const action = zeros(actions);
  policy.bind(parameters)(input, { time: 0.5 }, action);
  return action;
}

test("a network takes each unit's weights, then its bias", () => {
  const hidden = Math.tanh(0.1 * (1 / 2) + 0.2 * (2 / 4) + 0.3);
  expectClose(
    act(neuralPolicy(shape, 1), [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7], [1, 2]),
    [3 * Math.tanh(0.4 * hidden + 0.5), 5 + 5 * Math.tanh(0.6 * hidden + 0.7)],
    1e-14,
  );
});

test('a linear policy gives each action a row of its own, on unscaled inputs', () => {
  expectClose(
    act(linearPolicy(shape), [0.1, 0.2, 0.3, 0.4, -0.5, -0.6], [1, 2]),
    [3 * squash(0), 5 + 5 * squash(0.5)],
    1e-14,
    1e-14,
  );
});

test('a GP policy passes through its pseudo-points', () => {
  const parameters = [...[0, 0, 5, 5], ...[0.2, -0.4, 0.6, 0.8], ...[0, 0, 0, 0]];
  expectClose(
    act(gaussianProcessPolicy(shape, 2), parameters, [10, 20]),
    [3 * squash(-0.4), 5 + 5 * squash(0.8)],
    1e-3,
  );
});

test('the network kernel agrees with the float64 network', () => {
  fc.assert(
    fc.property(
      fc.nat(),
      fc.integer({ min: 1, max: 13 }),
      fc.integer({ min: 1, max: 64 }),
      (seed, hidden, count) => {
        const random = new Random(seed);
        const [policy, batch] = [neuralPolicy(shape, hidden), neuralBatch(shape, hidden)];
        const lanes = range(count).map(() => ({
          parameters: policy.initial.map(() => random.uniform(-5, 5)),
          input: [random.normal(0, 9), random.normal()],
        }));
        lanes.forEach(({ parameters }, lane) => batch.load(lane, Float64Array.from(parameters)));
        const actions = lanes.map(() => zeros(2));
        batch.act(
          lanes.map(({ input }) => input),
          actions,
          count,
        );
        expectClose(
          actions,
          lanes.map(({ parameters, input }) => act(policy, parameters, input)),
          0,
          1e-4,
        );
      },
    ),
  );
});

test('a custom policy sees scaled inputs and the time, and is clipped', () => {
  const custom = { size: 2, act: ([gain, rate], [x], { time }) => [gain * x + rate * time] };
  const policy = createPolicy(compileScenario({ ...slider, featureScale: [2, 1], policy: custom }), {
    policy: 'custom',
  });
  expect(act(policy, [1, 2], [3, 0], 1)).toEqual([2.5]);
  expect(act(policy, [-9, 0], [3, 0], 1)).toEqual([-3]);
});

test("a policy's size tells its number of units", () => {
  const scenario = compileScenario(slider);
  expect(policyOfSize(scenario, 'neural', 29, 'p.bin').hiddenUnits).toBe(7);
  expect(policyOfSize(scenario, 'gp', 14, 'p.bin').size).toBe(14);
  expect(() => policyOfSize(scenario, 'neural', 30, 'p.bin')).toThrow(
    'p.bin: holds 30 parameters, but a neural policy for slider has 5, 9, 13, …',
  );
  expect(() => policyOfSize(scenario, 'linear', 4, 'p.bin')).toThrow('has 3');
});
