import { maximum } from '../math/statistics.ts';
import { addScaled, clamp, dot, subtract, type Vector } from '../math/vectors.ts';

export interface Evaluation {
  /** −Infinity marks a point where the function is undefined; the search backs away from it. */
  value: number;
  gradient: Vector;
}

export interface Optimum extends Evaluation {
  point: Vector;
}

export interface LbfgsOptions {
  maxIterations: number;
  /** Stops once several iterations in a row each gain less than this. */
  tolerance: number;
  /** The most that any coordinate moves in one step. */
  maxStep: number;
}

interface Secant {
  step: Vector;
  /** The fall of the gradient along the step. */
  change: Vector;
}

const MEMORY = 24;
const PATIENCE = 3;
const MAX_TRIALS = 20;
const SUFFICIENT_GAIN = 1e-4;
const FLATTER_SLOPE = 0.9;

/** Maximises a smooth function by limited-memory BFGS (Nocedal and Wright, algorithm 7.5). */
export function maximiseLbfgs(
  evaluate: (point: Vector) => Evaluation,
  start: Vector,
  options: LbfgsOptions,
): Optimum {
  let current: Optimum = { point: start, ...evaluate(start) };
  let secants: Secant[] = [];
  let stalls = 0;
  for (let i = 0; i < options.maxIterations && stalls < PATIENCE && current.value > -Infinity; i++) {
    const next = searchLine(evaluate, current, ascentDirection(current.gradient, secants), options.maxStep);
    if (!next) {
      if (secants.length === 0) break;
      secants = [];
      continue;
    }
    const secant = {
      step: subtract(next.point, current.point),
      change: subtract(current.gradient, next.gradient),
    };
    if (dot(secant.step, secant.change) > 0) secants = [secant, ...secants.slice(0, MEMORY - 1)];
    stalls = next.value - current.value < options.tolerance ? stalls + 1 : 0;
    current = next;
  }
  return current;
}

/** The two-loop recursion, with the newest secant first. */
function ascentDirection(gradient: Vector, secants: readonly Secant[]): Vector {
  if (secants.length === 0) {
    const steepest = Math.max(1, maximum(gradient.map(Math.abs)));
    return gradient.map((slope) => slope / steepest);
  }
  let direction = gradient;
  const shares = secants.map(({ step, change }) => {
    const share = dot(step, direction) / dot(step, change);
    direction = addScaled(direction, -share, change);
    return share;
  });
  const scale = dot(secants[0].step, secants[0].change) / dot(secants[0].change, secants[0].change);
  direction = direction.map((value) => scale * value);
  for (let i = secants.length - 1; i >= 0; i--) {
    const { step, change } = secants[i];
    direction = addScaled(direction, shares[i] - dot(change, direction) / dot(step, change), step);
  }
  return direction;
}

/** Finds a step that meets the weak Wolfe conditions, or failing that, one that gains. */
function searchLine(
  evaluate: (point: Vector) => Evaluation,
  from: Optimum,
  direction: Vector,
  maxStep: number,
): Optimum | undefined {
  const slope = dot(from.gradient, direction);
  if (!(slope > 0)) return undefined;
  const longest = maxStep / maximum(direction.map(Math.abs));
  let length = Math.min(1, longest);
  let overshot = false;
  let best: Optimum | undefined;
  for (let trial = 0; trial < MAX_TRIALS; trial++) {
    const point = addScaled(from.point, length, direction);
    const candidate = { point, ...evaluate(point) };
    const gain = candidate.value - from.value;
    if (gain >= SUFFICIENT_GAIN * length * slope && candidate.value > (best ?? from).value) {
      best = candidate;
      if (overshot || length >= longest || dot(candidate.gradient, direction) <= FLATTER_SLOPE * slope) break;
      length = Math.min(4 * length, longest);
    } else if (best) {
      break;
    } else {
      overshot = true;
      const parabolaTop = (slope * length) / (2 * (slope * length - gain));
      length *= clamp(parabolaTop || 0, 0.2, 0.5);
    }
  }
  return best;
}
