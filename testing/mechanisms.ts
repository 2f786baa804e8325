// Small plants with `velocities`, and their data, for the tests of models and plans.
import { onTestFinished } from 'vitest';
import {
  buildRobot,
  defineScenario,
  learn,
  ode,
  RobotState,
  type Episode,
  type LearnOptions,
  type Problem,
  type Robot,
  type ScenarioDefinition,
  type Vector3,
} from '../core/index.ts';
import { trainingData } from '../core/learn/datasets.ts';
import type { Random } from '../core/math/random.ts';
import { range, type Vector } from '../core/math/vectors.ts';
import { MODEL_KINDS, MODEL_NAMES } from '../core/model/kinds.ts';
import { assemble, condition, fitModel } from '../core/model/fitted.ts';
import type { ModelName } from '../core/model/kinds.ts';
import type { DynamicsModel, TrainingData } from '../core/model/model.ts';
import { toScenario, type ScenarioInput } from '../core/scenario/input.ts';

/** Writes the rates of a pendulum whose motor is just strong enough to hold it level. */
export function swing([theta, dtheta]: Vector, [torque]: Vector, rates: number[]): void {
  rates[0] = dtheta;
  rates[1] = 2 * torque - 5 * Math.sin(theta) - 0.3 * dtheta;
}

/** Lift that pendulum to 1 rad, and hold it. Doing nothing returns −15. */
export function lever(changes: Partial<ScenarioDefinition> = {}): ScenarioDefinition {
  return defineScenario<unknown>({
    name: 'lever',
    state: ['theta', 'dtheta'],
    angles: ['theta'],
    velocities: { theta: 'dtheta' },
    actions: { torque: 4 },
    dt: 0.1,
    duration: 1.5,
    initialState: [0, 0],
    observationNoise: 0.001,
    plant: ode(swing),
    reward: (_from, _action, [theta]) => -((theta - 1) ** 2),
    solvedAt: -4.5,
    settings: { seed: 1, episodes: 1, effort: 0.1, hiddenNeurons: 3 },
    ...changes,
  });
}

/** A pole on a cart, whose motor's current lags behind its voltage. That current belongs to no joint. */
export function motorCart(changes: Partial<ScenarioDefinition> = {}): ScenarioDefinition {
  return lever({
    name: 'motor-cart',
    state: ['dtheta', 'current', 'x', 'theta', 'dx'],
    velocities: { x: 'dx', theta: 'dtheta' },
    units: { x: 'm' },
    actions: { voltage: 6 },
    dt: 0.05,
    duration: 2,
    initialState: [0, 0, 0, 1, 0],
    plant: ode(([dtheta, current, , theta, dx], [voltage], rates) => {
      const sin = Math.sin(theta);
      const cos = Math.cos(theta);
      const acceleration = (2 * current + 0.25 * dtheta ** 2 * sin + 5 * sin * cos) / (1 + 0.5 * sin ** 2);
      rates[0] = -2 * (acceleration * cos + 10 * sin);
      rates[1] = 5 * (voltage - current);
      rates[2] = dx;
      rates[3] = dtheta;
      rates[4] = acceleration;
    }),
    ...changes,
  });
}

/** Writes the accelerations at some positions, velocities and actions. */
export type Acceleration = (q: Vector, v: Vector, u: Vector) => ArrayLike<number>;

