import { describe, expect, onTestFinished, test } from 'vitest';
import { lever, motorCart, randomData, swing, SMOOTH_MODELS } from '../../testing/mechanisms.ts';
import { expectJacobian, relativeError } from '../../testing/numeric.ts';
import { ode } from '../index.ts';
import { Random } from '../math/random.ts';
import { subtract } from '../math/vectors.ts';
import { condition, fitModel } from '../model/fitted.ts';
import { MODEL_KINDS } from '../model/kinds.ts';
import { stepsOf } from '../model/segments.ts';
import { compileScenario } from '../scenario/compile.ts';
import { surroundingsOf } from './datasets.ts';
import { MeanModel } from './mean-model.ts';

/** No term of a Lagrangian has this force. */
const rippling = ode((x, u, rates) => {
  swing(x, u, rates);
  rates[1] += 3 * Math.sin(2.5 * x[1]) * Math.cos(u[0]);
});

const CASES = {
  'with an angle': lever(),
  'with a state outside the joints': motorCart(),
  'over a prior': lever({
    prior: ([theta, dtheta], [torque]) => [0.1 * dtheta, 0.15 * torque - 0.4 * Math.sin(theta)],
  }),
  'with features': lever({
    angles: undefined,
    features: ([theta, dtheta]) => [Math.sin(theta), dtheta, Math.cos(theta), Math.tanh(dtheta * theta)],
  }),
};

async function meanModelOf(kind, definition, base) {
  const data = await randomData(definition, 3);
  const fit = fitModel(kind, data);
  const surroundings = surroundingsOf(data, [{ rewards: [0, 1] }], { exact: false, base });
  const model = new MeanModel(compileScenario(definition), {
    ...surroundings,
    dynamics: condition(fit, data),
  });
  onTestFinished(() => model.free());
  return { model, fit, steps: stepsOf(data.segments) };
}

/** At points that are near the data, and not on it. */
function expectStepJacobian({ model, steps }) {
  const random = new Random(1);
  for (const { from, action } of steps.filter((_, k) => k % 10 === 5)) {
    const point = [...from, ...action].map((value) => random.normal(value, 0.2));
    expectJacobian(model.step, from.length, point);
  }
}

describe.each(SMOOTH_MODELS)('a step on the %s model', (kind) => {
  test.each(Object.keys(CASES))('has the Jacobian of finite differences, %s', async (name) => {
    expectStepJacobian(await meanModelOf(kind, CASES[name]));
  });

  test.each(SMOOTH_MODELS)(
    'has the Jacobian of finite differences, over a prior run’s %s model',
    async (baseKind) => {
      const data = await randomData(lever());
      const base = condition(fitModel(baseKind, data), data);
      expectStepJacobian(await meanModelOf(kind, CASES['over a prior'], base));
    },
  );

  test('counts a prior’s guess exactly once', async () => {
    const { model, steps } = await meanModelOf(kind, CASES['over a prior']);
    const predicted = steps.map(({ from, action }) => {
      const next = new Float64Array(from.length);
      model.step(Float64Array.from([...from, ...action]), next);
      return subtract([...next], from);
    });
    const measured = steps.map(({ from, to }) => subtract(to, from));
    // A network is rougher than the others on so few steps.
    expect(relativeError(predicted, measured)).toBeLessThan(kind === 'network' ? 0.1 : 0.03);
  });
});

test('a step on a Lagrangian with a process on its residual has the Jacobian of finite differences', async () => {
  const fitted = await meanModelOf('lagrangian', lever({ plant: rippling, duration: 3 }));
  expect(MODEL_KINDS.lagrangian.simplified(fitted.fit.parts)).toBeDefined();
  expectStepJacobian(fitted);
});

test('a prior that throws makes the step NaN, and is remembered', async () => {
  const prior = ([theta]) => {
    if (theta > 50) throw new Error('off the table');
    return [0, 0];
  };
  const { model } = await meanModelOf('gp', lever({ prior }));
  const next = new Float64Array(2);
  model.step(Float64Array.of(60, 0, 0), next);
  expect([...next]).toEqual([NaN, NaN]);
  expect(model.problem.cause).toContain('off the table');
});
