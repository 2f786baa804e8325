// Improves a set of terms by turns: the noise, the weights by Levenberg-Marquardt steps, and then the terms themselves.
import { median, sum } from '../../math/statistics.ts';
import { factorInPlace, solveFactored } from '../../math/triangular.ts';
import { filterErrors, improveNoise, type Filtered, type Noise } from '../mechanics/innovations.ts';
import type { Dictionary } from './dictionary.ts';
import { lineariseErrors, type Prediction, type StepPredictor } from './prediction-error.ts';
import { normalEquations, selectTerms, type Regression } from './regression.ts';
import { termKey, type WeightedTerms } from './terms.ts';

/** Gains in log-likelihood below this are not worth another step. */
const TOLERANCE = 0.3;
const MAX_WEIGHT_STEPS = 8;
const MAX_NOISE_STEPS = 12;
/** The integrator's error is kept to this share of the noise. */
const INTEGRATION_SHARE = 0.3;
/** And to this share of a state's usual change, or it could pass for noise and so excuse itself. */
const MAX_INTEGRATION_ERROR = 0.005;
/** Of the rows of the regression times its candidates, which bounds the work of one selection. */
const MAX_SELECTION_SIZE = 1.2e6;
/** That bound leaves at least so many, or the terms that a large mechanism needs would never be offered. */
const MIN_CANDIDATES = 900;
const RESCALINGS = [4, 1 / 4];

export interface Estimate {
  model: WeightedTerms;
  noise: Noise;
  substeps: number;
  prediction: Prediction;
  filtered: Filtered;
}

export class Refiner {
  /** The rows times the candidates of all its selections so far. Unlike a timing, it is the same on every computer. */
  work = 0;

  constructor(
    private readonly predictor: StepPredictor,
    private readonly dictionary: Dictionary,
    private readonly maxTerms: number,
  ) {}

  /** The negative log-likelihood and the penalties of the terms. Lower is better. */
  cost({ model, filtered }: Estimate): number {
    return filtered.cost + sum(model.terms.map(this.dictionary.penalty));
  }

  /** The best weights and noise for the given terms. Undefined if they predict nothing finite. */
  begin(model: WeightedTerms): Estimate | undefined {
    const { predictor } = this;
    const substeps = Math.min(
      4,
      predictor.substepsFor(
        model,
        predictor.changes.map((change) => MAX_INTEGRATION_ERROR * change),
      ),
    );
    const prediction = predictor.predict(model, substeps);
    const variances = predictor
      .noiseFloor()
      .process.map((floor, i) => floor + median(prediction.errors.map(({ error }) => error[i] ** 2)));
    const noise = { measurement: variances.map((variance) => 0.1 * variance), process: variances };
    const filtered = filterErrors(prediction.errors, noise);
    return filtered && this.settle(this.fitWeights({ model, noise, substeps, prediction, filtered }, 3));
  }

  /** Changes the terms for as long as that pays, in at most so many rounds. */
  select(start: Estimate, rounds: number): Estimate {
    let current = start;
    for (let round = 0; round < rounds; round++) {
      const next = this.reselect(current);
      if (!next) break;
      current = next;
    }
    return current;
  }

  /** Tries a coordinate's equation at other scales against the rest, which the small steps of `select` cannot reach. */
  rescale(start: Estimate, coordinate: number, rounds: number): Estimate {
    for (const factor of RESCALINGS) {
      const next = this.reselect(
        start,
        this.dictionary.ownMasses.map((_, i) => (i === coordinate ? factor : 1)),
      );
      if (next) return this.select(next, rounds);
    }
    return start;
  }

