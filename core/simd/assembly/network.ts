import { halvings } from './exp';

const CONSTANTS = memory.data<f32>([1, 2.8853900817779268]); // 1; 2·log₂e

function tanh(x: v128): v128 {
  const one = v128.load32_splat(CONSTANTS);
  const size = f32x4.abs(x);
  const e = inline.always(halvings(f32x4.mul(size, v128.load32_splat(CONSTANTS, 4))));
  return v128.or(f32x4.div(f32x4.sub(one, e), f32x4.add(one, e)), v128.xor(x, size));
}

/**
 * One float32 tanh layer, with its own weights in every lane. Each array has a row of `stride` lanes per
 * value; per unit, the weights come first and the bias last.
 */
export function networkLayer(
  out: usize,
  units: i32,
  values: usize,
  inputs: i32,
  weights: usize,
  stride: i32,
  count: i32,
): void {
  const row = usize(stride) << 2;
  const bias = usize(inputs) * row;
  for (let unit = 0; unit < units; unit++, out += row, weights += bias + row) {
    for (let lane: usize = 0; lane < usize(count) << 2; lane += 16) {
      let sum = v128.load(weights + bias + lane);
      for (let p = lane; p < bias; p += row) {
        sum = f32x4.add(sum, f32x4.mul(v128.load(weights + p), v128.load(values + p)));
      }
      v128.store(out + lane, tanh(sum));
    }
  }
}
