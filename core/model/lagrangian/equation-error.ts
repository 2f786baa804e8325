// A first fit that needs no starting point. Averaged over a step by Simpson's rule, the equations of motion leave a
// residual r that is linear in the weights. With r normal of covariance Σ, the accelerations have the log-likelihood
//   Σ ln|M(q)| − ½·Σ rᵀΣ⁻¹r − (N/2)·ln|Σ|,
// which is concave in the weights. The determinant fixes the scale that the equations lack, and keeps M positive
// definite. (This is the full-information likelihood of simultaneous equations: Koopmans, Rubin and Leipnik, 1950.)
import { invertLower, logDiagonal, multiply } from '../../math/dense.ts';
import { mean } from '../../math/statistics.ts';
import { factorInPlace } from '../../math/triangular.ts';
import { range } from '../../math/vectors.ts';
import { drivenStates, type Layout } from '../layout.ts';
import { midpointOf } from '../mechanics/midpoint.ts';
import type { Step } from '../segments.ts';
import type { Dictionary } from './dictionary.ts';
import { selectTerms, type Regression } from './regression.ts';
import { Regressors } from './regressors.ts';
import { termKey, type Term, type WeightedTerms } from './terms.ts';
import { weightPrecision } from './weight-prior.ts';

const SIMPSON = [1 / 6, 4 / 6, 1 / 6];
/** The mass matrix changes slowly, so its determinant is taken at no more steps than this. */
const MAX_MASS_SAMPLES = 48;
/** Simpson's rule is trusted to this share of the inertial forces, however exact the data. */
const MIN_RESIDUAL = 3e-3;
const MAX_ROUNDS = 8;
const MAX_CANDIDATES = 1_200;
const SETTLING_STEPS = 3;
/** Terms outside the common ones are offered from this round on, when what they would explain stands out. */
const FIRST_GROWING_ROUND = 3;

export interface FirstFitOptions {
  dictionary: Dictionary;
  maxTerms: number;
  /** Which terms may be chosen. */
  isOffered: (term: Term) => boolean;
}

export function fitEquationError(
  layout: Layout,
  steps: readonly Step[],
  options: FirstFitOptions,
): WeightedTerms {
  const { dictionary, maxTerms, isOffered } = options;
  const fit = new EquationError(layout, steps);
  // Equal kinetic energies are a first guess at the masses that does not depend on the units.
  const weights = drivenStates(layout).map((index) => 1 / (mean(steps.map(({ to }) => to[index] ** 2)) || 1));
  let current: WeightedTerms = { terms: dictionary.ownMasses, weights };
  const fixed = weights.length;
  for (let round = 0, unchanged = 0; round < MAX_ROUNDS && unchanged < 1; round++) {
    const regression = fit.linearise(current);
    if (!regression) break;
    const isEarly = round < FIRST_GROWING_ROUND;
    const proposal = selectTerms(regression, {
      active: current.terms,
      fixed,
      candidates: dictionary.candidates(current.terms, !isEarly).filter(isOffered).slice(0, MAX_CANDIDATES),
      penalty: dictionary.penalty,
      maxTerms,
    });
    const isSame = proposal.terms.map(termKey).join() === current.terms.map(termKey).join();
    unchanged = isSame && !isEarly ? unchanged + 1 : 0;
    current = fit.stepTowards(current, proposal);
    // The masses settle before more terms are chosen, or those would patch up the error of the masses.
    for (let step = 0; step < SETTLING_STEPS && !isSame; step++) {
      const settling = fit.linearise(current);
      const only = { active: current.terms, fixed, candidates: [], penalty: dictionary.penalty, maxTerms };
      if (settling) current = fit.stepTowards(current, selectTerms(settling, only));
    }
  }
  return current;
}

class EquationError {
  private readonly regressors: Regressors;
  private readonly n: number;
  private readonly count: number;
  /** The samples at which the mass matrix is taken. */
  private readonly massSamples: number[];
  private readonly averages = new Map<string, Float64Array>();

  constructor(layout: Layout, steps: readonly Step[]) {
    const driven = drivenStates(layout);
    const samples = steps.flatMap((step) => {
      const rates = driven.map((i) => (step.to[i] - step.from[i]) / layout.dt);
      return [step.from, midpointOf(layout, step), step.to].flatMap((state) => [
        ...state,
        ...step.action,
        ...rates,
      ]);
    });
    this.count = steps.length;
    this.regressors = new Regressors(layout, Float64Array.from(samples), 3 * steps.length);
    this.n = driven.length;
    const taken = Math.min(steps.length, MAX_MASS_SAMPLES);
    this.massSamples = range(taken).map((i) => 3 * Math.floor((i * steps.length) / taken) + 1);
  }

