import { expect, test } from 'vitest';
import { lever } from '../../testing/mechanisms.ts';
import { range } from '../math/vectors.ts';
import { compileScenario } from '../scenario/compile.ts';
import { mpcPolicy } from './mpc.ts';
import { trajectoryPolicy } from './trajectory.ts';

const { description } = compileScenario(lever());
/** At step k: the state (3, 1), the action k/10, and the gains (2, −0.5). */
const PARAMETERS = range(description.steps).flatMap((k) => [3, 1, k / 10, 2, -0.5]);

function actionAt(state, step, controller = trajectoryPolicy(description).bind(PARAMETERS)) {
  const action = [NaN];
  controller(state, { step }, action);
  return action[0];
}

test('on the trajectory, the action is that of the step', () => {
  expect(actionAt([3, 1], 7)).toBe(0.7);
});

test('off it, the gains act on the difference', () => {
  expect(actionAt([3.5, 0], 0)).toBe(1.5);
});

test('only the difference of an angle is taken the short way round', () => {
  expect(actionAt([3.5 - 4 * Math.PI, 1 + 2 * Math.PI], 0)).toBeCloseTo(1 - Math.PI, 12);
});

test('the action keeps its bounds', () => {
  expect([actionAt([3, 100], 0), actionAt([3, -100], 0)]).toEqual([-4, 4]);
});

test('without a model, mpc follows its trajectory', () => {
  expect(actionAt([3.5, 0], 0, mpcPolicy(description).bind([...PARAMETERS, 0.1]))).toBe(1.5);
});
