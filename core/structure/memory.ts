// Finds how late an action is, and what of the past the next change depends on. Each question is put to a linear
// regression of a coordinate's change on the state, on earlier changes and on earlier actions, and is judged by its error
// on steps left out. Only random actions tell cause from habit, so the first episodes are used.
import { regress, rootMeanSquare } from '../math/regression.ts';
import { minimum, standardDeviation } from '../math/statistics.ts';
import { column, dot, orderDescending, range, type Vector } from '../math/vectors.ts';
import type { ScenarioDescription } from '../scenario/description.ts';
import { sensorNoise } from './hindsight.ts';
import { resampleAll, type Observed, type Resampled } from './resample.ts';
import { isAngle, pairedIndices, restingAction, type Coordinate, type Structure } from './structure.ts';

/** The most that is looked for. A scenario may state more. */
const MAX_FOUND = { delay: 5, history: 3 };
export const MIN_STEPS = 30;
const STEPS_PER_COLUMN = 2.5;
/**
 * Factors by which leaving out an action raises an error: up to `none` it is not felt, and from `clear` on it is. A weak
 * effect is at least that power of the clear one which follows it.
 */
const ACTION_EFFECT = { none: 1.08, clear: 1.25, weak: 0.2 };
/** The past has to bring an error down to this share: for the first coordinate, the others, and beside measured rates. */
const INERTIA = { first: 0.55, others: 0.8, besideRates: 0.25 };
/** A longer past has to bring it down to this share. */
const DEEPER_GAIN = 0.4;
/** Below this share of a coordinate's usual change, an error leaves nothing to explain. */
const EXPLAINED = 0.1;
/** A constant drives the plant if it halves an error, over at least so many episodes. */
const DRIVING = { gain: 0.5, episodes: 3 };

/** Polynomials that are fitted to the latest positions. The slope at the last is the rate: these weigh the changes between. */
const RATE_FILTERS: readonly Vector[] = [
  [1],
  [1.5, -0.5],
  [0.5, 0.5],
  [1.05, 0.4, -0.45],
  [27 / 35, 41 / 70, 1 / 70, -13 / 35],
  [0.3, 0.4, 0.3],
  [13 / 28, 15 / 28, 10 / 28, 2 / 28, -5 / 28, -7 / 28],
];

class Regressions {
  private readonly steps: { episode: Resampled; k: number }[];
  private readonly present: Vector[];

  constructor(
    private readonly structure: Structure,
    private readonly resting: Vector,
    episodes: readonly Resampled[],
  ) {
    this.steps = episodes.flatMap((episode) =>
      episode.isWhole.flatMap((isWhole, k) => (isWhole ? [{ episode, k }] : [])),
    );
    this.present = structure.coordinates.flatMap((coordinate, i) => {
      const values = this.values(i);
      return isAngle(coordinate) ? [values.map(Math.cos), values.map(Math.sin)] : [values];
    });
  }

  get count(): number {
    return this.steps.length;
  }

  values(i: number): number[] {
    return this.steps.map(({ episode, k }) => episode.states[k][i]);
  }

  /** The change over the step that began `lag` steps before. */
  changes(i: number, lag = 0): number[] {
    return this.steps.map(({ episode: { states }, k }) =>
      k < lag ? 0 : states[k - lag + 1][i] - states[k - lag][i],
    );
  }

  actions(lag: number): Vector[] {
    return this.resting.map((rest, j) =>
      this.steps.map(({ episode, k }) => (k < lag ? rest : episode.actions[k - lag][j])),
    );
  }

  /** As a share of the usual change. It is NaN if there are too few steps for that many columns. */
  error(i: number, columns: readonly Vector[]): number {
    const all = [this.steps.map(() => 1), ...this.present, ...columns];
    if (all.length * STEPS_PER_COLUMN > this.count) return NaN;
    return regress(all, this.changes(i)).heldOutError / standardDeviation(this.changes(i));
  }

  /** With so many earlier changes of these coordinates, and as many more actions. */
  past(remembered: readonly number[], delay: number, history: number): Vector[] {
    return [
      ...range(history).flatMap((lag) => remembered.map((i) => this.changes(i, lag + 1))),
      ...range(history + 1).flatMap((lag) => this.actions(delay + lag)),
    ];
  }

  /** The first lag at which an action is felt, provided that some lag clearly is. */
  delay(remembered: readonly number[]): number {
    const changes = remembered.map((i) => this.changes(i, 1));
    const room =
      (this.count / STEPS_PER_COLUMN - 1 - this.present.length - changes.length) / this.resting.length;
    const lags = range(Math.max(0, Math.min(MAX_FOUND.delay + 2, Math.floor(room))));
    const effects = range(this.structure.coordinates.length).map((i) => {
      const errors = lags.map((first) =>
        this.error(i, [...changes, ...lags.slice(first).flatMap((lag) => this.actions(lag))]),
      );
      errors.push(this.error(i, changes));
      return lags.map((lag) => errors[lag + 1] / errors[lag]);
    });
    const clear = lags.find((lag) => effects.some((effect) => effect[lag] > ACTION_EFFECT.clear)) ?? 0;
    // An action that arrives part of the way through a step is felt weakly in that step, and clearly in the next.
    const isEarly = effects.some(
      (effect) => effect[clear - 1] > Math.max(ACTION_EFFECT.none, effect[clear] ** ACTION_EFFECT.weak),
    );
    return Math.min(MAX_FOUND.delay, isEarly ? clear - 1 : clear);
  }
}

