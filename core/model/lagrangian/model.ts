// The fitted equations as a model. Its doubt is that of the weights: each rollout draws weights of its own, since an
// error in a mass persists for the whole episode, and a prediction's variance carries their covariance through the step.
import type { BatchPredictor } from '../../gp/batch-predictor.ts';
import type { Prediction } from '../../gp/posterior.ts';
import { Random } from '../../math/random.ts';
import { range, type Vector } from '../../math/vectors.ts';
import { drivenStates, type Layout } from '../layout.ts';
import { Correction } from '../mechanical/correction.ts';
import type { MechanicalPosterior } from '../mechanical/process.ts';
import { laneByLane } from '../mechanics/batch.ts';
import { Flow } from '../mechanics/flow.ts';
import type { DynamicsModel } from '../model.ts';
import { Equations } from './equations.ts';
import type { LagrangianFit } from './fit.ts';
import { printEquations } from './print.ts';

export interface LagrangianPosterior {
  fit: LagrangianFit;
  /** Per state, a process on what the equations get wrong, or null. */
  residual: readonly (MechanicalPosterior | null)[] | null;
}

/** In standard deviations: the step by which a prediction is differentiated along each way that the weights may be off. */
const DIFFERENCE_STEP = 0.01;
/** Of the draws of weights that one batch keeps, since all candidates of a search's generation share a few. */
const MAX_KEPT_DRAWS = 256;

export class LagrangianModel implements DynamicsModel {
  readonly takes = 'state';
  readonly overPrior = false;
  readonly cost: DynamicsModel['cost'];
  readonly noise: Vector;
  readonly sensorNoise: Vector;
  private readonly fit: LagrangianFit;
  private readonly flow: Flow;
  private readonly mean: Equations;
  private readonly correction: Correction | undefined;
  /** The variances of the process noise that the correction leaves. */
  private readonly disturbances: Vector;
  private neighbours: Equations[] | undefined;

  constructor(
    private readonly layout: Layout,
    { fit, residual }: LagrangianPosterior,
  ) {
    const { measurement, process } = fit.noise;
    this.fit = fit;
    this.flow = new Flow(layout);
    this.mean = new Equations(layout, fit);
    this.correction = residual ? new Correction(layout, residual) : undefined;
    // A process on the residual counts two measurements in its noise.
    this.disturbances = process.map((variance, i) =>
      Math.min(variance, Math.max(0, (residual?.[i]?.hyper.noise ?? Infinity) ** 2 - 2 * measurement[i])),
    );
    this.sensorNoise = measurement.map(Math.sqrt);
    this.noise = measurement.map((variance, i) => Math.sqrt(2 * variance + this.disturbances[i]));
    // Operations outside the kernels count twenty times those of the float32 ones.
    const n = drivenStates(layout).length;
    const own = 20 * 4 * (fit.substeps + 1) * fit.terms.length * (10 + n * n);
    this.cost = {
      mean: own + (this.correction?.cost.mean ?? 0),
      stochastic: own + (this.correction?.cost.stochastic ?? 0),
    };
  }

  change(query: Float64Array, change: Float64Array, jacobian?: Float64Array): void {
    this.changeUnder(this.mean, query, change, jacobian);
  }

  meanAt(query: Vector): Vector {
    const change = new Float64Array(this.layout.state.length);
    this.change(Float64Array.from(query), change);
    return Array.from(change);
  }

  predict(values: Vector): Prediction[] {
    const { layout, flow, fit } = this;
    const size = layout.state.length;
    const query = Float64Array.from(values);
    const change = new Float64Array(size);
    const moved = new Float64Array(size);
    const jacobian = new Float64Array(size * query.length);
    const substeps = this.mean.substepsAt(query, layout.dt, fit.substeps);
    flow.change(this.mean, query, substeps, change, jacobian);
    // The measurement at the end of the step adds its noise, and the one at its start is carried through it.
    const variances = Float64Array.from(this.disturbances, (variance, i) =>
      fit.noise.measurement.reduce(
        (total, noise, j) => total + noise * (jacobian[i * query.length + j] + Number(i === j)) ** 2,
        variance + fit.noise.measurement[i],
      ),
    );
    this.neighbours ??= fit.spread.map((_, way) =>
      this.drawn(fit.spread.map((_, i) => (i === way ? DIFFERENCE_STEP : 0))),
    );
    for (const neighbour of this.neighbours) {
      flow.change(neighbour, query, substeps, moved);
      for (let i = 0; i < size; i++) variances[i] += ((moved[i] - change[i]) / DIFFERENCE_STEP) ** 2;
    }
    this.correction?.addChange(query, change);
    this.correction?.addVariances(variances);
    return range(size).map((i) => ({ mean: change[i], variance: variances[i] }));
  }

  batch(): BatchPredictor {
    const lanes: Equations[] = [];
    const draws = new Map<number, Equations>();
    const predictor = laneByLane(this.layout, (lane, query, change, deviations) => {
      this.changeUnder((deviations && lanes.at(lane)) ?? this.mean, query, change);
      if (!deviations) return;
      deviations.set(this.disturbances);
      this.correction?.addVariances(deviations);
      for (let i = 0; i < deviations.length; i++) deviations[i] = Math.sqrt(deviations[i]);
    });
    const beginLane = (lane: number, seed: number): void => {
      if (draws.size > MAX_KEPT_DRAWS) draws.clear();
      const random = new Random(seed);
      lanes[lane] = draws.get(seed) ?? this.drawn(this.fit.spread.map(() => random.normal()));
      draws.set(seed, lanes[lane]);
    };
    return { ...predictor, beginLane };
  }

  equations(): string[] {
    return printEquations(this.layout, this.fit);
  }

  free(): void {
    this.correction?.free();
  }

  private changeUnder(
    equations: Equations,
    query: Float64Array,
    change: Float64Array,
    jacobian?: Float64Array,
  ): void {
    const substeps = equations.substepsAt(query, this.layout.dt, this.fit.substeps);
    this.flow.change(equations, query, substeps, change, jacobian);
    this.correction?.addChange(query, change, jacobian);
  }

  /** The equations with their weights off by so many standard deviations in each way. */
  private drawn(scores: Vector): Equations {
    const weights = [...this.fit.weights];
    this.fit.spread.forEach((way, i) => way.forEach((entry, t) => (weights[t] += scores[i] * entry)));
    return new Equations(this.layout, { terms: this.fit.terms, weights });
  }
}
