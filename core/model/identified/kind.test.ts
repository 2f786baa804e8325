import { expect, test } from 'vitest';
import { defineScenario, learn } from '../../index.ts';

/** A slider that lags its speed. The prior knows that, and nothing of a `spring`. */
function slider(spring, changes = {}) {
  const change = ([v], [speed], lag) => [(0.1 * (speed - v)) / lag, 0.1 * v];
  let state;
  const seen = (random) => state.map((value) => random.normal(value, 0.004));
  return defineScenario({
    ...{ name: 'slider', state: ['v', 'x'], actions: { speed: 1 }, dt: 0.1, duration: 6 },
    initialState: [0, 0],
    plant: {
      reset: (start, { random }) => ((state = [...start]), seen(random)),
      step(action, { random }) {
        const [dv, dx] = change(state, action, 0.3);
        state = [state[0] + dv - spring * state[1], state[1] + dx];
        return seen(random);
      },
    },
    prior: { parameters: { lag: [0.15, 0.9] }, change: (from, action, { lag }) => change(from, action, lag) },
    reward: (_from, _action, [, x]) => -Math.abs(x - 0.3),
    ...changes,
  });
}

async function planOf(scenario) {
  const options = { seed: 1, episodes: 1, threads: 1, policy: 'trajectory', model: 'identified' };
  return (await learn(scenario, options)).episodes[1];
}

test('a prior of the right form is identified, and used alone', async () => {
  const { plan, return: earned } = await planOf(slider(0));
  expect(plan.identified.values.lag).toBeCloseTo(0.3, 1);
  expect(plan.choice.model.title).toBe('identified prior');
  expect(plan.predictedReturn).toBeCloseTo(earned, 0);
});

test('what the prior lacks is learned by Gaussian processes', async () => {
  expect((await planOf(slider(0.8))).plan.choice.model.title).toBe(
    'identified prior with Gaussian processes',
  );
});

test('without a prior the model is the general one, and says why', async () => {
  expect((await planOf(slider(0, { prior: undefined }))).plan.choice.model).toMatchObject({
    kind: 'gp',
    reason: expect.stringContaining('the scenario has no prior'),
  });
});
