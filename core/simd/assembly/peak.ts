const OPERANDS = memory.data(1024, 16);

/** The benchmark's yardstick: nothing but float32 multiply-adds, 512 a round, into eight independent sums. */
export function multiplyAddLoop(rounds: i32, operand: f32): f32 {
  const x = f32x4.splat(operand);
  const y = f32x4.splat(operand + 1);
  let a = x;
  let b = x;
  let c = x;
  let d = x;
  let e = x;
  let f = x;
  let g = x;
  let h = x;
  for (let round = 0; round < rounds; round++) {
    for (let at = OPERANDS; at < OPERANDS + 1024; at += 64) {
      let value = v128.load(at);
      a = f32x4.add(a, f32x4.mul(value, x));
      b = f32x4.add(b, f32x4.mul(value, y));
      value = v128.load(at, 16);
      c = f32x4.add(c, f32x4.mul(value, x));
      d = f32x4.add(d, f32x4.mul(value, y));
      value = v128.load(at, 32);
      e = f32x4.add(e, f32x4.mul(value, x));
      f = f32x4.add(f, f32x4.mul(value, y));
      value = v128.load(at, 48);
      g = f32x4.add(g, f32x4.mul(value, x));
      h = f32x4.add(h, f32x4.mul(value, y));
    }
  }
  const first = f32x4.add(f32x4.add(a, b), f32x4.add(c, d));
  return f32x4.extract_lane(f32x4.add(first, f32x4.add(f32x4.add(e, f), f32x4.add(g, h))), 0);
}