  /** Undefined unless other terms do better. */
  private reselect(current: Estimate, massFactors?: readonly number[]): Estimate | undefined {
    const { dictionary, maxTerms } = this;
    const { model, prediction, filtered } = current;
    const regression = lineariseErrors(model, prediction, filtered, massFactors);
    const rows = regression.target.length;
    const candidates = dictionary
      .candidates(model.terms, true)
      .slice(0, Math.max(MIN_CANDIDATES, MAX_SELECTION_SIZE / rows));
    this.work += rows * candidates.length;
    const proposal = selectTerms(regression, {
      active: model.terms,
      fixed: dictionary.ownMasses.length,
      candidates,
      penalty: dictionary.penalty,
      maxTerms,
    });
    if (proposal.terms.map(termKey).join() === model.terms.map(termKey).join()) return undefined;
    const tried = this.evaluate(proposal, current);
    const next = tried && this.fitWeights(tried, MAX_WEIGHT_STEPS);
    return next && this.cost(next) < this.cost(current) - TOLERANCE ? this.settle(next) : undefined;
  }

  private evaluate(
    model: WeightedTerms,
    { noise, substeps }: Pick<Estimate, 'noise' | 'substeps'>,
  ): Estimate | undefined {
    const prediction = this.predictor.predict(model, substeps);
    const filtered = filterErrors(prediction.errors, noise);
    return filtered && { model, noise, substeps, prediction, filtered };
  }

  private settle(start: Estimate): Estimate {
    let current = start;
    for (let round = 0; round < 4; round++) {
      const refitted = this.fitIntegration(this.fitNoise(current));
      current = this.fitWeights(refitted, MAX_WEIGHT_STEPS);
      if (current.filtered.cost > refitted.filtered.cost - 10 * TOLERANCE) break;
    }
    return current;
  }

  private fitIntegration(current: Estimate): Estimate {
    const { model, noise } = current;
    const tolerances = noise.process.map((variance, i) =>
      Math.min(
        INTEGRATION_SHARE * Math.sqrt(variance + noise.measurement[i]),
        MAX_INTEGRATION_ERROR * this.predictor.changes[i],
      ),
    );
    const substeps = this.predictor.substepsFor(model, tolerances);
    if (substeps === current.substeps) return current;
    return this.evaluate(model, { noise, substeps }) ?? current;
  }

  private fitNoise(start: Estimate): Estimate {
    const { errors } = start.prediction;
    let current = start;
    for (let step = 0; step < MAX_NOISE_STEPS; step++) {
      const noise = improveNoise(
        errors,
        current.filtered,
        current.noise,
        this.predictor.noiseFloor(current.noise.measurement),
      );
      const filtered = filterErrors(errors, noise);
      const gain = filtered ? current.filtered.cost - filtered.cost : 0;
      if (filtered && gain > 0) current = { ...current, noise, filtered };
      if (gain < TOLERANCE) break;
    }
    return current;
  }

  private fitWeights(start: Estimate, maxSteps: number): Estimate {
    let current = start;
    for (let step = 0; step < maxSteps; step++) {
      const { model, prediction, filtered } = current;
      const solve = dampedSolver(lineariseErrors(model, prediction, filtered), model);
      let next: Estimate | undefined;
      for (const damping of [0, 1e-4, 1e-2, 0.3]) {
        const { weights, expectedGain } = solve(damping);
        if (expectedGain < TOLERANCE) return current;
        next = this.evaluate({ terms: model.terms, weights }, current);
        if (next && next.filtered.cost < filtered.cost) break;
        next = undefined;
      }
      if (!next) break;
      current = next;
      if (next.filtered.cost > filtered.cost - TOLERANCE) break;
    }
    return current;
  }
}

/** Solves (G + damping·I)·δ = b − G·w, where G has a unit diagonal. */
function dampedSolver(
  regression: Regression,
  { terms, weights }: WeightedTerms,
): (damping: number) => { weights: number[]; expectedGain: number } {
  const { gram, moments, scales } = normalEquations(regression, terms);
  const size = terms.length;
  const slope = moments.map(
    (moment, i) => moment - sum(weights.map((weight, j) => (gram[i * size + j] * weight) / scales[j])),
  );
  return (damping) => {
    const factor = gram.map((value, at) => value + (at % (size + 1) === 0 ? damping + 1e-12 : 0));
    const step = slope.slice();
    if (factorInPlace(factor, size, size)) solveFactored(factor, size, step);
    else step.fill(0);
    return {
      weights: weights.map((weight, i) => weight + scales[i] * step[i]),
      expectedGain: 0.5 * sum(step.map((value, i) => value * slope[i])),
    };
  };
}
