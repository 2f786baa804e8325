// Small tasks whose observations, rewards or endings the learner has to work out.
import { defineScenario, type ScenarioDefinition } from '../core/index.ts';
import { runTrial, withPlant, type Trial } from '../core/learn/trial.ts';
import { Random } from '../core/math/random.ts';
import { range, type Vector } from '../core/math/vectors.ts';
import type { Controller } from '../core/policy/policy.ts';
import { compileScenario } from '../core/scenario/compile.ts';

/** A mass on a spring that reports only its position, and gets each force `delay` steps late. */
export function lateSpring(delay: number, noise = 0.001): ScenarioDefinition {
  return defineScenario({
    name: 'spring',
    state: ['x'],
    actions: { force: 4 },
    dt: 0.1,
    duration: 6,
    initialState: [0],
    observationNoise: noise,
    plant: () => {
      let [x, v] = [0, 0];
      let pending: number[] = [];
      return {
        reset: () => void ([x, v, pending] = [0, 0, range(delay).map(() => 0)]),
        step([wanted]) {
          const [force, ...rest] = [...pending, wanted];
          pending = rest;
          for (let i = 0; i < 50; i++) x += 0.002 * (v += 0.002 * (force - 2 * x - 0.2 * v));
          return [x];
        },
      };
    },
    reward: (_from, _action, [x]) => -Math.abs(x - 1),
    solvedAt: -12,
  });
}

/** A pole that falls, on a plant that pays 1 for each step until it does. */
export const pole = defineScenario({
  name: 'pole',
  state: ['lean', 'rate'],
  actions: { torque: 6 },
  dt: 0.05,
  duration: 10,
  plant: () => {
    let [lean, rate] = [0, 0];
    return {
      reset: (_state, { random }) => ([lean, rate] = [random.uniform(-0.05, 0.05), 0]),
      step([torque]) {
        for (let i = 0; i < 10; i++) lean += 0.005 * (rate += 0.005 * (10 * Math.sin(lean) + torque));
        return { state: [lean, rate], reward: 1, terminated: Math.abs(lean) > 0.4 };
      },
    };
  },
  solvedAt: 200,
});

/** A swing that is too weak to reach its prize directly, and that random pushes do not get there. */
export const swing = defineScenario({
  name: 'swing',
  state: ['x', 'v'],
  actions: { push: 1 },
  dt: 0.2,
  duration: 10,
  initialState: [0, 0],
  plant: () => {
    let [x, v] = [0, 0];
    return {
      reset: () => void ([x, v] = [0, 0]),
      step([push]) {
        for (let i = 0; i < 20; i++) x += 0.01 * (v += 0.01 * (push - 4 * x - 0.05 * v));
        return [x, v];
      },
    };
  },
  reward: (_from, [push], [x]) => (x > 1.5 ? 20 : 0) - 0.05 * push ** 2,
  terminated: ([x]) => x > 1.5,
  solvedAt: 17,
});

/** A hand pushes a disc of that radius to a mark. */
export function pushing(radius: number): ScenarioDefinition {
  return defineScenario({
    name: 'pushing',
    state: ['handX', 'handY', 'discX', 'discY'],
    actions: { right: 1, up: 1 },
    dt: 0.1,
    duration: 3,
    initialState: [0, 0, 1.3 * radius, 0],
    observationNoise: 0.003,
    plant: () => {
      let state: Vector = [];
      return {
        reset: (start) => void (state = start),
        step([right, up]) {
          for (let i = 0; i < 20; i++) {
            const [x, y] = [state[0] + 0.005 * right, state[1] + 0.005 * up];
            const stretch = Math.max(1, radius / Math.hypot(state[2] - x, state[3] - y));
            state = [x, y, x + stretch * (state[2] - x), y + stretch * (state[3] - y)];
          }
          return state;
        },
      };
    },
    reward: (_from, _action, [x, y, u, v]) => -Math.hypot(u - 1, v + 0.4) - 0.3 * Math.hypot(u - x, v - y),
  });
}

/** Episodes of uniform random actions. */
export function randomTrials(definition: ScenarioDefinition, count: number, seed = 1): Promise<Trial[]> {
  const scenario = compileScenario(definition);
  const random = new Random(seed);
  const controller: Controller = (_input, _info, action) =>
    scenario.description.actions.forEach(({ low, high }, j) => (action[j] = random.uniform(low, high)));
  return withPlant(scenario, async (plant) => {
    const trials: Trial[] = [];
    for (const k of range(count)) trials.push(await runTrial(scenario, plant, controller, seed + k));
    return trials;
  });
}
