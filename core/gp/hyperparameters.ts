import { maximum, standardDeviation } from '../math/statistics.ts';
import { clamp, column, type Vector } from '../math/vectors.ts';

/** [ln ℓ₁ … ln ℓ_D, ln σf, ln σn], the order in which Black-DROPS stores them. */
export type LogHyper = Vector;

/** What one Gaussian process learns from: N inputs of D values, and N targets with the prior mean removed. */
export interface Samples {
  inputs: readonly Vector[];
  targets: Vector;
}

export interface Hyperparameters {
  lengthScales: Vector;
  signalVariance: number;
  noiseVariance: number;
  /** (σn² + jitter)/σf²: what the training matrix has on its diagonal, besides a correlation of 1. */
  ridge: number;
}

const JITTER = 1e-8;
/** The penalties are walls at these distances: of ln ℓ from its input's spread, and of ln σf from ln σn. */
const LENGTH_REACH = Math.log(100);
const SIGNAL_REACH = Math.log(500);
const WALL_POWER = 30;

export function unpackHyper(logHyper: LogHyper): Hyperparameters {
  const [logSignal, logNoise] = logHyper.slice(-2);
  const signalVariance = Math.exp(2 * logSignal);
  const noiseVariance = Math.exp(2 * logNoise);
  const lengthScales = logHyper.slice(0, -2).map(Math.exp);
  return { lengthScales, signalVariance, noiseVariance, ridge: (noiseVariance + JITTER) / signalVariance };
}

/** exp(−½ Σ ((aᵢ − bᵢ)/ℓᵢ)²) */
export function correlation(a: ArrayLike<number>, b: ArrayLike<number>, lengthScales: Vector): number {
  let squared = 0;
  for (let i = 0; i < lengthScales.length; i++) {
    const gap = (a[i] - b[i]) / lengthScales[i];
    squared += gap * gap;
  }
  return Math.exp(-0.5 * squared);
}

/** ln of each input's standard deviation. An input that varies only by rounding counts as having spread 1. */
export function logSpreads(inputs: readonly Vector[]): number[] {
  return inputs[0].map((_, index) => {
    const values = column(inputs, index);
    const spread = standardDeviation(values);
    return spread > 1e-12 * Math.max(1, maximum(values.map(Math.abs))) ? Math.log(spread) : 0;
  });
}

/** Σ ((ln ℓᵢ − ln sdᵢ)/ln 100)³⁰ + ((ln σf − ln σn)/ln 500)³⁰, and its gradient. */
export function penalty(logHyper: LogHyper, logSpread: Vector): { value: number; gradient: number[] } {
  let value = 0;
  const addWall = (distance: number, reach: number): number => {
    value += (distance / reach) ** WALL_POWER;
    return (WALL_POWER * (distance / reach) ** (WALL_POWER - 1)) / reach;
  };
  const [logSignal, logNoise] = logHyper.slice(-2);
  const lengthSlopes = logSpread.map((spread, i) => addWall(logHyper[i] - spread, LENGTH_REACH));
  const signalSlope = addWall(logSignal - logNoise, SIGNAL_REACH);
  return { value, gradient: [...lengthSlopes, signalSlope, -signalSlope] };
}

/** Moves length scales off their walls, which shift as new data changes the spreads. */
export function withinWalls(logHyper: LogHyper, logSpread: Vector): LogHyper {
  const reach = 1.1 * LENGTH_REACH;
  return logHyper.map((value, i) =>
    i < logSpread.length ? clamp(value, logSpread[i] - reach, logSpread[i] + reach) : value,
  );
}
