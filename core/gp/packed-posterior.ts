import { setIdentity } from '../math/triangular.ts';
import type { Vector } from '../math/vectors.ts';
import { roundUp, withArrays } from '../simd/arena.ts';
import type { Posterior } from './posterior.ts';

/** With inputs scaled by this over their length scale, a correlation is 2 to the minus squared distance. */
const BASE_TWO_SCALE = Math.sqrt(0.5 * Math.LOG2E);
/** Smaller entries of L⁻¹ change nothing in float32, and their products would be subnormal. */
const NEGLIGIBLE = 1e-12;

/**
 * A posterior in float32, in the order in which the kernel reads it:
 * 1. a scale per input;
 * 2. the scaled points less `origin`, in blocks of four, input by input;
 * 3. the weights;
 * 4. L⁻¹ in blocks of four rows, column by column up to the diagonal.
 */
export function packPosterior(posterior: Posterior, origin: Vector): Float32Array {
  const { points, weights, side } = posterior;
  const scales = posterior.hyper.lengthScales.map((length) => Math.fround(BASE_TWO_SCALE / length));
  const size = roundUp(points.length, 4);
  const packed = new Float32Array(scales.length * (1 + size) + size + (side * (side + 4)) / 2);
  packed.set(scales);
  let at = scales.length;
  for (let block = 0; block < size; block += 4) {
    for (let d = 0; d < scales.length; d++) {
      for (let i = block; i < block + 4; i++)
        packed[at++] = i < points.length ? (points[i][d] - origin[d]) * scales[d] : 0;
    }
  }
  packed.set(weights, at);
  at += size;
  packInverseFactor(posterior, packed.subarray(at));
  return packed;
}

function packInverseFactor({ points, factor, side }: Posterior, packed: Float32Array): void {
  withArrays(Float64Array, { lower: side * side, inverse: side * side }, ({ kernels, lower, inverse }) => {
    lower.set(factor);
    setIdentity(inverse, side);
    // This leaves the transpose of L⁻¹.
    kernels.solveRows(inverse.byteOffset, side, lower.byteOffset, side, true);
    let at = 0;
    for (let block = 0; block < side; block += 4) {
      for (let k = 0; k < block + 4; k++) {
        for (let i = block; i < block + 4; i++) {
          const entry = inverse[k * side + i];
          packed[at++] = i < points.length && Math.abs(entry) > NEGLIGIBLE ? entry : 0;
        }
      }
    }
  });
}
