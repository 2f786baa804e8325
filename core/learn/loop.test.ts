import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { expectClose } from '../../testing/numeric.ts';
import { slider } from '../../testing/scenarios.ts';
import { learn, ode } from '../index.ts';
import { mean, standardDeviation, sum } from '../math/statistics.ts';
import { column } from '../math/vectors.ts';

async function run(changes = {}, settings = {}) {
  const warnings = [];
  const onEvent = (event) => event.type === 'warning' && warnings.push(event.problem.cause);
  const { episodes } = await learn({ ...slider, ...changes }, { seed: 1, onEvent, ...settings });
  return {
    episodes,
    warnings,
    last: episodes.at(-1),
    best: Math.max(...episodes.slice(1).map((episode) => episode.return)),
  };
}

describe('the learner solves a simple task', () => {
  test.each([
    ['by default', {}],
    ['with a linear policy', { policy: 'linear' }],
    ['with a GP policy', { policy: 'gp', pseudoSamples: 4, boundary: 2, effort: 0.5 }],
    ['on the mean model', { stochastic: false }],
    ['on the exact model', { exact: true }],
    ['without bounds, elitism or fresh rollouts', { boundary: 0, elitism: 0, uncertainty: false }],
    ['from random policies', { exploration: 'policy', randomEpisodes: 2 }],
    ['by the classic search', { search: 'classic', maxEvals: 3_000, optEvals: 1 }],
  ])('%s', async (_name, settings) => {
    expect((await run({}, settings)).best).toBeGreaterThan(slider.solvedAt);
  });

  test("with the user's own policy", async () => {
    const policy = {
      size: 2,
      initial: [1, 1],
      act: ([stiffness, damping], [x, v]) => [stiffness * (1 - x) - damping * v],
    };
    const { best, last } = await run({ policy }, { boundary: 30 });
    expect(best).toBeGreaterThan(slider.solvedAt);
    expect(last.parameters).toHaveLength(2);
  });

  test('with a reward that it has to learn, which the search never calls', async () => {
    let calls = 0;
    const reward = (...args) => (calls++, slider.reward(...args));
    const { best, episodes } = await run(
      { reward, learnedReward: { input: (_from, _action, to) => [to[0]], prior: -1 } },
      { episodes: 4 },
    );
    expect(best).toBeGreaterThan(slider.solvedAt);
    expect(calls).toBe(episodes.length * 20);
  });

  test('with a state transform and an off-centre action range', async () => {
    const { best, episodes } = await run({
      features: ([x, v]) => [x - 1, v, v * v],
      actions: { u: [-1, 3] },
    });
    expect(best).toBeGreaterThan(-7.5);
    expect(episodes[0].modelInputs[0]).toHaveLength(4);
    expect(Math.min(...episodes.flatMap(({ actions }) => actions.flat()))).toBeGreaterThanOrEqual(-1);
  });

  test('for a target that is drawn anew each time', async () => {
    const { last } = await run(
      {
        target: (random) => random.uniform(-1, 1),
        policyInput: (features, info) => [...features, info.target],
        reward: (_from, _action, to, info) => (info.time >= 1.5 ? -Math.abs(to[0] - info.target) : 0),
      },
      { evaluations: 20, effort: 0.3 },
    );
    // A policy blind to the target would miss it by 0.5 on average, in each of five steps.
    expect(last.evaluatedReturn).toBeGreaterThan(-0.4);
  });

  test('when effort costs at once and the only prize comes at the last step', async () => {
    const reward = (_from, [u], [x], { step, steps }) =>
      -0.01 * u * u + (step === steps - 1 ? 10 * Math.exp(-50 * (x - 1) ** 2) : 0);
    expect((await run({ reward, solvedAt: undefined }, { effort: 0.3 })).best).toBeGreaterThan(9);
  });

  test('on an asynchronous plant that chooses its own start and limits the action', async () => {
    const calls = [];
    let state;
    const plant = {
      reset: async () => (calls.push('reset'), (state = [0.5, 0])),
      async step([wanted], { dt }) {
        await sleep(0);
        const u = Math.min(wanted, 1);
        state = [state[0] + dt * state[1], state[1] + dt * (u - state[1])];
        return { state, action: [u] };
      },
      stop: async () => void calls.push('stop'),
      close: () => void calls.push('close'),
    };
    const { episodes, last } = await run({ plant, initialState: undefined, observationNoise: 0 });
    expect(calls.join(' ')).toBe('reset stop reset stop reset stop close');
    expect(Math.max(...episodes.flatMap(({ actions }) => actions.flat()))).toBe(1);
    expect(last.plan.mean.states[0]).toEqual([0.5, 0]);
    expect(last.return).toBeGreaterThan(-5.5);
  });
});

