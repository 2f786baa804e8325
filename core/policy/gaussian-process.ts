import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { correlation } from '../gp/hyperparameters.ts';
import { range, zeros, type Vector } from '../math/vectors.ts';
import { squash, toRange, type Policy, type PolicyForm, type PolicyShape } from './policy.ts';

/** Noise of 1e-4 and jitter of 1e-8, as in Black-DROPS. */
const RIDGE = 1e-4 + 1e-8;

/**
 * Each action is the squashed mean of a Gaussian process through P pseudo-points.
 * Parameters: the points one by one; P targets per action; ln ℓ per action and input.
 */
export function gaussianProcessPolicy({ actions, featureScale }: PolicyShape, pointCount: number): Policy {
  const width = featureScale.length;
  const targetsAt = pointCount * width;
  const lengthsAt = targetsAt + actions.length * pointCount;
  const size = lengthsAt + actions.length * width;
  const form = (parameters: Vector): PolicyForm & { kind: 'gp' } => {
    const row = (offset: number, index: number, length: number): number[] =>
      parameters.slice(offset + index * length, offset + (index + 1) * length);
    const points = range(pointCount).map((p) => row(0, p, width));
    const outputs = actions.map((_, j) => {
      const lengths = row(lengthsAt, j, width).map(Math.exp);
      const training = points.map((a, p) =>
        points.map((b, q) => correlation(a, b, lengths) + (p === q ? RIDGE : 0)),
      );
      return { lengths, weights: solve(training, row(targetsAt, j, pointCount)) };
    });
    return { kind: 'gp', scale: featureScale, points, outputs };
  };
  return {
    size,
    form,
    initial: zeros(size),
    bind(parameters) {
      const { points, outputs } = form(parameters);
      const scaled = zeros(width);
      return (input, _info, action) => {
        for (let i = 0; i < width; i++) scaled[i] = input[i] / featureScale[i];
        for (let j = 0; j < actions.length; j++) {
          const { lengths, weights } = outputs[j];
          let mean = 0;
          for (let p = 0; p < pointCount; p++) mean += weights[p] * correlation(scaled, points[p], lengths);
          action[j] = toRange(squash(mean), actions[j]);
        }
      };
    },
  };
}

/** Length scales that underflow to zero leave no solution: the actions are then NaN, and the candidate loses. */
function solve(training: number[][], targets: number[]): number[] {
  if (!training.every((row) => row.every(Number.isFinite))) return targets.map(() => NaN);
  return new CholeskyDecomposition(training).solve(Matrix.columnVector(targets)).getColumn(0);
}
