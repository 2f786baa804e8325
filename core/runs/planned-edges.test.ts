import { describe, expect, test } from 'vitest';
import { learned, lever, swing, SMOOTH_MODELS } from '../../testing/mechanisms.ts';
import { scratchFolder } from '../../testing/scratch.ts';
import { ode, openRun } from '../index.ts';
import { maximum } from '../math/statistics.ts';

const { reward: REWARD } = lever();
const CHOICES = [
  { policy: 'auto', model: 'auto' },
  { policy: 'mpc', model: 'auto' },
  ...SMOOTH_MODELS.map((model) => ({ policy: 'trajectory', model })),
];

/** A number that is not finite is stored as null, and the folder then does not open. */
async function storedRun(scenario, options) {
  const out = await scratchFolder();
  await learned(scenario, { ...options, episodes: 2, out });
  const run = await openRun(out);
  expect(run).toMatchObject({ status: 'finished', warnings: [], episodes: { length: 3 } });
  return run.episodes;
}

describe.each(CHOICES)('--policy $policy --model $model', (options) => {
  test.each([1, 2, 3, 5])('learns from episodes of %d steps', async (steps) => {
    const episodes = await storedRun(lever({ duration: 0.1 * steps }), options);
    expect(episodes[2].actions).toHaveLength(steps);
  });

  test.each([0, 0.01])(
    'goes on with a plant that never moves, under a noise of %d',
    async (observationNoise) => {
      const plant = ode((_x, _u, rates) => rates.fill(0));
      const episodes = await storedRun(lever({ plant, observationNoise }), options);
      expect(episodes[2].plan.predictedReturn).toBeCloseTo(-15, -1);
    },
  );

  test('goes on with a reward that never changes', async () => {
    const episodes = await storedRun(lever({ reward: () => 2 }), options);
    expect(episodes[2].plan.predictedReturn).toBe(30);
  });
});

describe.each(['auto', 'trajectory', 'mpc'])('--policy %s', (policy) => {
  const refuse = () => {
    throw new Error('out of range');
  };

  test.each([
    ['throws', refuse],
    ['is NaN', () => NaN],
    ['is −Infinity', () => -Infinity],
  ])('solves a task whose reward %s beyond the goal', async (_name, beyond) => {
    const reward = (from, action, to) => (to[0] > 1.4 ? beyond() : REWARD(from, action, to));
    const { last } = await learned(lever({ reward }), { policy });
    expect(last.return).toBeGreaterThan(lever().solvedAt);
  });

  test('solves a task whose reward is undefined for actions beyond their bounds', async () => {
    const reward = (from, action, to) => REWARD(from, action, to) + 0.001 * Math.sqrt(16 - action[0] ** 2);
    const { last } = await learned(lever({ reward }), { policy });
    expect(last.return).toBeGreaterThan(lever().solvedAt);
  });

  test('keeps to bounds that do not include zero', async () => {
    const { last } = await learned(lever({ actions: { torque: [1, 3] } }), { policy });
    expect(maximum(last.actions.map(([torque]) => Math.abs(torque - 2)))).toBeLessThanOrEqual(1);
    expect(last.states.at(-1)[0]).toBeCloseTo(1, 0);
  });

  test('finds a reward that comes only at the last step', async () => {
    const reward = (from, action, to, { step, steps }) => (step === steps - 1 ? REWARD(from, action, to) : 0);
    const { last } = await learned(lever({ reward, solvedAt: undefined }), { policy });
    expect(last.return).toBeGreaterThan(-0.01);
  });

  test('names a reward that fails on every rollout, once the first episode is safe', async () => {
    const out = await scratchFolder();
    let calls = 0;
    const reward = (...args) => (calls++ < 30 ? REWARD(...args) : refuse());
    await expect(learned(lever({ reward }), { policy, out })).rejects.toThrow(/reward.*out of range/);
    expect((await openRun(out)).episodes).toHaveLength(1);
  });
});

describe('auto solves the task', () => {
  const inUnits = (factor) => ({
    angles: undefined,
    observationNoise: 0.001 * factor,
    plant: ode(([theta, dtheta], action, rates) => {
      swing([theta / factor, dtheta / factor], action, rates);
      rates.forEach((rate, i) => (rates[i] = factor * rate));
    }),
    reward: (from, action, [theta]) => REWARD(from, action, [theta / factor]),
  });
  const driven = (range, torqueOf) => ({
    actions: { command: range },
    plant: ode((x, [command], rates) => swing(x, [torqueOf(command)], rates)),
  });
  const withState = (rate) => ({
    state: ['theta', 'dtheta', 'other'],
    initialState: [0, 0, 0.7],
    observationNoise: [0.001, 0.001, 0],
    plant: ode((x, u, rates) => {
      swing(x, u, rates);
      rates[2] = rate;
    }),
  });

  test.each([
    ['with states in a tiny unit', inUnits(1e4)],
    ['with states in a huge unit', inUnits(1e-4)],
    ['with an action in a huge unit', driven(4e-5, (command) => 1e5 * command)],
    ['with a pulse width for its action', driven([1000, 2000], (width) => (width - 1500) / 125)],
    ['with an action that does nothing', { actions: { torque: 4, idle: 1 } }],
    ['with a state that is constant', withState(0)],
    ['with a state that is a clock', withState(1)],
    ['without any noise', { observationNoise: 0 }],
  ])('%s', async (_name, changes) => {
    const { last } = await learned(lever(changes), { policy: 'auto' });
    expect(last.return).toBeGreaterThan(lever().solvedAt);
  });
});
