// k = SE(positions)·Σ_f a_f²·φ_f·φ_f′ + σ²·SE(all values), with φ the factors of ./inputs.ts and SE the squared
// exponential. The second part takes up what the first leaves out, such as dry friction.
import * as z from 'zod';
import { correlation } from '../../gp/hyperparameters.ts';
import type { Vector } from '../../math/vectors.ts';
import type { Layout } from '../layout.ts';
import { MechanicalInputs } from './inputs.ts';

const positives = z.array(z.number().positive()).readonly();

export const mechanicalHyperSchema = z.object({
  positionLengths: positives,
  /** a_f */
  amplitudes: positives,
  lengths: positives,
  /** σ, and the standard deviation of the noise. */
  signal: z.number().positive(),
  noise: z.number().positive(),
});

export type MechanicalHyper = z.output<typeof mechanicalHyperSchema>;

export interface KernelPoint {
  values: ArrayLike<number>;
  factors: ArrayLike<number>;
}

/** What one process learns from. */
export interface MechanicalSamples {
  points: readonly { values: Vector; factors: Vector }[];
  targets: Vector;
  positionCount: number;
  isWave: readonly boolean[];
}

/** Each of `points` is a state followed by an action. */
export function mechanicalSamples(
  layout: Layout,
  points: readonly Vector[],
  targets: Vector,
): MechanicalSamples {
  const inputs = new MechanicalInputs(layout);
  return {
    points: points.map((point) => {
      inputs.read(point);
      return { values: Array.from(inputs.values), factors: Array.from(inputs.factors) };
    }),
    targets,
    positionCount: inputs.positionCount,
    isWave: inputs.isWave,
  };
}

export function covariance(hyper: MechanicalHyper, a: KernelPoint, b: KernelPoint): number {
  const { positionLengths, amplitudes, lengths, signal } = hyper;
  let linear = 0;
  for (let f = 0; f < amplitudes.length; f++)
    linear += amplitudes[f] * amplitudes[f] * a.factors[f] * b.factors[f];
  return (
    linear * correlation(a.values, b.values, positionLengths) +
    signal * signal * correlation(a.values, b.values, lengths)
  );
}
