// Float64. `points` has a row of n values per input, already divided by that input's length scale.
import { decay } from './exp';

/** out[j] = exp(−½|xᵢ − xⱼ|²) for j < count, rounded up to a multiple of 4. */
export function correlationRow(out: usize, points: usize, n: i32, inputs: i32, i: i32, count: i32): void {
  const stride = usize(n) << 3;
  const end = points + usize(inputs) * stride;
  const half = f64x2.splat(0.5);
  for (let j: usize = 0; j < usize(count) << 3; j += 32) {
    let low = f64x2.splat(0);
    let high = low;
    for (let row = points; row < end; row += stride) {
      const centre = v128.load64_splat(row + (usize(i) << 3));
      const a = f64x2.sub(v128.load(row + j), centre);
      const b = f64x2.sub(v128.load(row + j, 16), centre);
      low = f64x2.add(low, f64x2.mul(a, a));
      high = f64x2.add(high, f64x2.mul(b, b));
    }
    v128.store(out + j, inline.always(decay(f64x2.mul(low, half))));
    v128.store(out + j, inline.always(decay(f64x2.mul(high, half))), 16);
  }
}

/**
 * gradient[d] += Σⱼ (βᵢβⱼ − inverse[j])·correlation[j]·(xᵢ − xⱼ)² over j < i, along each input d.
 * `inverse` is row i of the inverse training matrix, and is overwritten.
 */
export function addLengthGradient(
  gradient: usize,
  inverse: usize,
  correlation: usize,
  beta: usize,
  points: usize,
  n: i32,
  inputs: i32,
  i: i32,
): void {
  // An odd i takes in j = i as well, where the distance is zero.
  const bytes = usize(i) << 3;
  const own = v128.load64_splat(beta + bytes);
  for (let j: usize = 0; j < bytes; j += 16) {
    const weight = f64x2.sub(f64x2.mul(own, v128.load(beta + j)), v128.load(inverse + j));
    v128.store(inverse + j, f64x2.mul(weight, v128.load(correlation + j)));
  }
  for (let d = 0; d < inputs; d++) {
    const row = points + ((usize(d) * n) << 3);
    const centre = v128.load64_splat(row + bytes);
    let sum = f64x2.splat(0);
    for (let j: usize = 0; j < bytes; j += 16) {
      const gap = f64x2.sub(v128.load(row + j), centre);
      sum = f64x2.add(sum, f64x2.mul(f64x2.mul(gap, gap), v128.load(inverse + j)));
    }
    const slot = gradient + (usize(d) << 3);
    store<f64>(slot, load<f64>(slot) + f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1));
  }
}
