import { expect, test } from 'vitest';
import { slider } from '../../testing/scenarios.ts';
import { scratchFile } from '../../testing/scratch.ts';
import { wallProblem } from '../../testing/systems.ts';
import { sum } from '../math/statistics.ts';
import { createEnvironment } from './environment.ts';

async function play(environment, choose, seed) {
  const steps = [await environment.reset({ seed })];
  while (!steps.at(-1).truncated) steps.push(await environment.step(choose(steps.at(-1))));
  return steps;
}
const returnOf = (steps) => sum(steps.slice(1).map(({ reward }) => reward));

test.each(['cartpole', 'reacher2d', 'arm-reach', 'quad3d_v0/hop'])(
  '%s is reset and stepped, and a seed fixes it',
  async (name) => {
    const environment = await createEnvironment(name);
    const push = () => environment.actionSpace.high.map((high) => 0.8 * high);
    const first = await play(environment, push, 5);
    expect(first).toHaveLength(environment.steps + 1);
    expect(first[1].observation).toHaveLength(environment.observationSpace.names.length);
    expect(first.at(-1).observation).not.toEqual(first[0].observation);
    expect(await play(environment, push, 5)).toEqual(first);
    await environment.close();
  },
);

test('an action is clipped or refused, and the plant is stopped after each episode', async () => {
  const calls = [];
  const plant = {
    reset: () => void calls.push('reset'),
    step: ([u]) => [u, 0],
    stop: () => void calls.push('stop'),
    close: () => void calls.push('close'),
  };
  const environment = await createEnvironment({ ...slider, plant });
  await expect(environment.step([0])).rejects.toThrow('Call reset first');
  await environment.reset();
  await expect(environment.step([NaN])).rejects.toThrow('Give a finite number');
  expect((await environment.step([1e9])).info.action).toEqual(environment.actionSpace.high);
  await play(environment, () => [0]);
  await expect(environment.step([0])).rejects.toThrow('Call reset first');
  await environment.close();
  expect(calls).toEqual(['reset', 'stop', 'reset', 'stop', 'close']);
});

test("a problem's return is above zero only for parking without a collision", async () => {
  const drive = async (y, goal) => {
    const environment = await createEnvironment(
      await scratchFile('wall.yaml', wallProblem('unicycle1_v0', `[1, ${y}, 0]`, `[4, ${y}, 0]`)),
    );
    return returnOf(await play(environment, ({ info }) => [10 * (goal - info.state[0]), 0]));
  };
  expect(await drive(2, 3.95)).toBeGreaterThan(0);
  expect(await drive(1.63, 3.95)).toBeLessThan(await drive(2, 3.95));
  expect(await drive(2, 3.85)).toBeLessThan(0);
  expect(await drive(1.6, 4)).toBeLessThan(0);
});

test("a problem's angles do not jump by a turn", async () => {
  const environment = await createEnvironment('unicycle1_v0/slalom');
  const steps = await play(environment, () => [0, 0.5]);
  expect(steps.at(-1).info.state[2]).toBeCloseTo(0.05 * environment.steps, 9);
  expect(steps.at(-1).info.state[2]).toBeGreaterThan(Math.PI);
});
