/** The benchmark's yardstick: 144 float32 multiplications and 144 additions a round, all in registers. */
export function multiplyAddLoop(rounds: i32, operand: f32): f32 {
  const x = f32x4.splat(operand);
  let product0 = f32x4.splat(1);
  let product1 = f32x4.splat(2);
  let product2 = f32x4.splat(3);
  let product3 = f32x4.splat(4);
  let product4 = f32x4.splat(5);
  let product5 = f32x4.splat(6);
  let sum0 = product0;
  let sum1 = product1;
  let sum2 = product2;
  let sum3 = product3;
  let sum4 = product4;
  let sum5 = product5;
  // Twelve chains that never wait for each other keep every arithmetic unit fed.
  for (let round = 0; round < rounds; round++) {
    product0 = inline.always(multiplied(product0, x));
    sum0 = inline.always(added(sum0, x));
    product1 = inline.always(multiplied(product1, x));
    sum1 = inline.always(added(sum1, x));
    product2 = inline.always(multiplied(product2, x));
    sum2 = inline.always(added(sum2, x));
    product3 = inline.always(multiplied(product3, x));
    sum3 = inline.always(added(sum3, x));
    product4 = inline.always(multiplied(product4, x));
    sum4 = inline.always(added(sum4, x));
    product5 = inline.always(multiplied(product5, x));
    sum5 = inline.always(added(sum5, x));
  }
  const products = addAll(product0, product1, product2, product3, product4, product5);
  return f32x4.extract_lane(f32x4.add(products, addAll(sum0, sum1, sum2, sum3, sum4, sum5)), 0);
}

function addAll(a: v128, b: v128, c: v128, d: v128, e: v128, f: v128): v128 {
  return f32x4.add(f32x4.add(f32x4.add(a, b), f32x4.add(c, d)), f32x4.add(e, f));
}

function multiplied(value: v128, x: v128): v128 {
  return f32x4.mul(f32x4.mul(f32x4.mul(f32x4.mul(f32x4.mul(f32x4.mul(value, x), x), x), x), x), x);
}

function added(value: v128, x: v128): v128 {
  return f32x4.add(f32x4.add(f32x4.add(f32x4.add(f32x4.add(f32x4.add(value, x), x), x), x), x), x);
}
