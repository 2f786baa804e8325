import { clamp, zeros, type Vector } from '../math/vectors.ts';

/** Writes dx/dt at state x and time t into dx. */
export type Derivative = (x: Vector, dx: number[], t: number) => void;

// The Butcher tableau of Dormand and Prince's 5(4) pair. The last row is also the fifth-order solution.
const NODES = [0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1];
const WEIGHTS = [
  [],
  [1 / 5],
  [3 / 40, 9 / 40],
  [44 / 45, -56 / 15, 32 / 9],
  [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
  [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
  [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
].map((row) => Float64Array.from(row));
const ERROR_WEIGHTS = [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40];

const MAX_STEPS = 50_000;

export interface Integration {
  state: number[];
  /** Short of the end if the solution diverged, or was too stiff to follow. */
  reached: number;
}

/** Integrates from `start` to `end`, keeping each step's error under `tolerance`·(1 + |x|). */
export function integrate(
  derivative: Derivative,
  initial: Vector,
  start: number,
  end: number,
  tolerance: number,
): Integration {
  const size = initial.length;
  const slopes = NODES.map(() => zeros(size));
  let state = [...initial];
  let trial = zeros(size);
  let time = start;
  let step = end - start;
  derivative(state, slopes[0], time);
  for (let taken = 0; time < end && time + step > time && taken < MAX_STEPS; taken++) {
    const last = step >= end - time;
    if (last) step = end - time;
    for (let stage = 1; stage < NODES.length; stage++) {
      const weights = WEIGHTS[stage];
      for (let i = 0; i < size; i++) {
        let slope = 0;
        for (let k = 0; k < stage; k++) slope += weights[k] * slopes[k][i];
        trial[i] = state[i] + step * slope;
      }
      derivative(trial, slopes[stage], time + NODES[stage] * step);
    }
    let error = 0;
    for (let i = 0; i < size; i++) {
      let gap = 0;
      for (let k = 0; k < NODES.length; k++) gap += ERROR_WEIGHTS[k] * slopes[k][i];
      const allowed = tolerance * (1 + Math.max(Math.abs(state[i]), Math.abs(trial[i])));
      error = Math.max(error, Number.isFinite(allowed) ? Math.abs(step * gap) / allowed : Infinity);
    }
    if (error <= 1) {
      time = last ? end : time + step;
      [state, trial] = [trial, state];
      [slopes[0], slopes[6]] = [slopes[6], slopes[0]];
    }
    step *= Number.isNaN(error) ? 0.2 : clamp(0.9 * error ** -0.2, 0.2, 5);
  }
  return { state, reached: time };
}
