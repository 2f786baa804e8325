import fc from 'fast-check';
import { expect, test } from 'vitest';
import { range } from '../math/vectors.ts';
import { foldsOf } from './holdout.ts';
import { stepCount, thinned } from './segments.ts';

const PER_EPISODE = 1000;

/** Every value is the number of its step, counted so that no two episodes share one. */
function numbered(lengths) {
  return lengths.map((length, episode) => {
    const rows = (count) => range(count).map((k) => [PER_EPISODE * episode + k]);
    return { states: rows(length + 1), actions: rows(length), inputs: rows(length), guesses: rows(length) };
  });
}

const stepsIn = (segments) => segments.flatMap(({ actions }) => actions.flat()).sort((a, b) => a - b);

function forAllRuns(check) {
  const lengths = fc.array(fc.integer({ min: 1, max: 90 }), { minLength: 1, maxLength: 6 });
  fc.assert(
    fc.property(lengths, fc.nat(), (episodes, pick) => {
      const segments = numbered(episodes);
      const newCount = 1 + (pick % episodes.length);
      check({ segments, newCount, folds: foldsOf(segments, newCount) });
    }),
  );
}

test('each step is either fitted to or held out, and never both', () => {
  forAllRuns(({ segments, folds }) => {
    for (const { training, heldOut } of folds)
      expect(stepsIn([...training, ...heldOut])).toEqual(stepsIn(segments));
  });
});

test('only steps that no earlier fit has seen are held out', () => {
  forAllRuns(({ segments, newCount, folds }) => {
    const firstNew = PER_EPISODE * (segments.length - newCount);
    for (const { heldOut } of folds) expect(stepsIn(heldOut)[0]).toBeGreaterThanOrEqual(firstNew);
  });
});

test('no step is held out by two folds', () => {
  forAllRuns(({ folds }) => {
    const steps = stepsIn(folds.flatMap(({ heldOut }) => heldOut));
    expect(new Set(steps).size).toBe(steps.length);
  });
});

test('every fold has steps on both sides', () => {
  forAllRuns(({ folds }) => {
    for (const { training, heldOut } of folds)
      expect(Math.min(stepCount(training), stepCount(heldOut))).toBeGreaterThan(0);
  });
});

test('the pieces of a fold keep their states, actions, inputs and guesses in step', () => {
  forAllRuns(({ folds }) => {
    for (const piece of folds.flatMap(({ training, heldOut }) => [...training, ...heldOut])) {
      const states = range(piece.actions.length + 1).map((k) => [piece.actions[0][0] + k]);
      const steps = states.slice(0, -1);
      expect(piece).toEqual({ states, actions: steps, inputs: steps, guesses: steps });
    }
  });
});

test('one episode of the usual length has folds, and one of a single step has none', () => {
  expect(foldsOf(numbered([40]), 1).length).toBeGreaterThan(0);
  expect(foldsOf(numbered([1]), 1)).toEqual([]);
});

test('thinning keeps about as many steps as asked, and the latest among them', () => {
  const segments = numbered(range(20).map(() => 60));
  const kept = stepsIn(thinned(segments, 200));
  expect(Math.abs(kept.length - 200)).toBeLessThan(40);
  expect(kept.at(-1)).toBe(stepsIn(segments).at(-1));
});
