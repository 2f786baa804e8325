// A law of pushing for an object that moves only when it is touched, and Gaussian processes for the other states.
// A smooth model spreads a push over the space around it, and a search then moves the object without touching it.
import * as z from 'zod';
import { printNumber } from '../../formula/formula.ts';
import type { LogHyper } from '../../gp/hyperparameters.ts';
import type { Posterior } from '../../gp/posterior.ts';
import { norm, range, subtract, type Vector } from '../../math/vectors.ts';
import { LANES } from '../../simd/arena.ts';
import { gpKind } from '../gp/kind.ts';
import type { Layout } from '../layout.ts';
import type { DynamicsModel, ModelKind, TrainingData } from '../model.ts';
import { stepsOf } from '../segments.ts';
import { fitPush, pushed, pushSchema, type Push } from './push.ts';

/** Of the radius. */
const DIFFERENCE_STEP = 0.01;

function contactOf({ contact }: Layout): NonNullable<Layout['contact']> {
  if (!contact) throw new Error('a model of contact was asked for where there is none');
  return contact;
}

/** The states that have a Gaussian process. Their parts come first, and the law of pushing last. */
function freeStates(layout: Layout): number[] {
  return range(layout.state.length).filter((i) => !contactOf(layout).object.includes(i));
}

function lawOf({ layout, segments }: TrainingData): Push {
  const { pusher, object } = contactOf(layout);
  const at = (indices: readonly number[], state: Vector): Vector => indices.map((i) => state[i]);
  return fitPush(
    stepsOf(segments).map(({ from, to }) => ({
      offset: subtract(at(object, from), at(pusher, from)),
      pusherMove: subtract(at(pusher, to), at(pusher, from)),
      objectMove: subtract(at(object, to), at(object, from)),
    })),
  );
}

function contactModel(layout: Layout, inner: DynamicsModel, law: Push): DynamicsModel {
  const { pusher, object } = contactOf(layout);
  const free = freeStates(layout);
  const size = layout.state.length;
  // An angle takes two places among the features.
  const featureOf = (i: number): number =>
    i + layout.state.slice(0, i).filter(({ isAngle }) => isAngle).length;
  const [pusherAt, objectAt] = [pusher, object].map((indices) => indices.map(featureOf));
  const width = featureOf(size) + layout.actions.length;
  const [offset, move, push, above] = range(4).map(() => new Float64Array(object.length));
  const own = new Float64Array(free.length);
  const byQuery = new Float64Array(free.length * width);
  const pushAt = (query: ArrayLike<number>, changes: ArrayLike<number>, stride = 1, lane = 0): void => {
    for (let d = 0; d < object.length; d++) {
      offset[d] = query[objectAt[d]] - query[pusherAt[d]];
      move[d] = changes[pusher[d] * stride + lane];
    }
    pushed(law, offset, move, push);
  };
  /** Leaves in `above` the slope of the push along one entry of the offset or of the move. */
  const differentiate = (values: Float64Array, d: number): void => {
    const step = DIFFERENCE_STEP * law.radius;
    values[d] += step;
    pushed(law, offset, move, above);
    values[d] -= 2 * step;
    pushed(law, offset, move, push);
    values[d] += step;
    for (let e = 0; e < above.length; e++) above[e] = (above[e] - push[e]) / (2 * step);
  };

  const change: DynamicsModel['change'] = (query, out, jacobian) => {
    inner.change(query, own, jacobian && byQuery);
    free.forEach((i, k) => (out[i] = own[k]));
    pushAt(query, out);
    object.forEach((i, d) => (out[i] = push[d]));
    if (!jacobian) return;
    jacobian.fill(0);
    free.forEach((i, k) => jacobian.set(byQuery.subarray(k * width, (k + 1) * width), i * width));
    for (let d = 0; d < object.length; d++) {
      differentiate(offset, d);
      object.forEach((i, e) => {
        jacobian[i * width + objectAt[d]] += above[e];
        jacobian[i * width + pusherAt[d]] -= above[e];
      });
      differentiate(move, d);
      object.forEach((i, e) => {
        for (let q = 0; q < width; q++) jacobian[i * width + q] += above[e] * jacobian[pusher[d] * width + q];
      });
    }
  };
  const meanAt = (query: Vector): Vector => {
    const out = new Float64Array(size);
    change(Float64Array.from(query), out);
    return Array.from(out);
  };
  const noise = range(size).map((i) =>
    free.includes(i) ? inner.noise[free.indexOf(i)] : Math.SQRT2 * law.noise,
  );
  return {
    takes: 'features',
    overPrior: false,
    cost: inner.cost,
    noise,
    sensorNoise: range(size).map((i) => (object.includes(i) ? law.noise : 0)),
    change,
    meanAt,
    predict(query) {
      const predictions = inner.predict(query);
      return meanAt(query).map((mean, i) =>
        free.includes(i)
          ? predictions[free.indexOf(i)]
          : { mean, variance: noise[i] ** 2 + (law.misfit * norm(push)) ** 2 },
      );
    },
    batch(exact) {
      const predictor = inner.batch(exact);
      const [means, deviations] = range(2).map(() => new Float64Array(size * LANES));
      return {
        means,
        deviations,
        predict(queries, count, withDeviations) {
          predictor.predict(queries, count, withDeviations);
          for (let lane = 0; lane < count; lane++) {
            for (let k = 0; k < free.length; k++) {
              means[free[k] * LANES + lane] = predictor.means[k * LANES + lane];
              deviations[free[k] * LANES + lane] = predictor.deviations[k * LANES + lane];
            }
            pushAt(queries[lane], means, LANES, lane);
            for (let d = 0; d < object.length; d++) {
              means[object[d] * LANES + lane] = push[d];
              deviations[object[d] * LANES + lane] = law.misfit * norm(push);
            }
          }
        },
        free: () => predictor.free(),
      };
    },
    equations: () => [
      `contact at a distance of ${printNumber(law.radius)}, with friction ${printNumber(law.friction)}`,
    ],
    free: () => inner.free(),
  };
}

export const contactKind: ModelKind<LogHyper | Push, Posterior | Push> = {
  title: 'model of pushing',
  needsVelocities: false,
  errorShare: 0.7,
  partSchema: z.union([gpKind.partSchema, pushSchema]),
  obstacle: ({ contact }) =>
    contact ? undefined : 'no object has been seen to move only when it is touched',
  partCount: ({ layout }) => freeStates(layout).length + 1,
  fit(data, index, previous) {
    const state = freeStates(data.layout).at(index);
    return state === undefined
      ? lawOf(data)
      : gpKind.fit(data, state, previous && 'radius' in previous ? undefined : previous);
  },
  condition: (data, index, part, exact) =>
    'radius' in part ? part : gpKind.condition(data, freeStates(data.layout)[index], part, exact),
  assemble(layout, parts) {
    const inner = gpKind.assemble(layout, parts.slice(0, -1) as Posterior[], false);
    return contactModel(layout, inner, parts.at(-1) as Push);
  },
};
