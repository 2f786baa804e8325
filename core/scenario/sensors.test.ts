import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { scratchFolder } from '../../testing/scratch.ts';
import { defineScenario, learn, openRun, withSensors } from '../index.ts';
import { segmentsByEpisode } from '../learn/datasets.ts';

/** A slider whose sensor reads twice its place. `ageAt` is the age of that reading at a step, in seconds. */
function rig(ageAt) {
  let [x, step, seen] = [0, 0, 0];
  const [stop, close] = [vi.fn(), vi.fn()];
  const plant = {
    reset: () => [(x = step = 0)],
    step: ([speed]) => (step++, [(x += 0.1 * speed)]),
    stop,
  };
  const read = () => {
    if (ageAt(step) === 0) seen = 2 * x;
    return { gauge: { value: seen, time: Date.now() + 1 - 1000 * ageAt(step) } };
  };
  const scenario = defineScenario({
    ...{ name: 'slider', state: ['x', 'gauge'], actions: { speed: 1 }, dt: 0.1, duration: 2 },
    initialState: [0, 0],
    plant: withSensors(plant, [{ names: ['gauge'], open: () => ({ read, close }) }]),
    reward: (_from, _action, [, gauge]) => -Math.abs(gauge - 1),
    settings: { policy: 'linear', effort: 0.05 },
  });
  return { scenario, stop, close };
}

test('a short gap is stored as one, and its steps are left out of the fit', async () => {
  const { scenario, close } = rig((step) => (step === 7 || step === 8 ? 0.5 : 0));
  const out = join(await scratchFolder(), 'run');
  await learn(scenario, { seed: 1, episodes: 1, threads: 1, out });
  const { episodes } = await openRun(out);
  expect(episodes.map(({ gaps }) => gaps)).toEqual([
    [7, 8],
    [7, 8],
  ]);
  const [segments] = segmentsByEpisode(episodes);
  expect(segments.map(({ actions }) => actions.length)).toEqual([6, 11]);
  for (const [x, gauge] of segments.flatMap(({ states }) => states)) expect(gauge).toBe(2 * x);
  expect(close).toHaveBeenCalledOnce();
});

test('a long gap ends the episode, stops the plant, and names the value', async () => {
  const { scenario, stop } = rig((step) => Math.max(0, step - 5) * 0.25);
  await expect(learn(scenario, { seed: 1, episodes: 0 })).rejects.toThrow(
    /gauge: in episode 1, has not been measured for 1\.[23] s/,
  );
  expect(stop).toHaveBeenCalled();
});

test('what is no sensor is refused', () => {
  expect(() => withSensors({}, [{ names: ['a'] }])).toThrow('sensor 1: is not an object with names and open');
});
