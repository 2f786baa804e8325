// Float64 matrices, row by row, whose sides are multiples of 4. All work is done on 4×4 tiles.

const TILE = memory.data(4 * 4 * 8, 16);

function at(matrix: usize, columns: i32, row: i32, column: i32): usize {
  return matrix + ((usize(row) * columns + column) << 3);
}

function pairOfSums(a: v128, b: v128): v128 {
  return f64x2.add(v128.shuffle<f64>(a, b, 0, 2), v128.shuffle<f64>(a, b, 1, 3));
}

/** TILE[r][c] = Σ a[r][k]·b[c][k] over from ≤ k < to. Two columns a pass keep the sums in registers. */
function tileOfDots(a: usize, b: usize, columns: i32, from: i32, to: i32): void {
  const stride = usize(columns) << 3;
  const end = a + (usize(to) << 3);
  for (let half: usize = 0; half < 2; half++) {
    let s00 = f64x2.splat(0);
    let s01 = s00;
    let s10 = s00;
    let s11 = s00;
    let s20 = s00;
    let s21 = s00;
    let s30 = s00;
    let s31 = s00;
    let q = b + 2 * half * stride + (usize(from) << 3);
    for (let p = a + (usize(from) << 3); p < end; p += 16, q += 16) {
      const b0 = v128.load(q);
      const b1 = v128.load(q + stride);
      let row = v128.load(p);
      s00 = f64x2.add(s00, f64x2.mul(row, b0));
      s01 = f64x2.add(s01, f64x2.mul(row, b1));
      row = v128.load(p + stride);
      s10 = f64x2.add(s10, f64x2.mul(row, b0));
      s11 = f64x2.add(s11, f64x2.mul(row, b1));
      row = v128.load(p + 2 * stride);
      s20 = f64x2.add(s20, f64x2.mul(row, b0));
      s21 = f64x2.add(s21, f64x2.mul(row, b1));
      row = v128.load(p + 3 * stride);
      s30 = f64x2.add(s30, f64x2.mul(row, b0));
      s31 = f64x2.add(s31, f64x2.mul(row, b1));
    }
    const out = TILE + 16 * half;
    v128.store(out, pairOfSums(s00, s01));
    v128.store(out, pairOfSums(s10, s11), 32);
    v128.store(out, pairOfSums(s20, s21), 64);
    v128.store(out, pairOfSums(s30, s31), 96);
  }
}

/** x ← (x − TILE)·d⁻ᵀ for the tile x and the lower-triangular tile d. */
function solveTile(x: usize, d: usize, n: i32): void {
  const d1 = at(d, n, 1, 0);
  const d2 = at(d, n, 2, 0);
  const d3 = at(d, n, 3, 0);
  const inverse0 = 1 / load<f64>(d);
  const inverse1 = 1 / load<f64>(d1, 8);
  const inverse2 = 1 / load<f64>(d2, 16);
  const inverse3 = 1 / load<f64>(d3, 24);
  for (let r = 0; r < 4; r++) {
    const row = at(x, n, r, 0);
    const dots = at(TILE, 4, r, 0);
    const x0 = (load<f64>(row) - load<f64>(dots)) * inverse0;
    const x1 = (load<f64>(row, 8) - load<f64>(dots, 8) - x0 * load<f64>(d1)) * inverse1;
    const x2 =
      (load<f64>(row, 16) - load<f64>(dots, 16) - x0 * load<f64>(d2) - x1 * load<f64>(d2, 8)) * inverse2;
    const known = x0 * load<f64>(d3) + x1 * load<f64>(d3, 8) + x2 * load<f64>(d3, 16);
    store<f64>(row, x0);
    store<f64>(row, x1, 8);
    store<f64>(row, x2, 16);
    store<f64>(row, (load<f64>(row, 24) - load<f64>(dots, 24) - known) * inverse3, 24);
  }
}