  /** Newton's step: to second order, −ln|M′| is ½·|L⁻¹M′L⁻ᵀ − 2I|² and a constant, with L·Lᵀ the present M. */
  linearise(current: WeightedTerms): Regression | undefined {
    const { n, count, massSamples, regressors } = this;
    const inverseFactors = this.inverseMassFactors(current);
    const whitening = this.whitening(current);
    if (!inverseFactors || !whitening) return undefined;
    const share = Math.sqrt(count / massSamples.length);
    const pairs = (n * (n + 1)) / 2;
    const target = new Float64Array(count * n + massSamples.length * pairs);
    massSamples.forEach((_, s) => {
      for (let i = 0; i < n; i++) target[count * n + s * pairs + (i * (i + 3)) / 2] = 2 * share;
    });
    const left = new Float64Array(n);
    const right = new Float64Array(n);
    const column = (term: Term, out: Float64Array): void => {
      multiply(out, this.average(term), whitening, count, n, n);
      out.fill(0, count * n);
      if (term.kind !== 'kinetic') return;
      const { value } = regressors.basis(term.basis);
      const forms = [term.left, term.right].map((form) => Float64Array.from(form));
      for (let s = 0, at = count * n; s < massSamples.length; s++) {
        multiply(left, inverseFactors[s], forms[0], n, n, 1);
        multiply(right, inverseFactors[s], forms[1], n, n, 1);
        const scale = share * value[massSamples[s]];
        for (let i = 0; i < n; i++) {
          // An entry off the diagonal stands for its mirror image too.
          for (let j = 0; j < i; j++)
            out[at++] = scale * Math.SQRT1_2 * (left[i] * right[j] + right[i] * left[j]);
          out[at++] = scale * left[i] * right[i];
        }
      }
    };
    return { target, column, precision: weightPrecision(regressors, current, { target, column }) };
  }

  /** Goes as far as keeps the mass matrix well inside the positive definite ones. */
  stepTowards(current: WeightedTerms, proposal: WeightedTerms): WeightedTerms {
    for (let share = 1; share > 0.01; share *= 0.6) {
      if (this.inverseMassFactors(blend(current, proposal, 1.1 * share)))
        return share === 1 ? proposal : blend(current, proposal, share);
    }
    return current;
  }

  /** A term's φ averaged over each step. */
  private average(term: Term): Float64Array {
    const { n, count } = this;
    const known = this.averages.get(termKey(term));
    if (known) return known;
    const values = new Float64Array(3 * count * n);
    this.regressors.evaluate(term, values);
    const average = new Float64Array(count * n);
    for (let k = 0; k < count; k++) {
      for (let node = 0; node < 3; node++)
        for (let i = 0; i < n; i++) average[k * n + i] += SIMPSON[node] * values[(3 * k + node) * n + i];
    }
    this.averages.set(termKey(term), average);
    return average;
  }

  /** L⁻ᵀ for the covariance L·Lᵀ of the residuals. */
  private whitening({ terms, weights }: WeightedTerms): Float64Array | undefined {
    const { n, count } = this;
    const residuals = new Float64Array(count * n);
    terms.forEach((term, t) =>
      this.average(term).forEach((value, at) => (residuals[at] += weights[t] * value)),
    );
    const covariance = new Float64Array(n * n);
    for (let i = 0; i < n; i++) {
      const inertial = this.average(terms[i]);
      for (let k = 0; k < count; k++) {
        for (let j = 0; j <= i; j++)
          covariance[i * n + j] += (residuals[k * n + i] * residuals[k * n + j]) / count;
        covariance[i * n + i] += (MIN_RESIDUAL * weights[i] * inertial[k * n + i]) ** 2 / count;
      }
      // Few steps make any two residuals look alike.
      covariance[i * n + i] = covariance[i * n + i] * (1 + n / count) || weights[i] ** 2;
    }
    if (!factorInPlace(covariance, n, n) || !Number.isFinite(logDiagonal(covariance, n))) return undefined;
    const inverse = new Float64Array(n * n);
    invertLower(inverse, covariance, n);
    return inverse.map((_, at) => inverse[(at % n) * n + Math.floor(at / n)]);
  }

  /** L⁻¹ for the mass matrix L·Lᵀ at each of its samples; undefined unless all are positive definite. */
  private inverseMassFactors({ terms, weights }: WeightedTerms): Float64Array[] | undefined {
    const { n, massSamples } = this;
    const masses = massSamples.map(() => new Float64Array(n * n));
    terms.forEach((term, t) => {
      if (term.kind !== 'kinetic') return;
      const { left, right } = term;
      const { value } = this.regressors.basis(term.basis);
      masses.forEach((mass, s) => {
        const half = 0.5 * weights[t] * value[massSamples[s]];
        for (let i = 0; i < n; i++)
          for (let j = 0; j <= i; j++) mass[i * n + j] += half * (left[i] * right[j] + right[i] * left[j]);
      });
    });
    if (!masses.every((mass) => factorInPlace(mass, n, n))) return undefined;
    return masses.map((factor) => {
      const inverse = new Float64Array(n * n);
      invertLower(inverse, factor, n);
      return inverse;
    });
  }
}

/** (1 − share)·from + share·to, on the terms of both. */
function blend(from: WeightedTerms, to: WeightedTerms, share: number): WeightedTerms {
  const sums = new Map<string, { term: Term; weight: number }>();
  const add = ({ terms, weights }: WeightedTerms, factor: number): void => {
    terms.forEach((term, t) => {
      const weight = (sums.get(termKey(term))?.weight ?? 0) + factor * weights[t];
      sums.set(termKey(term), { term, weight });
    });
  };
  add(from, 1 - share);
  add(to, share);
  const entries = [...sums.values()];
  return { terms: entries.map(({ term }) => term), weights: entries.map(({ weight }) => weight) };
}