describe('the search', () => {
  test('chooses the same policy whatever the scale and the offset of the reward', async () => {
    const plain = await run({ solvedAt: undefined });
    const shifted = await run({
      solvedAt: undefined,
      reward: (...args) => 2 ** -20 * slider.reward(...args) + 2 ** -16,
    });
    expect(shifted.last.parameters).toEqual(plain.last.parameters);
  });

  test.each(['staged', 'classic'])('keeps to the bound and the cap when %s', async (search) => {
    const { last } = await run({}, { search, boundary: 0.5, maxEvals: 700, optEvals: 1, effort: 1 });
    expect(Math.max(...last.parameters.map(Math.abs))).toBeLessThanOrEqual(0.5);
    expect(last.plan.rollouts).toBeLessThanOrEqual(700);
    expect(last.plan.rollouts).toBeGreaterThan(350);
  });

  test('does more with more effort, starts or candidates, and less with a tolerance', async () => {
    const rollouts = async (settings) =>
      (await run({}, { episodes: 1, effort: 0.3, ...settings })).last.plan.rollouts;
    const usual = await rollouts({});
    for (const more of [{ effort: 1 }, { restarts: 20 }, { lambda: 40 }, { optEvals: 2 }])
      expect(await rollouts(more)).toBeGreaterThan(1.5 * usual);
    expect(await rollouts({ tolerance: 100 })).toBeLessThan(usual);
  });
});

describe('the model', () => {
  test('foretells the episode, and its samples spread around that', async () => {
    const { last } = await run();
    expectClose(last.plan.mean.states, last.trueStates, 0, 0.1);
    expectClose(last.plan.predictedReturn, last.return, 0.05);
    expect(standardDeviation(last.plan.samples.map(({ states }) => states[10][1]))).toBeGreaterThan(0);
  });

  test('learns only what a prior gets wrong', async () => {
    const decay = 1 - Math.exp(-0.1);
    const prior = ([, v], [u]) => [0.1 * u + (v - u) * decay, (u - v) * decay + 0.05];
    const { last } = await run({ prior, observationNoise: 0 }, { episodes: 1 });
    expectClose(last.plan.mean.states, last.trueStates, 0, 0.01);
    expect(Math.exp(last.plan.logHyper[0].at(-2))).toBeLessThan(1e-4);
  });
});

test('noise reaches the observations, while rewards are taken at the true state', async () => {
  const [{ states, trueStates, rewards }] = (
    await run({ observationNoise: [0.1, 0], duration: 40 }, { episodes: 0 })
  ).episodes;
  const errors = states.map(([x], step) => x - trueStates[step][0]);
  expectClose([mean(errors), standardDeviation(errors)], [0, 0.1], 0, 0.015);
  expect(column(states, 1)).toEqual(column(trueStates, 1));
  expect(sum(rewards)).toBe(sum(trueStates.slice(1).map(([x]) => -Math.abs(x - 1))));
});

test('it stops at the first solved episode if asked to', async () => {
  expect((await run({}, { episodes: 9, untilSolved: true })).episodes).toHaveLength(2);
});

describe('a fault', () => {
  test.each([
    ['NaN', () => NaN, 'reward returned NaN'],
    [
      'an error',
      () => {
        throw new Error('too far');
      },
      'reward threw "too far"',
    ],
  ])('that gives %s on the model only makes those candidates lose', async (_name, fault, warning) => {
    const { best, warnings } = await run({
      reward: (from, action, to) => (to[0] > 1.6 ? fault() : slider.reward(from, action, to)),
    });
    expect(best).toBeGreaterThan(slider.solvedAt);
    expect(warnings[0]).toContain(warning);
  });

  test('in every rollout on the model is an error', async () => {
    let calls = 0;
    await expect(run({ reward: () => (++calls > 20 ? NaN : 0) })).rejects.toThrow(
      /in episode 2, reward returned NaN, on the model/,
    );
  });

  test.each([
    [
      { reward: (_from, _action, _to, { step }) => (step === 6 ? NaN : 0) },
      /in episode 1, reward returned NaN \(step 7 of 20\)/,
    ],
    [
      { plant: ode((x, _u, dx) => dx.fill(1 + 50 * x[0] ** 2)) },
      /in episode 1, the ODE diverges.*step 3 of 20/,
    ],
    [{ plant: { reset() {}, step: () => [1] } }, /plant\.step gave 1 value, not 2/],
    [
      { plant: { reset() {}, step: () => Promise.reject(new Error('link down')) } },
      /plant threw "link down"/,
    ],
    [{ observationNoise: () => [0, Infinity] }, /observationNoise gave Infinity for v/],
    [{ prior: () => [0] }, /prior gave 1 value/],
  ])('on the plant is reported with its place (%#)', async (changes, message) => {
    await expect(run(changes)).rejects.toThrow(message);
  });

  test('stops the plant', async () => {
    let stopped = false;
    await expect(
      run({ plant: { reset() {}, step: () => [NaN, 0], stop: () => void (stopped = true) } }),
    ).rejects.toThrow('NaN for x');
    expect(stopped).toBe(true);
  });

  test('of size is refused before anything runs', async () => {
    await expect(run({ duration: 900 }, { episodes: 100 })).rejects.toThrow('the limit is 200,000');
    await expect(run({}, { hiddenNeurons: 1_000 })).rejects.toThrow('the limit is 2,000');
  });
});
