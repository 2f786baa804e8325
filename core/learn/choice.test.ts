import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { learned, lever, swing, FRUGAL_MODELS } from '../../testing/mechanisms.ts';
import { expectClose } from '../../testing/numeric.ts';
import { ode } from '../index.ts';
import { MODEL_KINDS } from '../model/kinds.ts';

const AUTO = { policy: 'auto' };
const { solvedAt: SOLVED_AT, reward: REWARD } = lever();

describe('auto', () => {
  test('solves a mechanism in its second episode, by a trajectory on the Lagrangian', async () => {
    const { last } = await learned(lever(), AUTO);
    expect(last.plan.choice).toMatchObject({
      model: { kind: 'lagrangian', equations: [expect.stringMatching(/dtheta′.*sin\(theta\).*torque/)] },
      policy: { kind: 'trajectory', search: 'ilqr' },
    });
    expect(last.return).toBeGreaterThan(SOLVED_AT);
  });

  test('finds the velocities that a scenario leaves out', async () => {
    const { last } = await learned(lever({ velocities: undefined }), AUTO);
    expect(last.plan.choice).toMatchObject({
      model: { kind: 'lagrangian' },
      findings: ['dtheta is the rate of theta.'],
    });
    expect(last.return).toBeGreaterThan(SOLVED_AT);
  });

  test('takes the Gaussian process where it may not look for velocities, and says so', async () => {
    const { last } = await learned(lever({ velocities: undefined }), { policy: 'trajectory' });
    expect(last.plan.choice.model).toMatchObject({
      kind: 'gp',
      reason: expect.stringContaining('no velocities'),
    });
  });

  test('leaves the plain Lagrangian for a force that none of its terms has', async () => {
    const plant = ode((x, u, rates) => {
      swing(x, u, rates);
      rates[1] += 6 * Math.sin(1.5 * u[0]) * Math.cos(x[1]);
    });
    const { last } = await learned(lever({ plant }), { ...AUTO, randomEpisodes: 8 });
    expect(last.plan.choice.model.title).toContain('Gaussian process');
  });

  test('re-plans for random targets, and reaches each', async () => {
    const scenario = lever({
      target: (random) => random.uniform(-1, 1),
      reward: (_from, _action, [theta], { target }) => -((theta - target) ** 2),
    });
    const { episodes } = await learned(scenario, { ...AUTO, episodes: 2 });
    for (const { plan, rewards } of episodes.slice(1)) {
      expect(plan.choice.policy.kind).toBe('mpc');
      expect(rewards.at(-1)).toBeGreaterThan(-0.01);
    }
  });

  test.each([
    ['alone', 0],
    ['beside a cost of action', 0.001],
  ])('searches a neural policy for a goal zone, %s', async (_name, cost) => {
    const reward = (_from, [torque], [theta]) => Number(Math.abs(theta - 1) < 0.4) - cost * torque ** 2;
    const { last } = await learned(lever({ reward }), AUTO);
    expect(last.plan.choice.policy).toMatchObject({
      kind: 'neural',
      reason: expect.stringContaining('slope'),
    });
    expect(last.return).toBeGreaterThan(5);
  });

  test('tries a neural policy too where the slope leads away from a prize', async () => {
    const reward = (_from, _action, [theta]) => Number(Math.abs(theta - 1) < 0.4) - 0.01 * theta ** 2;
    const { last } = await learned(lever({ reward, solvedAt: undefined }), AUTO);
    expect(last.plan.choice.policy.reason).toContain('jumps');
    expect(last.return).toBeGreaterThan(5);
  });
});

describe.each(['trajectory', 'mpc'])('the actions of %s', (policy) => {
  test.each([
    [1e-6, 0],
    [1e6, 0],
    [1, 1000],
    [0.01, -50],
  ])('do not change when the reward is scaled by %d and shifted by %d', async (scale, offset) => {
    const changed = lever({
      reward: (...args) => scale * REWARD(...args) + offset,
      solvedAt: scale * SOLVED_AT + 15 * offset,
    });
    const { last: usual } = await learned(lever(), { policy, model: 'lagrangian' });
    const { last } = await learned(changed, { policy, model: 'lagrangian' });
    expectClose(last.actions, usual.actions, 0, 0.01);
  });
});

describe.each(FRUGAL_MODELS)('on the %s model', (model) => {
  test.each(['trajectory', 'mpc', 'neural'])('a %s policy solves the task', async (policy) => {
    const { last } = await learned(lever(), { model, policy, randomEpisodes: 3, episodes: 2 });
    expect(last.plan.choice?.model.kind ?? 'gp').toBe(model);
    expect(last.return).toBeGreaterThan(SOLVED_AT);
    expectClose(last.plan.predictedReturn, last.return, 0.2);
  });
});

test('the network model solves the task, given more episodes', async () => {
  const { last } = await learned(lever(), {
    model: 'network',
    policy: 'mpc',
    randomEpisodes: 3,
    episodes: 3,
  });
  expect(last.plan.choice.model.kind).toBe('network');
  expect(last.return).toBeGreaterThan(SOLVED_AT);
});

describe('a wrong velocity', () => {
  const backwards = lever({ observationNoise: ([theta, dtheta]) => [theta, -dtheta] });

  test.each(['auto', 'lagrangian'])(
    'is named under --model %s, and the run goes on without it',
    async (model) => {
      const { episodes, warnings } = await learned(backwards, { ...AUTO, model, episodes: 2 });
      expect(warnings).toMatchObject([{ cause: expect.stringMatching(/dtheta.*theta.*opposite sign/) }]);
      expect(episodes.slice(1).map(({ plan }) => plan.choice.model.kind)).toEqual(['gp', 'gp']);
    },
  );
});

test('a model of mechanisms is refused at once where there are no velocities', async () => {
  await expect(learned(lever({ velocities: undefined }), { model: 'lagrangian' })).rejects.toThrow(
    'no velocities',
  );
});

describe('a broken Lagrangian', () => {
  const { lagrangian } = MODEL_KINDS;
  const original = { ...lagrangian };

  function replace(method, implementation) {
    const spy = vi.spyOn(lagrangian, method).mockImplementation(implementation);
    onTestFinished(() => spy.mockRestore());
  }

  const FAULTS = {
    'whose every fit fails': () =>
      replace('fit', () => {
        throw new RangeError('singular');
      }),
    'whose fit fails only on all of the data': () =>
      replace('fit', (data, ...rest) => {
        if (data.segments[0].actions.length === 15) throw new RangeError('singular');
        return original.fit(data, ...rest);
      }),
    'that diverges everywhere': () =>
      replace('assemble', (...args) =>
        Object.assign(original.assemble(...args), { change: (_query, change) => change.fill(Infinity) }),
      ),
    'that diverges only in rollouts': () =>
      replace('assemble', (...args) => {
        const model = original.assemble(...args);
        const batch = model.batch();
        batch.means.fill(NaN);
        return Object.assign(model, { batch: () => ({ ...batch, predict: () => undefined }) });
      }),
  };

  describe.each(['auto', 'lagrangian'])('under --model %s', (model) => {
    test.each(Object.keys(FAULTS))('%s gives way to another model', async (fault) => {
      FAULTS[fault]();
      const { last } = await learned(lever(), { ...AUTO, model });
      expect(last.plan.choice.model.kind).not.toBe('lagrangian');
      expect(last.return).toBeGreaterThan(-15);
    });
  });
});
