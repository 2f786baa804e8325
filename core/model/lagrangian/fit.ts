import * as z from 'zod';
import { failure } from '../../errors.ts';
import { invertLower } from '../../math/dense.ts';
import { mean, standardDeviation } from '../../math/statistics.ts';
import { factorInPlace } from '../../math/triangular.ts';
import { clamp, range, type Vector } from '../../math/vectors.ts';
import { drivenStates, type Layout } from '../layout.ts';
import { unwrapped } from '../mechanics/midpoint.ts';
import { thinned, type Segment } from '../segments.ts';
import { Dictionary } from './dictionary.ts';
import { fitEquationError } from './equation-error.ts';
import { lineariseErrors, StepPredictor } from './prediction-error.ts';
import { Refiner, type Estimate } from './refine.ts';
import { normalEquations } from './regression.ts';
import { isOfChain, termKey, termSchema, type Term, type WeightedTerms } from './terms.ts';

const numbers = z.array(z.number()).readonly();

export const lagrangianFitSchema = z.object({
  terms: z.array(termSchema).min(1).readonly(),
  weights: numbers,
  /** A square root of the weights' covariance. Row i has i + 1 values, and is one independent way in which they may be off. */
  spread: z.array(numbers),
  /** Variances, one per state. */
  noise: z.object({ measurement: numbers, process: numbers }),
  /** Runge-Kutta steps per step, at rest. */
  substeps: z.int().min(1).max(64),
});

export type LagrangianFit = z.output<typeof lagrangianFitSchema>;

/** Of steps times states. A few dozen weights are known well long before that, and the work levels off there. */
const MAX_VALUES = 2_400;
const SELECTION_ROUNDS = 6;
/**
 * First fits are made from terms up to these penalties, until one convinces. The common terms come first, since among
 * all terms one equation can settle on a mixture of the true ones.
 */
const FIRST_FITS = [
  { maxPenalty: 4, withChains: true },
  { maxPenalty: Infinity, withChains: true },
  { maxPenalty: 4, withChains: false },
  { maxPenalty: 5, withChains: true },
];
/** A fit is poor if its own error is this share of a velocity's usual change. Every start is then tried. */
const POOR_ERROR = 0.08;
/** A term beyond this penalty, or an error that noise does not explain, is a reason to try another start. */
const MAX_CONVINCING_PENALTY = 5;
/** A difference of cost, per equation and step. */
const ALIKE = 0.05;
/** No further start is tried once the selections have done this much work, which is about a second's. */
const WORK_BUDGET = 4e6;

export interface FitResult {
  fit: LagrangianFit;
  /** The states in which it leaves more than noise. */
  unexplained: number[];
  /** Whether it has only terms that many mechanisms have. */
  isPlain: boolean;
  /** Whether it has used up its budget of work. */
  isSpent: boolean;
}

export interface FitOptions {
  /** An earlier fit, to this plant or to one like it. */
  start?: WeightedTerms | undefined;
  /** Whether that start came of a search on nearly the same data, so that searching again would find nothing new. */
  isRecent?: boolean;
  /** Terms that a prior has. */
  expected?: readonly Term[];
}

