import { expect, test } from 'vitest';
import { expectClose } from '../../testing/numeric.ts';
import { lateSpring, pushing, randomTrials } from '../../testing/rigs.ts';
import { slider } from '../../testing/scenarios.ts';
import { wrapAngle } from '../math/rotations.ts';
import { rootMeanSquare } from '../math/regression.ts';
import { range, zeros } from '../math/vectors.ts';
import { compileScenario } from '../scenario/compile.ts';
import { observationOf } from './estimator.ts';
import { findStructure } from './find.ts';
import { resample, resampleAll } from './resample.ts';
import { keepsState } from './structure.ts';

async function structureOf(definition, count = 1, seed = 1) {
  const { description } = compileScenario(definition);
  const episodes = await randomTrials(definition, count, seed);
  const structure = findStructure(description, { episodes, randomCount: count, mayFind: true, repeat: 1 });
  return { description, episodes, structure };
}

/** A wheel with a hand on its rim, which reports what `observe` makes of its angle, its speed and a target. */
function wheel(state, observe) {
  return {
    ...{ name: 'wheel', state, actions: { torque: 30 }, dt: 0.05, duration: 5, reward: () => 0 },
    plant: () => {
      let [angle, speed, target] = [0, 0, 0];
      return {
        reset(_state, { random }) {
          [angle, speed, target] = [random.uniform(-3, 3), 4, random.uniform(-1, 1)];
          return observe(angle, speed, target);
        },
        step([torque]) {
          for (let i = 0; i < 10; i++) angle += 0.005 * (speed += 0.005 * (torque + 2 - 0.5 * speed));
          return observe(angle, speed, target);
        },
      };
    },
  };
}

test.each([1, 2, 3])(
  'a sine before its cosine, a rate, a target and a hand are told apart (seed %i)',
  async (seed) => {
    const observe = (angle, speed, target) => [
      speed,
      Math.sin(angle),
      target,
      Math.cos(angle),
      0.3 * Math.cos(angle) - target,
    ];
    const { description, episodes, structure } = await structureOf(
      wheel(['a', 'b', 'c', 'd', 'e'], observe),
      3,
      seed,
    );
    expect(structure).toMatchObject({
      coordinates: [
        { kind: 'value', source: 0 },
        { kind: 'angle', cos: 3, sin: 1 },
      ],
      joints: [{ position: 1, velocity: 0 }],
      constants: [{ source: 2, drives: false }],
      outputs: [{ source: 4 }],
      delay: 0,
      history: 0,
    });
    const { states } = resample(structure, description, episodes[0]);
    expectClose(
      states.flatMap((state) => observationOf(structure, state, zeros(5))),
      episodes[0].states.flat(),
      1e-6,
      1e-6,
    );
  },
);

test('an angle that wraps is unwrapped, and a rate in turns a minute is converted', async () => {
  const observe = (angle, speed) => [wrapAngle(angle), (speed * 30) / Math.PI];
  const { description, episodes, structure } = await structureOf(wheel(['angle', 'rpm'], observe));
  expect(structure.coordinates[0]).toMatchObject({ isAngle: true, wrapsAt: -Math.PI });
  expect(structure.coordinates[1].factor).toBeCloseTo(Math.PI / 30, 1);
  expect(resample(structure, description, episodes[0]).states.at(-1)[0]).toBeGreaterThan(2 * Math.PI);
});

test.each([0, 1, 2, 3].flatMap((delay) => [1, 2, 3].map((seed) => [delay, seed])))(
  'a delay of %i and a missing rate are found from one episode (seed %i)',
  async (delay, seed) => {
    const { structure } = await structureOf(lateSpring(delay), 1, seed);
    expect(structure).toMatchObject({ delay, coordinates: [{ kind: 'value' }, { kind: 'rate', of: 0 }] });
  },
);

test("the filter uses only the past, and hindsight's rates explain the steps better", async () => {
  const { description, episodes, structure } = await structureOf(lateSpring(1, 0));
  const [whole] = episodes;
  const begun = {
    states: whole.states.slice(0, 21),
    actions: whole.actions.slice(0, 20),
    rewards: whole.rewards.slice(0, 20),
  };
  const causal = resample(structure, description, whole).states;
  expect(resample(structure, description, begun).states).toEqual(causal.slice(0, 21));
  const missOf = (states) =>
    rootMeanSquare(
      range(59).map((k) => states[k + 1][0] - states[k][0] - 0.05 * (states[k][1] + states[k + 1][1])),
    );
  expect(missOf(resampleAll(structure, description, episodes)[0].states)).toBeLessThan(0.1 * missOf(causal));
});

test('a speed that is thrown across a whole turn is no angle', () => {
  const { description } = compileScenario(slider);
  const states = range(41).map((k) => [k / 40, [0, 1, 2.6, -2.6, -1][k % 5]]);
  const episodes = [{ states, actions: range(40).map(() => [0]), rewards: zeros(40) }];
  const { coordinates } = findStructure(description, { episodes, randomCount: 1, mayFind: true, repeat: 1 });
  expect(coordinates[1]).toMatchObject({ name: 'v', isAngle: false });
});

test('a whole state is left as it is, and what a scenario states is kept', async () => {
  const { structure } = await structureOf({ ...slider, duration: 6 });
  expect(keepsState(structure)).toBe(true);
  expect(structure.contact).toBeUndefined();
  expect((await structureOf({ ...lateSpring(1), delay: 2, history: 0 })).structure).toMatchObject({
    delay: 2,
    coordinates: [{}],
  });
});

test('an object that moves only when it is pushed is found', async () => {
  const { structure } = await structureOf(pushing(0.2), 4, 2);
  expect(structure.contact).toEqual({ pusher: [0, 1], object: [2, 3] });
  expect(structure.joints).toEqual([]);
});
