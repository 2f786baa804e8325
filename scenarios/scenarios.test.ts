import { learn, summariseRun } from 'droplab';
import { expect, test } from 'vitest';

test.each([
  ['planar-arm', 5],
  ['pendulum', 4],
  ['cartpole', 7],
  ['simple-arm', 8],
  ['reacher2d', 15],
  ['tuned-gains', 6],
])('%s is solved within %d learning episodes', async (name, episodes) => {
  const { returns, solved, solvedAt } = summariseRun(
    await learn(name, { seed: 3, episodes, untilSolved: true }),
  );
  expect(returns[0]).toBeLessThan(solvedAt);
  expect(solved).toBe(true);
});
