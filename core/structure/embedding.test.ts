import { expect, test } from 'vitest';
import { expectClose, expectJacobian } from '../../testing/numeric.ts';
import { lateSpring, pushing, randomTrials } from '../../testing/rigs.ts';
import { materialOf } from '../learn/material.ts';
import { range } from '../math/vectors.ts';
import { assemble, condition, fitModel } from '../model/fitted.ts';
import { compileScenario } from '../scenario/compile.ts';
import { LANES } from '../simd/arena.ts';
import { embedded } from './embedding.ts';
import { plainStructure } from './structure.ts';

async function modelOf(definition, kind, changes, count) {
  const { description } = compileScenario(definition);
  const structure = { ...plainStructure(description), ...changes };
  const episodes = (await randomTrials(definition, count)).map((trial) => ({
    ...trial,
    modelInputs: [],
    priorChanges: null,
  }));
  const formulation = { structure, steps: 60, horizon: 60, endings: [] };
  const { dataFor, resampled } = materialOf(description, episodes, { formulation });
  const fit = fitModel(kind, dataFor(kind));
  const model = embedded(assemble(condition(fit, dataFor(kind))), structure, description.actions.length);
  return { model, fit, ...resampled[0] };
}

function expectConsistent(model, point, size, tolerance) {
  expectJacobian((query, values, jacobian) => model.change(query, values, jacobian), size, point, tolerance);
  const batch = model.batch(true);
  batch.predict([point, point], 2, false);
  expectClose(
    range(size).map((i) => batch.means[i * LANES + 1]),
    model.meanAt(point),
    1e-6,
    1e-9,
  );
  batch.free();
}

test.each([
  ['gp', 0.002],
  ['network', 0.01],
])('with a memory, a %s model steps as the estimator does', async (kind, tolerance) => {
  const { model, states, actions } = await modelOf(
    { ...lateSpring(2, 0), angles: ['x'] },
    kind,
    { delay: 2, history: 2 },
    2,
  );
  for (const k of [5, 20, 40]) {
    const point = [...states[k], ...actions[k]];
    expectClose(
      model.meanAt(point).map((change, i) => states[k][i] + change),
      states[k + 1],
      0,
      tolerance,
    );
    expectConsistent(model, point, states[k].length, 1e-3);
  }
  model.free();
});

test('the law of pushing finds the radius, and moves nothing from afar', async () => {
  const contact = { pusher: [0, 1], object: [2, 3] };
  const { model, fit } = await modelOf(
    pushing(0.2),
    'contact',
    {
      contact,
      delay: 0,
      history: 0,
      repeat: 1,
      constants: [{ name: 'unused', unit: '', source: 0, drives: false }],
    },
    4,
  );
  expect(fit.parts.at(-1).radius).toBeCloseTo(0.2, 2);
  expect(fit.parts.at(-1).friction).toBeLessThan(0.15);
  expect(model.meanAt([0, 0, 0.35, 0, 0, 1, 0]).slice(2, 4)).toEqual([0, 0]);
  expectClose(model.meanAt([0, 0, 0.25, 0, 0, 1, 0]).slice(2, 4), [0.05, 0], 0, 0.006);
  expectConsistent(model, [0, 0, 0.21, 0.05, 0, 0.8, 0.1], 5, 0.02);
  model.free();
});
