// The fit that counts: the weights and the noise under which the integrated equations make the measured states
// likeliest. A weight moves the next state by ∫ ∂x₁/∂v(t)·(−M⁻¹φ) dt, which Simpson's rule gives from three samples.
import { multiply } from '../../math/dense.ts';
import { mean } from '../../math/statistics.ts';
import { solveFactored } from '../../math/triangular.ts';
import { range } from '../../math/vectors.ts';
import { drivenStates, type Layout } from '../layout.ts';
import { Flow } from '../mechanics/flow.ts';
import type { Filtered, Noise, PredictionError } from '../mechanics/innovations.ts';
import { stepsOf, type Segment, type Step } from '../segments.ts';
import { Equations } from './equations.ts';
import type { Regression } from './regression.ts';
import { Regressors } from './regressors.ts';
import type { Term, WeightedTerms } from './terms.ts';
import { meanDiagonal, meanMasses, weightPrecision } from './weight-prior.ts';

const SIMPSON = [1 / 6, 4 / 6, 1 / 6];
/** Scaling all weights alike changes nothing, so each mean mass is tied to its present value within this share. */
const MASS_TOLERANCE = 0.1;
/**
 * Shares of a state's usual change in one step. Exact data would call for endless small terms, so noise and error
 * together count as at least the first. Noisy data needs all its power to tell terms apart, and is held to the second.
 */
const MIN_ERROR = { total: 4e-3, process: 7e-4 };
const MAX_SUBSTEPS = 8;

/** The steps as some weights predict them. */
export interface Prediction {
  errors: PredictionError[];
  regressors: Regressors;
  /** Per step, what φ at its three samples does to the next state: a row per state, 3n values to a row. */
  effects: Float64Array[];
}

export class StepPredictor {
  readonly steps: readonly Step[];
  /** Each state's root mean square change in one step. */
  readonly changes: readonly number[];
  private readonly isFirst: boolean[];
  private readonly flow: Flow;
  private readonly driven: number[];

  constructor(
    readonly layout: Layout,
    segments: readonly Segment[],
  ) {
    this.steps = stepsOf(segments);
    this.isFirst = segments.flatMap(({ actions }) => actions.map((_, k) => k === 0));
    this.changes = layout.state.map(
      (_, i) => Math.sqrt(mean(this.steps.map(({ from, to }) => (to[i] - from[i]) ** 2))) || 1,
    );
    this.flow = new Flow(layout);
    this.driven = drivenStates(layout);
  }

  /** The least noise to assume, given the variances of the measurements. */
  noiseFloor(measurement: readonly number[] = []): Noise {
    const totals = this.changes.map((change) => (MIN_ERROR.total * change) ** 2);
    return {
      measurement: totals.map((total) => 0.01 * total),
      process: totals.map((total, i) =>
        Math.max(total - (measurement.at(i) ?? 0), (MIN_ERROR.process * this.changes[i]) ** 2),
      ),
    };
  }

  predict(model: WeightedTerms, substeps: number): Prediction {
    const { layout, steps, flow, driven } = this;
    const equations = new Equations(layout, model);
    const size = layout.state.length;
    const width = size + layout.actions.length;
    const n = driven.length;
    const samples = new Float64Array(3 * steps.length * (width + n));
    const point = new Float64Array(width);
    const rates = new Float64Array(n);
    const row = new Float64Array(n);
    const jacobian = new Float64Array(size * width);
    const halves = [new Float64Array(size * size), new Float64Array(size * size)];
    const factors = range(3).map(() => new Float64Array(n * n));
    const effects: Float64Array[] = [];
    const errors = steps.map(({ from, action, to }, k): PredictionError => {
      point.set(from);
      point.set(action, size);
      const perHalf = Math.ceil(equations.substepsAt(point, layout.dt, substeps) / 2);
      for (let node = 0; node < 3; node++) {
        equations.evaluate(point, rates);
        samples.set(point, (3 * k + node) * (width + n));
        samples.set(rates, (3 * k + node) * (width + n) + width);
        factors[node].set(equations.massFactor);
        if (node === 2) break;
        flow.advance(equations, point, layout.dt / 2, perHalf, jacobian);
        for (let at = 0; at < size * size; at++)
          halves[node][at] = jacobian[Math.floor(at / size) * width + (at % size)];
      }
      const transition = new Float64Array(size * size);
      multiply(transition, halves[1], halves[0], size, size, size);
      const effect = new Float64Array(size * 3 * n);
      for (let node = 0; node < 3; node++) {
        const toEnd = node === 0 ? transition : halves[1];
        for (let i = 0; i < size; i++) {
          for (let j = 0; j < n; j++)
            row[j] = node === 2 ? Number(i === driven[j]) : toEnd[i * size + driven[j]];
          solveFactored(factors[node], n, row);
          for (let j = 0; j < n; j++) effect[(i * 3 + node) * n + j] = -layout.dt * SIMPSON[node] * row[j];
        }
      }
      effects.push(effect);
      const error = new Float64Array(size);
      for (let i = 0; i < size; i++) error[i] = to[i] - point[i];
      return { error, transition, isFirst: this.isFirst[k] };
    });
    return { errors, regressors: new Regressors(layout, samples, 3 * steps.length), effects };
  }