function factorTile(d: usize, n: i32): bool {
  for (let r = 0; r < 4; r++) {
    for (let c = 0; c <= r; c++) {
      let rest = load<f64>(at(d, n, r, c)) - load<f64>(at(TILE, 4, r, c));
      for (let k = 0; k < c; k++) rest -= load<f64>(at(d, n, r, k)) * load<f64>(at(d, n, c, k));
      if (c < r) store<f64>(at(d, n, r, c), rest / load<f64>(at(d, n, c, c)));
      else if (rest > 0 && isFinite(rest)) store<f64>(at(d, n, r, r), sqrt(rest));
      else return false;
    }
  }
  return true;
}

/** Replaces a, of which only the lower triangle is read, by L with L·Lᵀ = a. False unless a is positive definite. */
export function cholesky(a: usize, n: i32): bool {
  for (let i = 0; i < n; i += 4) {
    for (let j = 0; j <= i; j += 4) {
      tileOfDots(at(a, n, i, 0), at(a, n, j, 0), n, 0, j);
      if (j < i) solveTile(at(a, n, i, j), at(a, n, j, j), n);
      else if (!factorTile(at(a, n, i, i), n)) return false;
    }
    for (let r = i; r < i + 4; r++) memory.fill(at(a, n, r, r + 1), 0, usize(n - r - 1) << 3);
  }
  return true;
}

/** x ← x·L⁻ᵀ: each row of x (rows×n) is solved against the lower-triangular L. */
export function solveRows(x: usize, rows: i32, l: usize, n: i32, xIsUpper: bool): void {
  for (let i = 0; i < rows; i += 4) {
    const first = xIsUpper ? i : 0;
    for (let j = first; j < n; j += 4) {
      tileOfDots(at(x, n, i, 0), at(l, n, j, 0), n, first, j);
      solveTile(at(x, n, i, j), at(l, n, j, j), n);
    }
  }
}

const LOWER_RESULT = 1;
const UPPER_A = 2;
const LOWER_B = 4;

/** c = keep·c + a·bᵀ, for a (rows×depth) and b (columns×depth). `shape` names the parts to skip. */
export function multiplyTransposed(
  c: usize,
  keep: f64,
  a: usize,
  b: usize,
  rows: i32,
  columns: i32,
  depth: i32,
  shape: i32,
): void {
  const kept = f64x2.splat(keep);
  for (let i = 0; i < rows; i += 4) {
    const width = shape & LOWER_RESULT ? i + 4 : columns;
    for (let j = 0; j < width; j += 4) {
      const from = shape & UPPER_A ? i : 0;
      tileOfDots(at(a, depth, i, 0), at(b, depth, j, 0), depth, from, shape & LOWER_B ? j + 4 : depth);
      for (let pair = 0; pair < 8; pair++) {
        const out = at(c, columns, i + (pair >> 1), j + 2 * (pair & 1));
        const dots = v128.load(TILE + 16 * pair);
        v128.store(out, keep == 0 ? dots : f64x2.add(dots, f64x2.mul(kept, v128.load(out))));
      }
    }
  }
}

/** out −= Σ weights[r]·matrix[r] over the first `rows` rows of n columns; `rows` is a multiple of 4. */
export function subtractRows(out: usize, weights: usize, matrix: usize, rows: i32, n: i32): void {
  const stride = usize(n) << 3;
  for (let r = 0; r < rows; r += 4) {
    const weight = weights + (usize(r) << 3);
    const w0 = v128.load64_splat(weight);
    const w1 = v128.load64_splat(weight, 8);
    const w2 = v128.load64_splat(weight, 16);
    const w3 = v128.load64_splat(weight, 24);
    for (let p = at(matrix, n, r, 0), q = out; q < out + stride; p += 16, q += 16) {
      const first = f64x2.add(f64x2.mul(w0, v128.load(p)), f64x2.mul(w1, v128.load(p + stride)));
      const second = f64x2.add(
        f64x2.mul(w2, v128.load(p + 2 * stride)),
        f64x2.mul(w3, v128.load(p + 3 * stride)),
      );
      v128.store(q, f64x2.sub(v128.load(q), f64x2.add(first, second)));
    }
  }
}
