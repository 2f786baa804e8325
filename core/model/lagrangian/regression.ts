// Linear least squares over terms: minimise ½·|target − Σ weight·column|² + ½·Σ precision·weight².
import { dot, orderDescending, range } from '../../math/vectors.ts';
import { bestSubset } from '../../optim/best-subset.ts';
import { roundUp, Shape, withArrays } from '../../simd/arena.ts';
import type { Term, WeightedTerms } from './terms.ts';

/** A fit, linearised about some weights. Its rows have been scaled so that their noise is 1. */
export interface Regression {
  target: Float64Array;
  /** Writes as many values as the target has. */
  column(term: Term, out: Float64Array): void;
  /** Of a zero-mean prior on a term's weight, given the squared length of its column. */
  precision(term: Term, squaredLength: number): number;
}

/** G·w = b, with each term scaled so that G has a unit diagonal: a term's weight is its entry of w times its scale. */
export interface NormalEquations {
  gram: Float64Array;
  moments: Float64Array;
  scales: Float64Array;
}

/** The most new terms among which one selection searches. More are screened first. */
const POOL_SIZE = 160;
/** Keeps G positive definite where one term is a sum of others. */
const RIDGE = 1e-12;

function fillColumns(
  regression: Regression,
  terms: readonly Term[],
  columns: Float64Array,
  depth: number,
): Float64Array {
  return Float64Array.from(terms, (term, t) => {
    const column = columns.subarray(t * depth, t * depth + regression.target.length);
    regression.column(term, column);
    const squaredLength = dot(column, column);
    return (
      1 /
      Math.sqrt(squaredLength * (1 + RIDGE) + regression.precision(term, squaredLength) + Number.MIN_VALUE)
    );
  });
}

export function normalEquations(regression: Regression, terms: readonly Term[]): NormalEquations {
  const size = terms.length;
  const side = roundUp(size, 4);
  const depth = roundUp(regression.target.length, 4);
  return withArrays(
    Float64Array,
    { columns: side * depth, products: side * side },
    ({ kernels, columns, products }) => {
      const scales = fillColumns(regression, terms, columns, depth);
      const at = columns.byteOffset;
      kernels.multiplyTransposed(products.byteOffset, 0, at, at, side, side, depth, Shape.lowerResult);
      const gram = new Float64Array(size * size);
      for (let i = 0; i < size; i++) {
        for (let j = 0; j < i; j++)
          gram[i * size + j] = gram[j * size + i] = products[i * side + j] * scales[i] * scales[j];
        gram[i * size + i] = 1;
      }
      const moments = scales.map((scale, t) => scale * dot(regression.target, columns.subarray(t * depth)));
      return { gram, moments, scales };
    },
  );
}

export interface SelectionOptions {
  /** The terms in use. The first `fixed` of them stay. */
  active: readonly Term[];
  fixed: number;
  candidates: readonly Term[];
  penalty: (term: Term) => number;
  maxTerms: number;
}

/** The terms that pay for their penalties, and their weights. */
export function selectTerms(regression: Regression, options: SelectionOptions): WeightedTerms {
  const { active, fixed, penalty, maxTerms } = options;
  const pool = [...active, ...screen(regression, options)];
  const { gram, moments, scales } = normalEquations(regression, pool);
  const { chosen, weights } = bestSubset({
    gram,
    moments,
    penalties: pool.map(penalty),
    start: range(active.length),
    fixed,
    maxSize: maxTerms,
  });
  return { terms: chosen.map((t) => pool[t]), weights: chosen.map((t, i) => weights[i] * scales[t]) };
}

/** The candidates that would gain most if each were added alone. */
function screen(regression: Regression, { active, candidates, penalty }: SelectionOptions): readonly Term[] {
  if (candidates.length <= POOL_SIZE) return candidates;
  const { target } = regression;
  const side = roundUp(active.length, 4);
  const depth = roundUp(target.length, 4);
  const chunk = 64;
  const lengths = {
    used: side * depth,
    factor: side * side,
    columns: chunk * depth,
    projections: chunk * side,
  };
  const gains = withArrays(Float64Array, lengths, ({ kernels, used, factor, columns, projections }) => {
    const usedScales = fillColumns(regression, active, used, depth);
    kernels.multiplyTransposed(
      factor.byteOffset,
      0,
      used.byteOffset,
      used.byteOffset,
      side,
      side,
      depth,
      Shape.lowerResult,
    );
    for (let i = 0; i < side; i++) factor[i * side + i] = i < active.length ? usedScales[i] ** -2 : 1;
    if (!kernels.cholesky(factor.byteOffset, side)) return candidates.map((term) => -penalty(term));
    /** Each column's coordinates in an orthonormal basis of the terms in use. */
    const project = (): void => {
      kernels.multiplyTransposed(
        projections.byteOffset,
        0,
        columns.byteOffset,
        used.byteOffset,
        chunk,
        side,
        depth,
        Shape.full,
      );
      kernels.solveRows(projections.byteOffset, chunk, factor.byteOffset, side, false);
    };
    columns.set(target);
    project();
    const explained = projections.slice(0, side);
    return range(Math.ceil(candidates.length / chunk)).flatMap((c) => {
      const terms = candidates.slice(c * chunk, (c + 1) * chunk);
      const scales = fillColumns(regression, terms, columns, depth);
      project();
      return terms.map((term, t) => {
        const projection = projections.subarray(t * side, (t + 1) * side);
        const moment = dot(target, columns.subarray(t * depth)) - dot(projection, explained);
        const rest = Math.max(scales[t] ** -2 - dot(projection, projection), 1e-9 * scales[t] ** -2);
        return (moment * moment) / (2 * rest) - penalty(term);
      });
    });
  });
  // The likeliest terms take part whatever they gain alone, since they may replace several that are in use.
  const likeliest = POOL_SIZE / 2;
  const promising = orderDescending(gains).filter((t) => t >= likeliest);
  return [...range(likeliest), ...promising].slice(0, POOL_SIZE).map((t) => candidates[t]);
}
