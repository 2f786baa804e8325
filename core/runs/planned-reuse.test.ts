import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  learned,
  lever,
  randomData,
  swing,
  untimed,
  FRUGAL_MODELS,
  SMOOTH_MODELS,
} from '../../testing/mechanisms.ts';
import { expectClose } from '../../testing/numeric.ts';
import { scratchFolder } from '../../testing/scratch.ts';
import { ode, replay, resume } from '../index.ts';

const { solvedAt: SOLVED_AT } = lever();
/** The same pendulum with a weaker motor, as a real rig differs from its simulation. */
const WEAKER = ode((x, [torque], rates) => swing(x, [0.9 * torque], rates));

function guess([theta, dtheta], [torque], { gain } = { gain: 1.6 }) {
  const middle = theta + 0.05 * dtheta;
  const acceleration = gain * torque - 5 * Math.sin(middle) - 0.3 * dtheta;
  return [0.1 * dtheta + 0.005 * acceleration, 0.1 * acceleration];
}

const TUNABLE = { parameters: { gain: [0.5, 6] }, change: guess };

async function stored(scenario, options) {
  const out = await scratchFolder();
  return { out, ...(await learned(scenario, { ...options, out })) };
}

async function expectExactReplays(scenario, { out, episodes }) {
  const withPolicy = episodes.filter(({ parameters }) => parameters);
  expect(withPolicy.length).toBeGreaterThan(0);
  for (const { number, actions } of withPolicy)
    expect((await replay(out, { scenario, episode: number })).actions, `episode ${number}`).toEqual(actions);
}

describe('a replay repeats each episode exactly', () => {
  const target = (random) => random.uniform(-1, 1);
  const reward = (_from, _action, [theta], info) => -((theta - info.target) ** 2);

  test.each([
    ['a trajectory', {}, { policy: 'trajectory' }],
    ['a neural policy on the Lagrangian', {}, { policy: 'neural', model: 'lagrangian' }],
    ['auto after a random neural policy', {}, { policy: 'auto', exploration: 'policy' }],
    ...SMOOTH_MODELS.map((model) => [`mpc on the ${model} model`, {}, { policy: 'mpc', model }]),
    ['mpc on the exact model', {}, { policy: 'mpc', model: 'gp', exact: true }],
    ['mpc with random targets', { target, reward }, { policy: 'mpc' }],
    ['mpc with a learned reward', { learnedReward: true }, { policy: 'mpc' }],
    ['mpc over a prior function', { prior: guess }, { policy: 'mpc', model: 'mechanical' }],
    ['mpc over a tunable prior', { prior: TUNABLE }, { policy: 'mpc', model: 'gp' }],
  ])('of %s', async (_name, changes, options) => {
    const scenario = lever(changes);
    await expectExactReplays(scenario, await stored(scenario, { ...options, episodes: 2 }));
  });

  test.each([
    ['its model', {}],
    ['its model and a prior function', { prior: guess }],
    ['a learned reward', { learnedReward: true }],
  ])('of mpc that began from a prior run, with %s', async (_name, changes) => {
    const { out: prior } = await stored(lever(changes), { policy: 'mpc' });
    const scenario = lever({ ...changes, plant: WEAKER });
    await expectExactReplays(scenario, await stored(scenario, { prior, model: 'gp' }));
  });
});

describe('a prior run', () => {
  const OLD = { policy: 'neural', model: 'gp' };
  const KINDS = [
    [OLD, { policy: 'auto' }],
    [OLD, { policy: 'mpc', model: 'mechanical' }],
    [OLD, { model: 'lagrangian' }],
    [{ policy: 'auto' }, {}],
    [{ policy: 'trajectory' }, OLD],
    [
      { policy: 'trajectory', model: 'gp' },
      { policy: 'mpc', model: 'lagrangian' },
    ],
    [{ policy: 'mpc' }, OLD],
    [{ policy: 'mpc', model: 'mechanical' }, { policy: 'trajectory' }],
  ];

  test.each(KINDS)('of %j gives its policy and its model to one of %j', async (theirs, ours) => {
    const earlier = await stored(lever(), { ...theirs, randomEpisodes: 3, episodes: 2 });
    const { episodes, last } = await learned(lever({ plant: WEAKER }), { ...ours, prior: earlier.out });
    expect(earlier.episodes.map(({ parameters }) => parameters)).toContainEqual(episodes[0].parameters);
    expect(last.return).toBeGreaterThan(SOLVED_AT);
    expectClose(last.plan.predictedReturn, last.return, 0.2);
  });

  test('is kept in the new folder, so that mpc resumes to the same episodes', async () => {
    const { out: prior } = await stored(lever(), { policy: 'mpc' });
    const scenario = lever({ plant: WEAKER });
    const whole = await learned(scenario, { prior, episodes: 2 });
    const { out } = await stored(scenario, { prior });
    expect(untimed((await resume(out, { scenario, episodes: 2 })).episodes)).toEqual(untimed(whole.episodes));
  });

  test('whose trajectory has another length is refused', async () => {
    const { out: prior } = await stored(lever(), { policy: 'trajectory' });
    await expect(learned(lever({ duration: 2 }), { prior })).rejects.toThrow('has a trajectory policy');
  });
});

describe.each(['auto', ...FRUGAL_MODELS])('--model %s', (model) => {
  const options = { policy: 'trajectory', model };

  test('corrects a prior function', async () => {
    const { last } = await learned(lever({ prior: guess }), options);
    expect(last.return).toBeGreaterThan(SOLVED_AT);
    expectClose(last.plan.predictedReturn, last.return, 0.1);
  });

  test('plans with the identified values of a tunable prior', async () => {
    const { last } = await learned(lever({ prior: TUNABLE }), options);
    expectClose(last.plan.identified.values.gain, 2, 0.1);
    expect(last.return).toBeGreaterThan(SOLVED_AT);
  });

  test('learns from imported logs of other lengths than its episodes', async () => {
    const folder = await scratchFolder();
    const paths = [];
    for (const [seed, duration] of [6, 0.1, 2.3].entries()) {
      const [{ states, actions }] = (await randomData(lever({ duration }), 1, seed)).segments;
      const rows = states.map((state, k) => [...state, actions.at(k) ?? ''].join());
      paths.push(join(folder, `${seed}.csv`));
      await writeFile(paths[seed], ['theta,dtheta,torque', ...rows, ''].join('\n'));
    }
    const { last } = await learned(lever(), { ...options, logs: { paths } });
    expect(last.number).toBe(4);
    expect(last.return).toBeGreaterThan(SOLVED_AT);
  });
});
