// Float64. A weighted sum of squared-exponential kernels at one query, and its gradient.
import { decay } from './exp';

function total(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/**
 * With kⱼ = exp(−½|query − pointⱼ|²):  sums[c] = Σⱼ kⱼ·weights[c][j]  for each of the `count` rows of weights.
 * If `factors` is not 0, gradient[d] is the derivative of Σ factors[c]·sums[c] by query[d].
 * `points` has a row of n values per input, with n a multiple of 4. `scratch` holds n values.
 */
export function kernelSums(
  sums: usize,
  gradient: usize,
  query: usize,
  points: usize,
  n: i32,
  inputs: i32,
  weights: usize,
  count: i32,
  factors: usize,
  scratch: usize,
): void {
  const stride = usize(n) << 3;
  const half = f64x2.splat(0.5);
  for (let j: usize = 0; j < stride; j += 32) {
    let low = f64x2.splat(0);
    let high = low;
    for (let d: usize = 0, row = points + j; d < usize(inputs); d++, row += stride) {
      const centre = v128.load64_splat(query + (d << 3));
      const a = f64x2.sub(v128.load(row), centre);
      const b = f64x2.sub(v128.load(row, 16), centre);
      low = f64x2.add(low, f64x2.mul(a, a));
      high = f64x2.add(high, f64x2.mul(b, b));
    }
    v128.store(scratch + j, inline.always(decay(f64x2.mul(low, half))));
    v128.store(scratch + j, inline.always(decay(f64x2.mul(high, half))), 16);
  }
  for (let c: usize = 0, row = weights; c < usize(count); c++, row += stride) {
    let low = f64x2.splat(0);
    let high = low;
    for (let j: usize = 0; j < stride; j += 32) {
      low = f64x2.add(low, f64x2.mul(v128.load(scratch + j), v128.load(row + j)));
      high = f64x2.add(high, f64x2.mul(v128.load(scratch + j, 16), v128.load(row + j, 16)));
    }
    store<f64>(sums + (c << 3), total(f64x2.add(low, high)));
  }
  if (!factors) return;
  for (let j: usize = 0; j < stride; j += 32) {
    let low = f64x2.splat(0);
    let high = low;
    for (let c: usize = 0, row = weights + j; c < usize(count); c++, row += stride) {
      const factor = v128.load64_splat(factors + (c << 3));
      low = f64x2.add(low, f64x2.mul(factor, v128.load(row)));
      high = f64x2.add(high, f64x2.mul(factor, v128.load(row, 16)));
    }
    v128.store(scratch + j, f64x2.mul(low, v128.load(scratch + j)));
    v128.store(scratch + j, f64x2.mul(high, v128.load(scratch + j, 16)), 16);
  }
  for (let d: usize = 0, row = points; d < usize(inputs); d++, row += stride) {
    const centre = v128.load64_splat(query + (d << 3));
    let low = f64x2.splat(0);
    let high = low;
    for (let j: usize = 0; j < stride; j += 32) {
      low = f64x2.add(low, f64x2.mul(v128.load(scratch + j), f64x2.sub(v128.load(row + j), centre)));
      high = f64x2.add(
        high,
        f64x2.mul(v128.load(scratch + j, 16), f64x2.sub(v128.load(row + j, 16), centre)),
      );
    }
    store<f64>(gradient + (d << 3), total(f64x2.add(low, high)));
  }
}
