// Float32 prediction, eight queries to a tile. ../../gp/packed-posterior.ts lays out the model.
// Every query goes through the same operations, so its result does not depend on its neighbours.
import { halvings } from './exp';

// Sums that will be squared start here, not at zero, so that no square is subnormal.
const TINY = memory.data<f32>([1e-12]);

function addSquare(sum: v128, a: v128, b: v128): v128 {
  const gap = f32x4.sub(a, b);
  return f32x4.add(sum, f32x4.mul(gap, gap));
}

function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

/** out[j][q] = |queryq − pointⱼ|², four points at a time. */
function squaredDistances(out: usize, tile: usize, points: usize, size: i32, inputs: i32): void {
  const tileEnd = tile + (usize(inputs) << 5);
  for (const end = out + (usize(size) << 5); out < end; out += 128) {
    let a0 = f32x4.splat(0);
    let b0 = a0;
    let a1 = a0;
    let b1 = a0;
    let a2 = a0;
    let b2 = a0;
    let a3 = a0;
    let b3 = a0;
    let query = tile;
    do {
      const a = v128.load(query);
      const b = v128.load(query, 16);
      let point = v128.load32_splat(points);
      a0 = addSquare(a0, a, point);
      b0 = addSquare(b0, b, point);
      point = v128.load32_splat(points, 4);
      a1 = addSquare(a1, a, point);
      b1 = addSquare(b1, b, point);
      point = v128.load32_splat(points, 8);
      a2 = addSquare(a2, a, point);
      b2 = addSquare(b2, b, point);
      point = v128.load32_splat(points, 12);
      a3 = addSquare(a3, a, point);
      b3 = addSquare(b3, b, point);
      points += 16;
      query += 32;
    } while (query < tileEnd);
    v128.store(out, a0);
    v128.store(out, b0, 16);
    v128.store(out, a1, 32);
    v128.store(out, b1, 48);
    v128.store(out, a2, 64);
    v128.store(out, b2, 80);
    v128.store(out, a3, 96);
    v128.store(out, b3, 112);
  }
}

/** Turns the distances into correlations in place, and stores their weighted sum. */
function weightedMean(mean: usize, values: usize, weights: usize, size: i32): void {
  let a = f32x4.splat(0);
  let b = a;
  for (const end = values + (usize(size) << 5); values < end; values += 32, weights += 4) {
    const first = inline.always(halvings(v128.load(values)));
    const second = inline.always(halvings(v128.load(values, 16)));
    v128.store(values, first);
    v128.store(values, second, 16);
    const weight = v128.load32_splat(weights);
    a = addProduct(a, first, weight);
    b = addProduct(b, second, weight);
  }
  v128.store(mean, a);
  v128.store(mean, b, 16);
}

/** Stores 1 − |R·c|², the share of the prior variance that is left, four rows of R at a time. */
function unexplainedShare(share: usize, correlations: usize, factor: usize, size: i32): void {
  let restA = f32x4.splat(1);
  let restB = restA;
  for (let rows = 4; rows <= size; rows += 4) {
    let a0 = v128.load32_splat(TINY);
    let b0 = a0;
    let a1 = a0;
    let b1 = a0;
    let a2 = a0;
    let b2 = a0;
    let a3 = a0;
    let b3 = a0;
    const end = correlations + (usize(rows) << 5);
    let column = correlations;
    do {
      const a = v128.load(column);
      const b = v128.load(column, 16);
      let entry = v128.load32_splat(factor);
      a0 = addProduct(a0, a, entry);
      b0 = addProduct(b0, b, entry);
      entry = v128.load32_splat(factor, 4);
      a1 = addProduct(a1, a, entry);
      b1 = addProduct(b1, b, entry);
      entry = v128.load32_splat(factor, 8);
      a2 = addProduct(a2, a, entry);
      b2 = addProduct(b2, b, entry);
      entry = v128.load32_splat(factor, 12);
      a3 = addProduct(a3, a, entry);
      b3 = addProduct(b3, b, entry);
      factor += 16;
      column += 32;
    } while (column < end);
    restA = subtractSquares(restA, a0, a1, a2, a3);
    restB = subtractSquares(restB, b0, b1, b2, b3);
  }
  v128.store(share, restA);
  v128.store(share, restB, 16);
}

/** The largest terms come first and go one by one, so the remainder keeps its small digits. */
function subtractSquares(rest: v128, a: v128, b: v128, c: v128, d: v128): v128 {
  const half = f32x4.sub(f32x4.sub(rest, f32x4.mul(a, a)), f32x4.mul(b, b));
  return f32x4.sub(f32x4.sub(half, f32x4.mul(c, c)), f32x4.mul(d, d));
}

/**
 * Predicts one output at `count` queries, given as a row of `stride` values per input.
 * `share` may be 0 to leave out the variance. `scratch` holds 8·(inputs + size) values.
 */
export function predictBatch(
  mean: usize,
  share: usize,
  queries: usize,
  stride: i32,
  count: i32,
  model: usize,
  size: i32,
  factorSize: i32,
  inputs: i32,
  scratch: usize,
): void {
  const points = model + (usize(inputs) << 2);
  const weights = points + ((usize(size) * inputs) << 2);
  const factor = weights + (usize(size) << 2);
  const values = scratch + (usize(inputs) << 5);
  for (let lane: usize = 0; lane < usize(count) << 2; lane += 32) {
    for (let d: usize = 0; d < usize(inputs); d++) {
      const scale = v128.load32_splat(model + (d << 2));
      const row = queries + ((d * stride) << 2) + lane;
      v128.store(scratch + (d << 5), f32x4.mul(v128.load(row), scale));
      v128.store(scratch + (d << 5), f32x4.mul(v128.load(row, 16), scale), 16);
    }
    squaredDistances(values, scratch, points, size, inputs);
    weightedMean(mean + lane, values, weights, size);
    if (share) unexplainedShare(share + lane, values, factor, factorSize);
  }
}
