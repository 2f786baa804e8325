// Sparse regression: the terms whose gain in log-likelihood exceeds their penalty, and their weights by least squares.
import { mean } from '../math/statistics.ts';
import { dot, norm, orderDescending, range, type Vector } from '../math/vectors.ts';
import { bestSubset } from '../optim/best-subset.ts';
import type { Candidate } from './candidates.ts';
import { termAt, type Formula } from './formula.ts';

export interface FormulaFit {
  formula: Formula;
  /** The root mean square of what it leaves, as a share of the targets' standard deviation. */
  error: number;
}

const MAX_TERMS = 12;
const SAMPLES_PER_TERM = 5;
const MAX_SAMPLES = 600;
/** Each round chooses among this many candidates: those in use, and those most like what is left to explain. */
const POOL_SIZE = 240;
const ROUNDS = 7;
/** An error below this share is the rounding of float32, in which many environments compute. */
const MIN_ERROR = 1e-5;
/** A formula with a larger error is an approximation. A usual term of one has to explain this share of the variance. */
const EXACT = 1e-3;
const ROUGH_SHARE = 0.02;
const USUAL_PENALTY = 7;

/** Values less their mean, scaled to a norm of 1. */
interface Column {
  values: Float64Array;
  middle: number;
  size: number;
}

function standardised(raw: Vector): Column {
  const middle = mean(raw);
  const values = Float64Array.from(raw, (value) => value - middle);
  const size = norm(values);
  const varies = size > 1e-9 * Math.abs(middle) * Math.sqrt(raw.length);
  return { values: values.map((value) => (varies ? value / size : 0)), middle, size: varies ? size : 0 };
}

/** The places of at most `most` of `length` items, evenly spread. */
export function spreadEvenly(length: number, most: number): number[] {
  return length <= most ? range(length) : range(most).map((i) => Math.floor((i * length) / most));
}

export function fitFormula(
  points: readonly Vector[],
  targets: Vector,
  offered: readonly Candidate[],
): FormulaFit {
  const samples = variedSamples(targets);
  const fit = (leastError: number): FormulaFit =>
    fitTo(
      samples.map((k) => points[k]),
      samples.map((k) => targets[k]),
      offered,
      leastError,
    );
  const sharp = fit(MIN_ERROR);
  if (sharp.error < EXACT) return sharp;
  // The true formula is not among those offered. Terms that only chase the last of the error would mislead far from the data.
  return fit(Math.sqrt((ROUGH_SHARE * samples.length) / (2 * USUAL_PENALTY)));
}

/** Half are spread over time and half over the range of the targets, since a long episode may stand still for most of it. */
function variedSamples(targets: Vector): number[] {
  if (targets.length <= MAX_SAMPLES) return range(targets.length);
  const order = orderDescending(targets);
  const gap = (targets[order[0]] - targets[order[order.length - 1]]) / (2 * MAX_SAMPLES);
  const distinct = [order[0]];
  for (const k of order) if (targets[distinct[distinct.length - 1]] - targets[k] > gap) distinct.push(k);
  const spread = spreadEvenly(distinct.length, MAX_SAMPLES / 2).map((i) => distinct[i]);
  return [...new Set([...spread, ...spreadEvenly(targets.length, MAX_SAMPLES / 2)])];
}

function fitTo(
  points: readonly Vector[],
  targets: Vector,
  offered: readonly Candidate[],
  leastError: number,
): FormulaFit {
  const target = standardised(targets);
  if (!(target.size > 0)) return { formula: { constant: target.middle || 0, terms: [] }, error: 0 };
  const columns = offered
    .map((term) => ({ term, ...standardised(points.map((point) => termAt(term, point))) }))
    .filter(({ size }) => size > 0);
  const maxSize = Math.min(MAX_TERMS, Math.floor(points.length / SAMPLES_PER_TERM));

  let chosen: typeof columns = [];
  let weights: Vector = [];
  let residual = target.values;
  for (let round = 0, before = Infinity; round < ROUNDS && norm(residual) < 0.99 * before; round++) {
    before = norm(residual);
    const unused = columns.filter((column) => !chosen.includes(column));
    const likeness = unused.map(({ values }) => Math.abs(dot(values, residual)));
    const pool = [...chosen, ...orderDescending(likeness).map((i) => unused[i])].slice(0, POOL_SIZE);
    const noise = Math.max(before, leastError) / Math.sqrt(points.length - chosen.length);
    const subset = bestSubset({
      gram: gramOf(pool),
      moments: Float64Array.from(pool, ({ values }) => dot(values, target.values) / noise),
      penalties: pool.map(({ term }) => term.penalty),
      start: range(chosen.length),
      fixed: 0,
      maxSize,
    });
    chosen = subset.chosen.map((i) => pool[i]);
    weights = subset.weights.map((weight) => weight * noise);
    residual = target.values.map((value, k) =>
      chosen.reduce((left, { values }, i) => left - weights[i] * values[k], value),
    );
  }
  const terms = chosen.map(({ term: { shape, operands }, size }, i) => ({
    shape,
    operands,
    weight: (weights[i] * target.size) / size,
  }));
  const constant = terms.reduce((left, { weight }, i) => left - weight * chosen[i].middle, target.middle);
  const error = norm(residual);
  const isRounding =
    Math.abs(constant) < (Math.min(error, 0.01) + MIN_ERROR) * (target.size / Math.sqrt(points.length));
  return { formula: { constant: isRounding ? 0 : constant, terms }, error };
}

function gramOf(columns: readonly Column[]): Float64Array {
  const { length } = columns;
  const gram = new Float64Array(length * length);
  for (let i = 0; i < length; i++)
    for (let j = 0; j <= i; j++)
      gram[i * length + j] = gram[j * length + i] = dot(columns[i].values, columns[j].values);
  return gram;
}
