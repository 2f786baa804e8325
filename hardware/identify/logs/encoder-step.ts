import type { Vector } from '../../../core/math/vectors.ts';

/** Fewer distinct readings could fall on a grid by chance. */
const LEAST_READINGS = 8;
/** Of a step. It allows for numbers that were stored with few digits. */
const TOLERANCE = 0.1;
/** The nearest two readings may be up to this many ticks apart. */
const MOST_TICKS = 3;

/** The step of the grid that the readings lie on, which is one tick of the encoder in their units. Undefined without one. */
export function encoderStep(readings: Vector): number | undefined {
  const levels = Float64Array.from(new Set(readings)).sort();
  if (levels.length < LEAST_READINGS) return undefined;
  const gaps = levels
    .subarray(1)
    .map((level, i) => level - levels[i])
    .sort();
  for (let ticks = 1; ticks <= MOST_TICKS; ticks++) {
    const step = refined(gaps, gaps[0] / ticks);
    if (step !== undefined) return step;
  }
  return undefined;
}

/** Each gap, from the shortest up, sharpens the step by which the next is counted. */
function refined(gaps: Float64Array, guess: number): number | undefined {
  let step = guess;
  let length = 0;
  let ticks = 0;
  for (const gap of gaps) {
    const whole = Math.round(gap / step);
    // The step's own error adds up over a long gap.
    if (Math.abs(gap / step - whole) > TOLERANCE * (1 + whole / Math.max(ticks, whole))) return undefined;
    length += gap;
    ticks += whole;
    step = length / ticks;
  }
  return step;
}
