// The mechanical model: a Gaussian process for each acceleration, integrated over the step. Each is fitted to
// (v₁ − v₀)/dt at the middle of the step. Over a prior, the processes learn the errors of its guess instead.
import type { Prediction } from '../../gp/posterior.ts';
import { sum } from '../../math/statistics.ts';
import { norm, type Vector } from '../../math/vectors.ts';
import { drivenStates, type Layout } from '../layout.ts';
import { laneByLane } from '../mechanics/batch.ts';
import { Flow, type Accelerations } from '../mechanics/flow.ts';
import { midpointOf, unwrapped } from '../mechanics/midpoint.ts';
import type { DynamicsModel, ModelKind, TrainingData } from '../model.ts';
import { hasGuesses, stepsOf, thinned, unexpectedChanges } from '../segments.ts';
import { Correction, correctionSamples } from './correction.ts';
import { fitMechanical } from './fit.ts';
import { MechanicalInputs } from './inputs.ts';
import {
  mechanicalHyperSchema,
  mechanicalSamples,
  type MechanicalHyper,
  type MechanicalSamples,
} from './kernel.ts';
import { mechanicalPosterior, MechanicalProcess, type MechanicalPosterior } from './process.ts';

/** The posterior uses no more steps than this, so that its cost levels off. */
const MAX_STEPS = 3_000;
const MAX_STATES = 32;

export interface Posterior extends MechanicalPosterior {
  /** For a joint: the root mean square by which its position misses the trapezoid rule. */
  drift: number;
}

/** The mean change at a query, and the variances that doubt of the model gives it. */
interface Core extends Pick<DynamicsModel, 'change' | 'cost' | 'noise' | 'free'> {
  /** At the query and the change of the latest call of `change`. */
  addVariances(variances: Float64Array, query: Float64Array, change: Float64Array): void;
}

function samplesOf({ layout, segments: all }: TrainingData, index: number): MechanicalSamples {
  const segments = thinned(all, MAX_STEPS).map((segment) => unwrapped(layout, segment));
  const steps = stepsOf(segments);
  if (hasGuesses(segments)) return correctionSamples(layout, steps, unexpectedChanges(segments), index);
  const driven = drivenStates(layout)[index];
  return mechanicalSamples(
    layout,
    steps.map((step) => [...midpointOf(layout, step), ...step.action]),
    steps.map(({ from, to }) => (to[driven] - from[driven]) / layout.dt),
  );
}

function driftOf({ layout, segments }: TrainingData, index: number): number {
  const joint = layout.joints.at(index);
  if (!joint) return 0;
  const { position, velocity } = joint;
  const misses = stepsOf(segments.map((segment) => unwrapped(layout, segment))).map(
    ({ from, to }) => to[position] - from[position] - (layout.dt * (from[velocity] + to[velocity])) / 2,
  );
  return norm(misses) / Math.sqrt(misses.length);
}

function integrating(layout: Layout, posteriors: readonly Posterior[]): Core {
  const { joints, dt } = layout;
  const driven = drivenStates(layout);
  const inputs = new MechanicalInputs(layout);
  const processes = posteriors.map((posterior) => new MechanicalProcess(posterior, inputs));
  const flow = new Flow(layout);
  const middle = new Float64Array(layout.state.length + layout.actions.length);
  const field: Accelerations = {
    evaluate(point, rates, jacobian) {
      inputs.read(point);
      for (let i = 0; i < processes.length; i++) rates[i] = processes[i].mean(jacobian, i * point.length);
    },
  };
  const noise = layout.state.map(() => 0);
  driven.forEach((state, i) => (noise[state] = dt * processes[i].noise));
  joints.forEach(({ position }, i) => (noise[position] = posteriors[i].drift));
  const mean = 4 * sum(processes.map(({ cost }) => cost.mean));
  return {
    noise,
    cost: { mean, stochastic: mean + sum(processes.map(({ cost }) => cost.stochastic)) },
    change: (query, change, jacobian) => flow.change(field, query, 1, change, jacobian),
    addVariances(variances, query, change) {
      middle.set(query);
      change.forEach((value, i) => (middle[i] += value / 2));
      inputs.read(middle);
      processes.forEach((process, i) => {
        const variance = dt * dt * process.variance();
        variances[driven[i]] += variance;
        if (i < joints.length) variances[joints[i].position] += (dt / 2) ** 2 * variance;
      });
    },
    free: () => processes.forEach((process) => process.free()),
  };
}

function correcting(layout: Layout, posteriors: readonly Posterior[]): Core {
  const correction = new Correction(layout, posteriors);
  return {
    noise: posteriors.map(({ hyper }) => hyper.noise),
    cost: correction.cost,
    change: (query, change, jacobian) => correction.addChange(query, change.fill(0), jacobian?.fill(0)),
    addVariances: (variances) => correction.addVariances(variances),
    free: () => correction.free(),
  };
}

function mechanicalModel(
  layout: Layout,
  posteriors: readonly Posterior[],
  overPrior: boolean,
): DynamicsModel {
  const core = (overPrior ? correcting : integrating)(layout, posteriors);
  const { noise } = core;
  const predictInto = (query: Float64Array, change: Float64Array, deviations?: Float64Array): void => {
    core.change(query, change);
    if (!deviations) return;
    core.addVariances(deviations.fill(0), query, change);
    for (let i = 0; i < noise.length; i++) deviations[i] = Math.sqrt(deviations[i] + noise[i] ** 2);
  };
  return {
    ...core,
    takes: 'state',
    overPrior,
    meanAt(query) {
      const change = new Float64Array(noise.length);
      core.change(Float64Array.from(query), change);
      return Array.from(change);
    },
    predict(query: Vector): Prediction[] {
      const change = new Float64Array(noise.length);
      const deviations = new Float64Array(noise.length);
      predictInto(Float64Array.from(query), change, deviations);
      return noise.map((_, i) => ({ mean: change[i], variance: deviations[i] ** 2 }));
    },
    batch: () =>
      laneByLane(layout, (_lane, query, change, deviations) => predictInto(query, change, deviations)),
  };
}

export const mechanicalKind: ModelKind<MechanicalHyper, Posterior> = {
  title: 'mechanical Gaussian process',
  needsVelocities: true,
  errorShare: 0.9,
  partSchema: mechanicalHyperSchema,
  obstacle: ({ state }) => (state.length > MAX_STATES ? `it takes at most ${MAX_STATES} states` : undefined),
  partCount: ({ layout, segments }) => (hasGuesses(segments) ? layout.state : drivenStates(layout)).length,
  fit: (data, index, previous) => fitMechanical(samplesOf(data, index), previous),
  condition: (data, index, hyper) => ({
    ...mechanicalPosterior(samplesOf(data, index), hyper),
    drift: driftOf(data, index),
  }),
  assemble: mechanicalModel,
};
