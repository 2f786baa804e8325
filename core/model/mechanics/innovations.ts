// The error of a one-step prediction from a measured state is e_k = ε_{k+1} − A_k·ε_k + η_k, with A_k the step's
// Jacobian, ε measurement noise of variance R, and η process noise of variance Q. Neighbouring errors share an ε, so
// least squares on them would waste most of what the data knows. A Kalman filter makes them independent:
//   ν_k = e_k + A_k·R·S_{k−1}⁻¹·ν_{k−1},   S_k = A_k·(R − R·S_{k−1}⁻¹·R)·A_kᵀ + Q + R.
// R and Q are fitted by the disturbance smoother's score (Durbin and Koopman, 2012, sections 4.5 and 7.3).
import {
  invertLower,
  logDiagonal,
  multiply,
  multiplyTransposedLeft,
  multiplyTransposedRight,
} from '../../math/dense.ts';
import { factorInPlace } from '../../math/triangular.ts';
import { clamp, dot, type Vector } from '../../math/vectors.ts';

/** Variances, one per state. */
export interface Noise {
  measurement: Vector;
  process: Vector;
}

export interface PredictionError {
  error: Float64Array;
  /** A */
  transition: Float64Array;
  /** Whether it begins a segment, and so shares no measurement with the step before. */
  isFirst: boolean;
}

export interface Innovation {
  /** W, with WᵀW = S⁻¹. */
  whitening: Float64Array;
  /** W·A·R·Wᵀ of the step before, which carries that step's whitened innovation into this one's. */
  carry: Float64Array;
  /** W·ν */
  value: Float64Array;
  /** Near 1, or less for an outlier. */
  weight: number;
}

export interface Filtered {
  innovations: Innovation[];
  /** The negative log-likelihood, but for a constant. */
  cost: number;
}

/** Innovations follow Student's t with these degrees of freedom, so that an impact or a glitch does not set the fit. */
const FREEDOM = 8;

/** Undefined if an error or a Jacobian is not finite. */
export function filterErrors(
  errors: readonly PredictionError[],
  { measurement, process }: Noise,
): Filtered | undefined {
  const size = measurement.length;
  const area = size * size;
  const storage = new Float64Array(errors.length * (2 * area + size));
  const scaled = new Float64Array(area);
  const shared = new Float64Array(area);
  const covariance = new Float64Array(area);
  const product = new Float64Array(area);
  const innovation = new Float64Array(size);
  const innovations: Innovation[] = [];
  let cost = 0;
  for (const [k, { error, transition, isFirst }] of errors.entries()) {
    for (let at = 0; at < area; at++) scaled[at] = transition[at] * measurement[at % size];
    multiplyTransposedRight(covariance, scaled, transition, size, size, size);
    innovation.fill(0);
    shared.fill(0);
    if (!isFirst) {
      multiplyTransposedRight(shared, scaled, innovations[k - 1].whitening, size, size, size);
      multiplyTransposedRight(product, shared, shared, size, size, size);
      for (let at = 0; at < area; at++) covariance[at] -= product[at];
      multiply(innovation, shared, innovations[k - 1].value, size, size, 1);
    }
    for (let i = 0; i < size; i++) {
      covariance[i * size + i] += measurement[i] + process[i];
      innovation[i] += error[i];
    }
    if (!factorInPlace(covariance, size, size)) return undefined;
    const first = k * (2 * area + size);
    const whitening = storage.subarray(first, first + area);
    const carry = storage.subarray(first + area, first + 2 * area);
    const value = storage.subarray(first + 2 * area, first + 2 * area + size);
    invertLower(whitening, covariance, size);
    multiply(carry, whitening, shared, size, size, size);
    multiply(value, whitening, innovation, size, size, 1);
    const squared = dot(value, value);
    cost += logDiagonal(covariance, size) + 0.5 * (FREEDOM + size) * Math.log1p(squared / FREEDOM);
    innovations.push({ whitening, carry, value, weight: (FREEDOM + size) / (FREEDOM + squared) });
  }
  return Number.isFinite(cost) ? { innovations, cost } : undefined;
}