  /** The fewest Runge-Kutta steps per step, at rest, whose own error is well below `tolerances`, one per state. */
  substepsFor(model: WeightedTerms, tolerances: readonly number[]): number {
    const { layout, flow } = this;
    const equations = new Equations(layout, model);
    const ends = (atRest: number, factor: number): Float64Array[] =>
      this.steps.map(({ from, action }) => {
        const point = Float64Array.from([...from, ...action]);
        flow.advance(equations, point, layout.dt, factor * equations.substepsAt(point, layout.dt, atRest));
        return point;
      });
    for (let substeps = 1; substeps < MAX_SUBSTEPS; substeps *= 2) {
      const coarse = ends(substeps, 1);
      const fine = ends(substeps, 2);
      const gaps = coarse.map((end, k) =>
        mean(tolerances.map((tolerance, i) => ((end[i] - fine[k][i]) / tolerance) ** 2)),
      );
      if (mean(gaps) < 1) return substeps;
    }
    return MAX_SUBSTEPS;
  }
}

/** Gauss-Newton's problem about the weights that gave the prediction. Its solution is the new weights, not their change. */
export function lineariseErrors(
  current: WeightedTerms,
  { regressors, effects }: Prediction,
  { innovations }: Filtered,
  /** Per coordinate, by how much its mean mass should change. */
  massFactors: readonly number[] = [],
): Regression {
  const { n, count } = regressors;
  const size = innovations[0].value.length;
  const rows = innovations.length * size;
  const roots = innovations.map(({ weight }) => Math.sqrt(weight));
  const mixings = innovations.map(({ whitening }, k) => {
    const mixing = new Float64Array(size * 3 * n);
    multiply(mixing, whitening, effects[k], size, size, 3 * n);
    return mixing;
  });
  const masses = meanMasses(regressors, current).map((mass, i) => mass * (massFactors.at(i) ?? 1));
  const target = new Float64Array(rows + n).fill(1 / MASS_TOLERANCE);
  innovations.forEach(({ value }, k) => value.forEach((each, i) => (target[k * size + i] = roots[k] * each)));
  const values = new Float64Array(count * n);

  const column = (term: Term, out: Float64Array): void => {
    regressors.evaluate(term, values);
    out.fill(0);
    for (let k = 0; k < innovations.length; k++) {
      const mixing = mixings[k];
      const { carry } = innovations[k];
      const at = k * size;
      // Most terms act on few coordinates.
      for (let j = 0; j < 3 * n; j++) {
        const value = values[k * 3 * n + j];
        if (value !== 0) for (let i = 0; i < size; i++) out[at + i] += mixing[i * 3 * n + j] * value;
      }
      for (let i = 0; i < size && k > 0; i++) {
        let total = 0;
        for (let j = 0; j < size; j++) total += carry[i * size + j] * out[at - size + j];
        out[at + i] += total;
      }
    }
    for (let k = 0; k < innovations.length; k++) for (let i = 0; i < size; i++) out[k * size + i] *= roots[k];
    meanDiagonal(regressors, term).forEach(
      (part, i) => (out[rows + i] = part / (masses[i] * MASS_TOLERANCE)),
    );
  };
  return { target, column, precision: weightPrecision(regressors, current, { target, column }) };
}