/** The state is q0, q1, … and then v0, v1, …. Each letter of `joints` is h for a hinge, or s for a slide. */
export function mechanism(
  joints: string,
  acceleration: Acceleration,
  changes: Partial<ScenarioDefinition> = {},
): ScenarioDefinition {
  const n = joints.length;
  const positions = range(n).map((i) => `q${i}`);
  return lever({
    name: 'mechanism',
    state: [...positions, ...range(n).map((i) => `v${i}`)],
    angles: positions.filter((_, i) => joints[i] === 'h'),
    velocities: Object.fromEntries(positions.map((name, i) => [name, `v${i}`])),
    units: Object.fromEntries(positions.map((name, i) => [name, joints[i] === 'h' ? 'rad' : 'm'])),
    actions: { u: 3 },
    dt: 0.05,
    duration: 2,
    initialState: (random) => range(2 * n).map(() => random.uniform(-1, 1)),
    plant: ode(
      (x, u, rates) => {
        const accelerations = acceleration(x.slice(0, n), x.slice(n), u);
        for (let i = 0; i < n; i++) {
          rates[i] = x[n + i];
          rates[n + i] = accelerations[i];
        }
      },
      { tolerance: 1e-8 },
    ),
    ...changes,
  });
}

/**
 * Links of random lengths and masses, one after another. A planar chain moves in a vertical plane. In a spatial one,
 * the first hinge is vertical, as an arm's is, and the later axes are at right angles to each other.
 */
export function randomChain(random: Random, joints: string, shape: 'planar' | 'spatial'): Robot {
  const spatialAxes: Vector3[] = [
    [0, 0, 1],
    [0, 1, 0],
    [0, 1, 0],
    [1, 0, 0],
  ];
  const lengths = range(joints.length).map(() => random.uniform(0.4, 0.8));
  return buildRobot(
    'chain',
    lengths.map((length, i) => {
      const hingeAxis: Vector3 = shape === 'planar' ? [0, 1, 0] : spatialAxes[i % spatialAxes.length];
      return {
        name: `l${i}`,
        parent: i > 0 ? `l${i - 1}` : undefined,
        joint: {
          type: joints[i] === 'h' ? 'continuous' : 'prismatic',
          axis: joints[i] === 'h' ? hingeAxis : [1, 0, 0],
          position: [i > 0 ? lengths[i - 1] : 0, 0, 0],
        },
        mass: random.uniform(0.5, 1.5),
        shapes: [{ kind: 'box', size: [length, 0.3, 0.3], position: [length / 2, 0, 0] }],
      };
    }),
  );
}

/** By our own rigid-body dynamics, with an action on every joint. */
export function accelerationOf(robot: Robot): Acceleration {
  const state = new RobotState(robot);
  return (q, v, u) => {
    state.q.set(q);
    state.qd.set(v);
    return state.forwardDynamics(u);
  };
}

/** Episodes of random actions. */
export async function randomData(input: ScenarioInput, episodes = 1, seed = 1): Promise<TrainingData> {
  const { description } = await toScenario(input);
  const run = await learn(input, { seed, episodes: 0, randomEpisodes: episodes, evaluations: 0, threads: 1 });
  return trainingData(description, run.episodes);
}

/** It lasts as long as the current test. */
export function fittedModel(kind: ModelName, data: TrainingData): DynamicsModel {
  const model = assemble(condition(fitModel(kind, data), data));
  onTestFinished(() => model.free());
  return model;
}

/** The models that can be fitted to a mechanism, which has no contact; and those of them that need only an episode or two. */
export const SMOOTH_MODELS = MODEL_NAMES.filter(
  (kind) => kind !== 'contact' && !MODEL_KINDS[kind].needsPrior,
);
export const FRUGAL_MODELS = SMOOTH_MODELS.filter((kind) => !MODEL_KINDS[kind].isChosenBySize);

export interface Learned {
  episodes: readonly Episode[];
  last: Episode;
  warnings: Problem[];
}

/** A whole run, and the warnings that it gave. */
export async function learned(input: ScenarioInput, options: LearnOptions = {}): Promise<Learned> {
  const warnings: Problem[] = [];
  const { episodes } = await learn(input, {
    ...options,
    onEvent(event) {
      if (event.type === 'warning') warnings.push(event.problem);
    },
  });
  return { episodes, last: episodes[episodes.length - 1], warnings };
}

/** All of the episodes that a seed fixes. */
export function untimed(episodes: readonly Episode[]): unknown[] {
  return episodes.map((episode) => ({ ...episode, timing: null }));
}