/**
 * One step towards the likeliest noise. Each variance is scaled by the ratio of the squares of its smoothed
 * disturbances to what the present noise expects of those, which is 1 at the optimum.
 */
export function improveNoise(
  errors: readonly PredictionError[],
  { innovations }: Filtered,
  noise: Noise,
  floor: Noise,
): Noise {
  const size = noise.measurement.length;
  const measurement = new Score(size);
  const process = new Score(size);
  // In whitened coordinates: the smoothed innovation of the step after, and its covariance.
  const later = new Float64Array(size);
  const laterCovariance = new Float64Array(size * size);
  const smoothed = new Float64Array(size);
  const product = new Float64Array(size * size);
  const mixing = new Float64Array(size * size);
  for (let k = errors.length - 1; k >= -1; k--) {
    const next = innovations.at(k + 1);
    const continues = next !== undefined && !errors[k + 1].isFirst;
    if (next) multiply(mixing, next.whitening, errors[k + 1].transition, size, size, size);
    if (next && !continues) measurement.add(mixing, later, laterCovariance);
    if (k < 0) break;
    const { whitening, value, weight } = innovations[k];
    const own = value.map((each) => Math.sqrt(weight) * each);
    if (continues) {
      // The measurement between two steps enters the first with a plus, and the second through −A.
      multiply(product, next.carry, whitening, size, size, size);
      for (let at = 0; at < mixing.length; at++) mixing[at] = product[at] - mixing[at];
      measurement.add(mixing, later, laterCovariance, { whitening, value: own });
      multiplyTransposedLeft(smoothed, next.carry, later, size, size, 1);
      multiply(product, laterCovariance, next.carry, size, size, size);
      multiplyTransposedLeft(laterCovariance, next.carry, product, size, size, size);
    } else {
      smoothed.fill(0);
      laterCovariance.fill(0);
    }
    for (let i = 0; i < size; i++) {
      later[i] = own[i] + smoothed[i];
      laterCovariance[i * size + i] += 1;
    }
    process.add(whitening, later, laterCovariance);
    if (!continues) measurement.add(whitening, later, laterCovariance);
  }
  return {
    measurement: measurement.rescale(noise.measurement, floor.measurement),
    process: process.rescale(noise.process, floor.process),
  };
}

/** Per state, the sum of the squares of some disturbances, and of their expected squares. */
class Score {
  private readonly observed: Float64Array;
  private readonly expected: Float64Array;

  constructor(private readonly size: number) {
    this.observed = new Float64Array(size);
    this.expected = new Float64Array(size);
  }

  /** The disturbance is mixingᵀ·vector, and perhaps also whiteningᵀ·value for an independent value of unit variance. */
  add(
    mixing: Float64Array,
    vector: Float64Array,
    covariance: Float64Array,
    also?: Pick<Innovation, 'whitening' | 'value'>,
  ): void {
    const { size } = this;
    for (let c = 0; c < size; c++) {
      let disturbance = 0;
      let variance = 0;
      for (let i = 0; i < size; i++) {
        let row = 0;
        for (let j = 0; j < size; j++) row += covariance[i * size + j] * mixing[j * size + c];
        disturbance += mixing[i * size + c] * vector[i];
        variance += mixing[i * size + c] * row;
        if (!also) continue;
        const entry = also.whitening[i * size + c];
        disturbance += entry * also.value[i];
        variance += entry * entry;
      }
      this.observed[c] += disturbance * disturbance;
      this.expected[c] += variance;
    }
  }

  rescale(variances: Vector, floors: Vector): number[] {
    return variances.map((variance, i) =>
      Math.max(floors[i], variance * clamp(this.observed[i] / this.expected[i] || 0, 0.01, 100)),
    );
  }
}
