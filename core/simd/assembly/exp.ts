// Constants are loaded from memory: V8 rebuilds a vector literal on every pass of a loop.

// prettier-ignore
const SINGLE = memory.data<f32>([
  40, 12582912, // the largest exponent; 1.5·2²³, whose addition rounds to an integer
  // 2ˣ on [−½, ½], interpolated at Chebyshev nodes: relative error 3e-9
  0.00015461444696478693, 0.0013400428177411338, 0.009618056678525952, 0.055503272266709675,
  0.24022650922288827, 0.6931472067028321, 1,
]);

/** 2⁻ˢ for s ≥ 0. It levels off at 2⁻⁴⁰, which keeps later products clear of slow subnormal numbers. */
export function halvings(s: v128): v128 {
  const capped = f32x4.pmin(s, v128.load32_splat(SINGLE));
  const rounder = v128.load32_splat(SINGLE, 4);
  const whole = f32x4.sub(rounder, capped);
  const x = f32x4.sub(f32x4.sub(rounder, whole), capped);
  let p = f32x4.add(f32x4.mul(v128.load32_splat(SINGLE, 8), x), v128.load32_splat(SINGLE, 12));
  p = f32x4.add(f32x4.mul(p, x), v128.load32_splat(SINGLE, 16));
  p = f32x4.add(f32x4.mul(p, x), v128.load32_splat(SINGLE, 20));
  p = f32x4.add(f32x4.mul(p, x), v128.load32_splat(SINGLE, 24));
  p = f32x4.add(f32x4.mul(p, x), v128.load32_splat(SINGLE, 28));
  p = f32x4.add(f32x4.mul(p, x), v128.load32_splat(SINGLE, 32));
  return i32x4.add(p, i32x4.shl(whole, 23));
}

// prettier-ignore
const DOUBLE = memory.data<f64>([
  100, 6755399441055744, 1.4426950408889634, // the largest exponent; 1.5·2⁵²; log₂e
  0.6931471803691238, 1.9082149292705877e-10, // ln 2 in two parts, the first exact in products
  // Taylor coefficients 1/k!, from k = 13 down
  1.0 / 6227020800, 1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880, 1.0 / 40320, 1.0 / 5040,
  1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 0.5, 1, 1,
]);

/** c₀x + c₁ for the Taylor coefficients at `index` and after it. */
function linear(x: v128, index: usize): v128 {
  const pair = DOUBLE + 40 + 8 * index;
  return f64x2.add(f64x2.mul(v128.load64_splat(pair), x), v128.load64_splat(pair, 8));
}

/** e⁻ˢ for s ≥ 0, to float64 rounding. It levels off at e⁻¹⁰⁰. */
export function decay(s: v128): v128 {
  const capped = f64x2.pmin(s, v128.load64_splat(DOUBLE));
  const rounder = v128.load64_splat(DOUBLE, 8);
  const whole = f64x2.sub(rounder, f64x2.mul(capped, v128.load64_splat(DOUBLE, 16)));
  const halves = f64x2.sub(rounder, whole);
  const coarse = f64x2.sub(f64x2.mul(halves, v128.load64_splat(DOUBLE, 24)), capped);
  const x = f64x2.add(coarse, f64x2.mul(halves, v128.load64_splat(DOUBLE, 32)));
  const square = f64x2.mul(x, x);
  let p = f64x2.add(f64x2.mul(linear(x, 0), square), linear(x, 2));
  p = f64x2.add(f64x2.mul(p, square), linear(x, 4));
  p = f64x2.add(f64x2.mul(p, square), linear(x, 6));
  p = f64x2.add(f64x2.mul(p, square), linear(x, 8));
  p = f64x2.add(f64x2.mul(p, square), linear(x, 10));
  p = f64x2.add(f64x2.mul(p, square), linear(x, 12));
  return i64x2.add(p, i64x2.shl(whole, 52));
}
