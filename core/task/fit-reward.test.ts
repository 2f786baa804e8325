import { expect, test } from 'vitest';
import { expectClose } from '../../testing/numeric.ts';
import { Random } from '../math/random.ts';
import { rootMeanSquare } from '../math/regression.ts';
import { range } from '../math/vectors.ts';
import { fitReward } from './fit-reward.ts';
import { findRegions, isInside, printRegion } from './regions.ts';
import { rewardFunction } from './reward.ts';

const variables = range(3).map((index) => ({ index, isAngle: false, isRate: index === 2 }));
const stepsOf = (random, count) => range(count).map(() => range(7).map(() => random.uniform(-1, 1)));

function learned(truth, seed = 1) {
  const steps = stepsOf(new Random(seed), 400);
  const reward = fitReward(
    steps.map((step) => ({ step, reward: truth(step), episode: 0 })),
    variables,
  );
  return { reward, rewardOf: rewardFunction(reward, 3) };
}

test.each([
  ['a cost of distance and action', (s) => -Math.hypot(s[4], s[5]) - 0.1 * s[3] ** 2],
  ['progress', (s) => 20 * (s[4] - s[0]) + 1],
  ['a bell around a goal', (s) => Math.exp(-((s[4] - 0.3) ** 2) - 2 * s[5] ** 2)],
  ['the distance to a goal', (s) => -Math.hypot(s[4] - 0.3, s[5] + 0.6)],
])('%s is learned exactly', (_, truth) => {
  const { rewardOf } = learned(truth);
  const others = stepsOf(new Random(2), 50).map((step) => step.map((value) => 3 * value));
  expectClose(others.map(rewardOf), others.map(truth), 1e-4, 1e-4);
});

test('a spike at a goal becomes a zone', () => {
  const truth = (s) => (s[5] > 0.9 ? 100 : 0) - s[3] ** 2;
  const { reward, rewardOf } = learned(truth);
  expect(reward.zones).toHaveLength(1);
  expect(rewardOf([0, 0, 0, 0.5, 0, 0.95, 0])).toBeCloseTo(99.75, 3);
  expect(rewardOf([0, 0, 0, 0.5, 0, 0.85, 0])).toBeCloseTo(-0.25, 3);
});

test('what no formula gives is left to a Gaussian process', () => {
  const truth = (s) => Math.sin(3 * s[4] * s[5]) + s[6];
  const { rewardOf } = learned(truth);
  expect(
    rootMeanSquare(stepsOf(new Random(2), 100).map((step) => rewardOf(step) - truth(step))),
  ).toBeLessThan(0.05);
});

test.each([1, 2, 3, 4, 5])('limits on two variables are both found (seed %i)', (seed) => {
  const hasFailed = ([x, y]) => Math.abs(x) > 0.9 || y < -0.8;
  const states = stepsOf(new Random(seed), 300).map((step) => step.slice(0, 3));
  const regions = findRegions(
    states.filter(hasFailed),
    states.filter((state) => !hasFailed(state)),
    variables,
    false,
  );
  expect(
    regions.map((region) => printRegion(region, ['x', 'y', 'v']).replace(/(\.\d)\d*$/, '$1')).sort(),
  ).toEqual([expect.stringMatching(/^y ≤ −0\.[78]$/), expect.stringMatching(/^\|x\| ≥ 0\.[89]$/)]);
  expect(states.map((state) => regions.some((region) => isInside(region, state)))).toEqual(
    states.map(hasFailed),
  );
});
