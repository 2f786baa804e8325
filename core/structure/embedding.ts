// A model learns only the coordinates, from the drivers. This makes it a model of the learner's whole state, in which
// the constants stay and what is remembered moves along.
import type { BatchPredictor } from '../gp/batch-predictor.ts';
import { maximum, minimum } from '../math/statistics.ts';
import { column, range, zeros, type Vector } from '../math/vectors.ts';
import type { Layout } from '../model/layout.ts';
import type { DynamicsModel } from '../model/model.ts';
import type { ScenarioDescription } from '../scenario/description.ts';
import { LANES } from '../simd/arena.ts';
import type { Resampled } from './resample.ts';
import { driverIndices, isAngle, offsetsOf, stateVariables, type Structure } from './structure.ts';

/** What the model is told: the coordinates are its state, and the drivers its actions. */
export function modelLayout(
  structure: Structure,
  { actions, dt }: ScenarioDescription,
  episodes: readonly Resampled[],
): Layout {
  const variables = [...stateVariables(structure, actions), ...actions];
  const states = episodes.flatMap((episode) => episode.states);
  const drivers = driverIndices(structure, actions.length).map((index, j) => {
    const { name } = variables[index];
    if (j < actions.length) return { name, low: actions[j].low, high: actions[j].high };
    const [low, high] = [minimum, maximum].map((extreme) => extreme(column(states, index)));
    return low < high ? { name, low, high } : { name, low: low - 1, high: high + 1 };
  });
  return {
    state: stateVariables(structure, actions).slice(0, structure.coordinates.length),
    actions: drivers,
    joints: [...structure.joints],
    dt: dt * structure.repeat,
    ...(structure.contact && { contact: structure.contact }),
  };
}

/** One entry of a query: a value of the point, or its cosine or sine. */
interface Entry {
  source: number;
  wave: 'none' | 'cos' | 'sin';
}

function fillQuery(
  entries: readonly Entry[],
  point: ArrayLike<number>,
  query: number[] | Float64Array,
): void {
  for (let q = 0; q < entries.length; q++) {
    const { source, wave } = entries[q];
    query[q] =
      wave === 'none' ? point[source] : wave === 'cos' ? Math.cos(point[source]) : Math.sin(point[source]);
  }
}

/** Per entry of the state, the entry of the point that it is a step later; −1 where that depends on the model. */
function carriedFrom(structure: Structure, actionCount: number): number[] {
  const { length } = structure.coordinates;
  const { actions, changes, size } = offsetsOf(structure, actionCount);
  return range(size).map((i) => {
    if (i < actions) return i < length ? -1 : i;
    if (i < changes) return i < actions + actionCount ? size + i - actions : i - actionCount;
    return i < changes + length ? -1 : i - length;
  });
}

export function embedded(inner: DynamicsModel, structure: Structure, actionCount: number): DynamicsModel {
  const { coordinates } = structure;
  const { length } = coordinates;
  const { changes, size } = offsetsOf(structure, actionCount);
  const width = size + actionCount;
  const carried = carriedFrom(structure, actionCount);
  const entries = [
    ...coordinates.flatMap((each, source): Entry[] =>
      (inner.takes === 'features' && isAngle(each) ? (['cos', 'sin'] as const) : (['none'] as const)).map(
        (wave) => ({ source, wave }),
      ),
    ),
    ...driverIndices(structure, actionCount).map((source): Entry => ({ source, wave: 'none' })),
  ];
  const query = new Float64Array(entries.length);
  const own = new Float64Array(length);
  const byQuery = new Float64Array(length * entries.length);
  const padded = (values: Vector): Vector => range(size).map((i) => (i < length ? values[i] : 0));

  function change(point: Float64Array, out: Float64Array, jacobian?: Float64Array): void {
    fillQuery(entries, point, query);
    inner.change(query, own, jacobian && byQuery);
    for (let i = 0; i < size; i++)
      out[i] = i < length ? own[i] : (carried[i] < 0 ? own[i - changes] : point[carried[i]]) - point[i];
    if (!jacobian) return;
    jacobian.fill(0);
    entries.forEach(({ source, wave }, q) => {
      const slope = wave === 'none' ? 1 : wave === 'cos' ? -query[q + 1] : query[q - 1];
      for (let i = 0; i < length; i++)
        jacobian[i * width + source] += slope * byQuery[i * entries.length + q];
    });
    for (let i = length; i < size; i++) {
      if (carried[i] >= 0) jacobian[i * width + carried[i]] = 1;
      else jacobian.copyWithin(i * width, (i - changes) * width, (i - changes + 1) * width);
      jacobian[i * width + i] -= 1;
    }
  }

  function meanAt(point: Vector): Vector {
    const out = new Float64Array(size);
    change(Float64Array.from(point), out);
    return Array.from(out);
  }

  function batch(exact: boolean): BatchPredictor {
    const predictor = inner.batch(exact);
    const queries = range(LANES).map(() => zeros(entries.length));
    const means = new Float64Array(size * LANES);
    const deviations = new Float64Array(size * LANES);
    return {
      means,
      deviations,
      doubts: predictor.doubts,
      predict(points, count, withDeviations) {
        for (let lane = 0; lane < count; lane++) fillQuery(entries, points[lane], queries[lane]);
        predictor.predict(queries, count, withDeviations);
        for (let i = 0; i < size; i++) {
          for (let lane = 0, at = i * LANES; lane < count; lane++, at++) {
            if (i < length) {
              means[at] = predictor.means[at];
              deviations[at] = withDeviations ? predictor.deviations[at] : 0;
            } else {
              means[at] =
                (carried[i] < 0 ? means[at - changes * LANES] : points[lane][carried[i]]) - points[lane][i];
            }
          }
        }
      },
      beginLane: (lane, seed) => predictor.beginLane?.(lane, seed),
      free: () => predictor.free(),
    };
  }

  const measured = coordinates.map((_, i) => {
    const rate = coordinates.find((each) => each.kind === 'rate' && each.of === i);
    return inner.sensorNoise?.[i] ?? (rate?.kind === 'rate' ? rate.noise : 0);
  });
  return {
    takes: 'state',
    overPrior: false,
    cost: inner.cost,
    noise: padded(inner.noise),
    ...(measured.some((noise) => noise > 0) && { sensorNoise: padded(measured) }),
    change,
    meanAt,
    predict(point) {
      const asked = zeros(entries.length);
      fillQuery(entries, point, asked);
      const predictions = inner.predict(asked);
      return meanAt(point).map((mean, i) => (i < length ? predictions[i] : { mean, variance: 0 }));
    },
    batch,
    free: () => inner.free(),
  };
}
