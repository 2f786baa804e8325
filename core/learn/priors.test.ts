import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { defineScenario, learn, ode, openRun, resume, summariseRun } from '../index.ts';
import { scratchFolder } from '../../testing/scratch.ts';
import { failure } from '../errors.ts';

/** A cart that is pushed to x = 1. */
function cart({ mass = 1, drag = 0.5, ...changes } = {}) {
  return defineScenario({
    name: 'cart',
    state: ['v', 'x'],
    actions: { force: 2 },
    dt: 0.1,
    duration: 2.5,
    initialState: [0, 0],
    plant: ode(([v], [force], change) => {
      change[0] = (force - drag * v) / mass;
      change[1] = v;
    }),
    reward: (_from, _action, [, x]) => -Math.abs(x - 1),
    solvedAt: -8,
    settings: { policy: 'linear', effort: 0.1 },
    ...changes,
  });
}

const untimed = (episodes) => episodes.map((episode) => ({ ...episode, timing: null }));

describe('a prior run', () => {
  test('gives its policy to the first episode, and leaves the model only the difference', async () => {
    const folder = await scratchFolder();
    const [simulated, real] = [join(folder, 'simulated'), join(folder, 'real')];
    const first = await learn(cart(), {
      seed: 1,
      episodes: 2,
      hiddenNeurons: 3,
      policy: 'neural',
      out: simulated,
    });
    const whole = await learn(cart({ mass: 1.15 }), { seed: 2, episodes: 2, prior: simulated });
    const [tried, learned] = whole.episodes;
    expect(first.episodes.map(({ parameters }) => parameters)).toContainEqual(tried.parameters);
    expect(summariseRun(whole)).toMatchObject({
      prior: simulated,
      solvedEpisode: 1,
      settings: { policy: 'neural', hiddenNeurons: 3 },
      episodes: [{ kind: 'prior' }, { kind: 'learning' }, {}],
    });
    const size = (values) => Math.hypot(...values);
    const changes = tried.actions.map((_, step) => tried.states[step + 1][0] - tried.states[step][0]);
    const errors = changes.map((change, step) => change - tried.priorChanges[step][0]);
    expect(size(errors) / size(changes)).toBeCloseTo(0.15, 1);
    expect(learned.plan.predictedReturn).toBeCloseTo(learned.return, 0);

    await learn(cart({ mass: 1.15 }), { seed: 2, episodes: 1, prior: simulated, out: real });
    await rm(simulated, { recursive: true });
    expect(untimed((await resume(real, { scenario: cart({ mass: 1.15 }), episodes: 2 })).episodes)).toEqual(
      untimed(whole.episodes),
    );
  });

  test('is refused if it is of something else, or has no policy', async () => {
    const folder = await scratchFolder();
    await learn(cart(), { seed: 1, episodes: 0, out: folder });
    await expect(learn(cart(), { prior: folder })).rejects.toThrow('has no policy yet');
    await resume(folder, { scenario: cart(), episodes: 1 });
    await expect(learn(cart({ dt: 0.05, state: ['speed', 'x'] }), { prior: folder })).rejects.toThrow(
      'differs from this scenario in its state and features and dt',
    );
    await expect(learn(cart(), { prior: folder, policy: 'neural' })).rejects.toThrow(
      'has a linear policy of 3 parameters, and this run asks for another',
    );
  });
});

describe('a prior with parameters', () => {
  test('has them identified from all outputs, not from the one that fits best', async () => {
    // The first output is exact for any gain, and a thousand times the size of the second.
    const plant = {
      state: [0, 0],
      reset: () => (plant.state = [0, 0]),
      step: ([a, b], { random }) =>
        (plant.state = [
          plant.state[0] + 3 * a,
          plant.state[1] + 0.002 * b + 0.0005 * Math.sin(plant.state[0]) + 1e-5 * random.normal(),
        ]),
    };
    const prior = {
      parameters: { big: [0, 10], gain: [0, 0.01] },
      change: (_state, [a, b], { big, gain }) => [big * a, gain * b],
    };
    const run = await learn(cart({ actions: { a: 0.2, b: 1 }, plant, prior }), { seed: 1, episodes: 1 });
    const { big, gain } = summariseRun(run).episodes[1].priorValues;
    expect(big).toBeCloseTo(3, 3);
    expect(gain / 0.002).toBeCloseTo(1, 1);
  });

  test('is used with those values in the search, and in the saved model', async () => {
    const folder = await scratchFolder();
    const change = ([v], [force], { mass }) => [(0.1 * force) / mass, 0.1 * v + (0.005 * force) / mass];
    const run = await learn(cart({ mass: 2, drag: 0, prior: { parameters: { mass: [0.2, 10] }, change } }), {
      seed: 1,
      episodes: 1,
      out: folder,
    });
    const { plan, return: achieved } = (await openRun(folder)).episodes[1];
    expect(plan.identified.values.mass).toBeCloseTo(2, 3);
    expect(plan.predictedReturn).toBeCloseTo(achieved, 1);
    expect(plan.identified.changes[0][0]).toBeCloseTo(run.episodes[0].states[1][0], 4);
  });
});

test('an episode on hardware that is cut short is kept apart, and the run goes on from the last whole one', async () => {
  const folder = await scratchFolder();
  const hardware = (stepsLeft) => {
    const simulated = cart().plant();
    return {
      reset: (...args) => simulated.reset(...args),
      step: (...args) =>
        stepsLeft-- > 0
          ? simulated.step(...args)
          : Promise.reject(failure('the cable', 'was pulled', 'Plug it in.')),
      log: () => ({ times: [0], period: 0.01, longestGap: 0.02, lostReplies: {} }),
    };
  };
  await expect(learn(cart({ plant: hardware(28) }), { seed: 1, episodes: 1, out: folder })).rejects.toThrow(
    'the cable: in episode 2, was pulled (step 4 of 25)',
  );
  const { partialEpisodes, returns, solved } = summariseRun(await openRun(folder));
  expect([returns.length, solved]).toEqual([1, false]);
  expect(partialEpisodes).toMatchObject([{ episode: 2, steps: 3, problem: { place: 'the cable' } }]);
  expect(JSON.parse(await readFile(join(folder, partialEpisodes[0].file), 'utf8'))).toMatchObject({
    partial: true,
    states: { length: 4 },
    plantLog: { period: 0.01 },
  });
  expect(summariseRun(await resume(folder, { scenario: cart({ plant: hardware(99) }) }))).toMatchObject({
    status: 'finished',
    returns: { length: 2 },
    partialEpisodes,
  });
});
