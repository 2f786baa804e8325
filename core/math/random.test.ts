import { expect, test } from 'vitest';
import { deriveSeed, Random, shuffled } from './random.ts';
import { mean, quantile, standardDeviation } from './statistics.ts';
import { range } from './vectors.ts';

test('normal draws have the moments and the tails of a normal distribution', () => {
  const random = new Random(1);
  const draws = range(400_000).map(() => random.normal());
  expect(Math.abs(mean(draws))).toBeLessThan(0.006);
  expect(standardDeviation(draws)).toBeCloseTo(1, 2);
  expect(quantile(draws, 0.8413)).toBeCloseTo(1, 1);
  // P(|z| > 3.5) = 4.65e-4, which lies past the ziggurat's base.
  expect(draws.filter((z) => Math.abs(z) > 3.5).length / 186).toBeCloseTo(1, 0.4);
});

test('a stream goes on from its state', () => {
  const random = new Random(5);
  random.normal();
  const copy = new Random(random.state);
  expect(range(5).map(() => copy.uniform())).toEqual(range(5).map(() => random.uniform()));
});

test('sub-streams of neighbouring seeds differ', () => {
  const seeds = range(40).flatMap((seed) =>
    range(40).flatMap((episode) => ['trial', 'search'].map((name) => deriveSeed(seed, name, episode))),
  );
  expect(new Set(seeds).size).toBe(seeds.length);
});

test('shuffling keeps every item', () => {
  const order = shuffled(range(50), new Random(2));
  expect(order).not.toEqual(range(50));
  expect(order.toSorted((a, b) => a - b)).toEqual(range(50));
});
