import { describe, expect, onTestFinished, test } from 'vitest';
import { fittedModel, lever, motorCart, randomData, SMOOTH_MODELS } from '../../testing/mechanisms.ts';
import { expectClose, relativeError } from '../../testing/numeric.ts';
import { mean, median } from '../math/statistics.ts';
import { subtract } from '../math/vectors.ts';
import { LANES } from '../simd/arena.ts';
import { assemble, condition, fitModel, savedModelSchema } from './fitted.ts';

const NOISY = lever({ observationNoise: 0.01, duration: 4 });

/** Each step as the model is asked about it, and the change that was measured. */
function questionsFor({ takes }, { segments }) {
  return segments.flatMap(({ states, actions, inputs }) =>
    actions.map((action, k) => ({
      query: takes === 'state' ? [...states[k], ...action] : inputs[k],
      change: subtract(states[k + 1], states[k]),
    })),
  );
}

describe.each(SMOOTH_MODELS)('the %s model', (kind) => {
  test('predicts an episode that it has not seen, with a state outside the joints', async () => {
    const model = fittedModel(kind, await randomData(motorCart(), 3));
    const questions = questionsFor(model, await randomData(motorCart(), 1, 2));
    const error = relativeError(
      questions.map(({ query }) => model.meanAt(query)),
      questions.map(({ change }) => change),
    );
    expect(error).toBeLessThan(0.1);
  });

  test('has an uncertainty that covers held-out steps, and is not far wider than that takes', async () => {
    const model = fittedModel(kind, await randomData(NOISY, 2));
    const scores = questionsFor(model, await randomData(NOISY, 3, 2)).flatMap(({ query, change }) =>
      model.predict(query).map((each, i) => Math.abs(change[i] - each.mean) / Math.sqrt(each.variance)),
    );
    expect(mean(scores.map((score) => Number(score < 2)))).toBeGreaterThan(0.85);
    // The median of a standard normal's size is 0.67.
    expect(median(scores)).toBeGreaterThan(0.3);
  });

  test('is less sure far from its data', async () => {
    const data = await randomData(NOISY);
    const model = fittedModel(kind, data);
    const near = questionsFor(model, data)[20].query;
    const far = model.takes === 'state' ? [2.5, 30, 40] : [Math.cos(2.5), Math.sin(2.5), 30, 40];
    expect(model.predict(far)[1].variance).toBeGreaterThan(4 * model.predict(near)[1].variance);
  });

  test('gives the same mean one query at a time, with its variance, and in a batch', async () => {
    const data = await randomData(NOISY);
    const model = fittedModel(kind, data);
    const queries = questionsFor(model, data)
      .slice(0, 5)
      .map(({ query }) => query);
    const batch = model.batch(true);
    batch.predict(queries, queries.length, false);
    queries.forEach((query, lane) => {
      const change = new Float64Array(2);
      model.change(Float64Array.from(query), change);
      const others = [
        model.meanAt(query),
        model.predict(query).map((each) => each.mean),
        [batch.means[lane], batch.means[LANES + lane]],
      ];
      for (const other of others) expectClose(other, change, 1e-6, 1e-7);
    });
    batch.free();
  });

  test('predicts the same after it has been stored as JSON', async () => {
    const data = await randomData(NOISY);
    const model = fittedModel(kind, data);
    const saved = savedModelSchema.parse(JSON.parse(JSON.stringify({ ...fitModel(kind, data), ...data })));
    const restored = assemble(condition(saved, saved));
    onTestFinished(() => restored.free());
    const { query } = questionsFor(model, data)[20];
    expect(restored.predict(query)).toEqual(model.predict(query));
  });
});