/** Chooses the terms of a Lagrangian, and fits their weights. */
export function fitLagrangian(
  layout: Layout,
  all: readonly Segment[],
  { start, isRecent = false, expected }: FitOptions = {},
): FitResult {
  const segments = thinned(all, MAX_VALUES / layout.state.length).map((segment) =>
    unwrapped(layout, segment),
  );
  const predictor = new StepPredictor(layout, segments);
  const driven = drivenStates(layout);
  const n = driven.length;
  const speedChanges = driven.map((i) => predictor.changes[i]);
  const origins = layout.joints.map(({ position }) =>
    originOf(predictor.steps.map(({ from }) => from[position])),
  );
  const dictionary = new Dictionary(layout, { speedChanges, origins }, expected);
  // There are at least three equations to a weight.
  const maxTerms = Math.floor(clamp((predictor.steps.length * n) / 3, 3 * n, 10 + 4 * n * n));
  const refiner = new Refiner(predictor, dictionary, maxTerms);
  const unexplainedBy = ({ noise }: Estimate): number[] =>
    range(layout.state.length).filter(
      (i) => noise.process[i] > noise.measurement[i] + 10 * predictor.noiseFloor().process[i],
    );

  const firstFits = FIRST_FITS.map(({ maxPenalty, withChains }) => () => {
    const isOffered = (term: Term): boolean =>
      dictionary.penalty(term) <= maxPenalty && (withChains || !isOfChain(term));
    return fitEquationError(layout, predictor.steps, { dictionary, maxTerms, isOffered });
  });
  const isPoor = ({ noise }: Estimate): boolean =>
    driven.some((i) => noise.process[i] > (POOR_ERROR * predictor.changes[i]) ** 2 + noise.measurement[i]);
  const isPlain = ({ model }: Estimate): boolean =>
    model.terms.every((term) => dictionary.penalty(term) <= MAX_CONVINCING_PENALTY);
  const isSpent = (): boolean => refiner.work > WORK_BUDGET;
  const tried = new Set<string>();
  let best: Estimate | undefined;
  for (const makeStart of start ? [() => start, ...firstFits.slice(0, -1)] : firstFits) {
    const first = makeStart();
    const key = first.terms.map(termKey).sort().join();
    const begun = tried.has(key) ? undefined : refiner.begin(first);
    tried.add(key);
    if (!begun) continue;
    const estimate = refiner.select(begun, SELECTION_ROUNDS);
    const lead = best ? refiner.cost(best) - refiner.cost(estimate) : Infinity;
    if (!best || lead > 0) best = estimate;
    // Two starts that end about alike have most likely found the best that there is.
    const isConfirmed = Math.abs(lead) < ALIKE * predictor.steps.length * n;
    const isConvincing = isPlain(best) && (isRecent || unexplainedBy(best).length === 0);
    if (((isConvincing || isConfirmed) && !isPoor(best)) || isSpent()) break;
  }
  if (!best)
    throw failure(
      'the lagrangian model',
      'no equations of motion fit the data',
      'Choose another --model, or auto.',
    );
  const doubtful = unexplainedBy(best).filter((i) => driven.includes(i));
  // Only coupling terms tie two equations' scales together, and a fit that has those wrong may have patched over it.
  if (n > 1 && doubtful.length > 0 && doubtful.length < n && !isRecent && !isSpent())
    best = refiner.rescale(best, driven.indexOf(doubtful[0]), SELECTION_ROUNDS);
  const { model, noise, substeps } = best;
  return {
    fit: { ...model, spread: spreadOf(best), noise, substeps },
    unexplained: unexplainedBy(best),
    isPlain: isPlain(best),
    isSpent: isSpent(),
  };
}

/** Zero, unless the positions lie many of their standard deviations from it. */
function originOf(positions: Vector): number {
  const unit = 10 ** Math.ceil(Math.log10(standardDeviation(positions)));
  const middle = mean(positions);
  return Math.abs(middle) > 10 * standardDeviation(positions) && unit > 0
    ? Number((unit * Math.round(middle / unit)).toPrecision(12))
    : 0;
}

/** With the normal equations L·Lᵀ, the covariance is L⁻ᵀ·L⁻¹. */
function spreadOf({ model, prediction, filtered }: Estimate): number[][] {
  const size = model.terms.length;
  const { gram, scales } = normalEquations(lineariseErrors(model, prediction, filtered), model.terms);
  for (let i = 0; i < size; i++) gram[i * size + i] += 1e-12;
  const inverse = new Float64Array(size * size);
  if (factorInPlace(gram, size, size)) invertLower(inverse, gram, size);
  return range(size).map((i) => range(i + 1).map((j) => inverse[i * size + j] * scales[j]));
}