/** `first` are the episodes with random actions. What the scenario states is taken as it is. */
export function withMemory(
  description: ScenarioDescription,
  structure: Structure,
  { first, all, mayFind }: { first: readonly Observed[]; all: readonly Observed[]; mayFind: boolean },
): Structure {
  const { coordinates, joints, repeat } = structure;
  const tests = new Regressions(
    structure,
    restingAction(description.actions),
    resampleAll(structure, description, first),
  );
  const isTestable = tests.count >= MIN_STEPS;
  // An object that is being pushed goes on moving too, which is no sign of inertia.
  const settled = [...pairedIndices(structure), ...(structure.contact?.object ?? [])];
  const unpaired = range(coordinates.length).filter((i) => !settled.includes(i));
  const stated = description.delay === undefined ? undefined : Math.floor(description.delay / repeat);
  const delay = stated ?? (mayFind && isTestable ? tests.delay(unpaired) : 0);
  const depth = description.history ?? (mayFind ? undefined : 0);
  if (depth === 0 || !isTestable) return { ...structure, delay, history: depth ?? 0 };

  const errorAt = (i: number, history: number): number =>
    tests.error(i, tests.past(unpaired, delay, history));
  const gains = unpaired.map((i) => (errorAt(i, 0) > EXPLAINED ? errorAt(i, 1) / errorAt(i, 0) : 1));
  const needed =
    joints.length > 0 ? INERTIA.besideRates : minimum(gains) < INERTIA.first ? INERTIA.others : 0;
  const inert = unpaired.filter((_, k) => gains[k] < needed);
  const deepest = range(MAX_FOUND.history)
    .map((k) => k + 1)
    .reduce((best, history) =>
      inert.some((i) => errorAt(i, best) > EXPLAINED && errorAt(i, history) < DEEPER_GAIN * errorAt(i, best))
        ? history
        : best,
    );
  if (inert.length === 0 || deepest > 1)
    return { ...structure, delay, history: depth ?? (deepest > 1 ? deepest : 0) };

  const resampled = resampleAll(structure, description, all);
  const rates = inert.map((of): Coordinate => {
    const { name, unit } = coordinates[of];
    const weights = chooseFilter(resampled, of, depth ?? Infinity).map(
      (weight) => weight / (repeat * description.dt),
    );
    const noise = sensorNoise({ ...structure, delay }, description, resampled, of);
    return { name: `rate(${name})`, unit: unit && `${unit}/s`, kind: 'rate', of, weights, noise };
  });
  return {
    ...structure,
    delay,
    coordinates: [...coordinates, ...rates],
    joints: [...joints, ...inert.map((position, k) => ({ position, velocity: coordinates.length + k }))],
    outputs: structure.outputs.map((output) => {
      const moved = (index: number): number => (index < coordinates.length ? index : index + rates.length);
      const terms = output.formula.terms.map((term) => ({
        ...term,
        operands: term.operands.map((each) => each.map(moved)),
      }));
      return { ...output, formula: { ...output.formula, terms } };
    }),
  };
}

/** The one that best foretells the next change. A noisy sensor favours a long filter, and a quick plant a short one. */
function chooseFilter(episodes: readonly Resampled[], position: number, depth: number): Vector {
  const changes = episodes.map(({ states }) =>
    states.slice(1).map((state, k) => state[position] - states[k][position]),
  );
  const filters = RATE_FILTERS.filter(({ length }) => length <= depth);
  const errors = filters.map((weights) =>
    rootMeanSquare(
      changes.flatMap((each) =>
        each.map(
          (next, k) =>
            next -
            dot(
              weights,
              weights.map((_, lag) => (k > lag ? each[k - lag - 1] : 0)),
            ),
        ),
      ),
    ),
  );
  return filters[orderDescending(errors.map((error) => -error))[0]];
}

/** Marks the constants that the dynamics depend on, such as a load that differs from one episode to the next. */
export function withDrivingConstants(
  description: ScenarioDescription,
  structure: Structure,
  episodes: readonly Observed[],
): Structure {
  const { coordinates, constants } = structure;
  if (constants.length === 0 || episodes.length < DRIVING.episodes) return structure;
  const resampled = resampleAll(structure, description, episodes);
  const tests = new Regressions(structure, restingAction(description.actions), resampled);
  const actions = tests.actions(structure.delay);
  const errors = coordinates.map((_, i) => tests.error(i, actions));
  const marked = constants.map((constant, c) => {
    const values = tests.values(coordinates.length + c);
    if (
      new Set(
        column(
          resampled.map(({ states }) => states[0]),
          coordinates.length + c,
        ),
      ).size < 2
    )
      return constant;
    const columns = [
      ...actions,
      values,
      ...actions.map((action) => action.map((value, k) => value * values[k])),
    ];
    const drives = errors.some(
      (error, i) => error > EXPLAINED && tests.error(i, columns) < DRIVING.gain * error,
    );
    return { ...constant, drives };
  });
  return { ...structure, constants: marked };
}
