export type Vector = readonly number[];

/** Made of fractions first, so that V8 stores it as packed doubles and hot loops see one kind of array. */
export function zeros(length: number): number[] {
  const values: number[] = [];
  for (let i = 0; i < length; i++) values.push(0.5);
  return values.fill(0);
}

/** 0, 1, …, length − 1. */
export function range(length: number): number[] {
  const indices: number[] = [];
  for (let index = 0; index < length; index++) indices.push(index);
  return indices;
}

export function clamp(value: number, low: number, high: number): number {
  return value < low ? low : value > high ? high : value;
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

export function norm(a: ArrayLike<number>): number {
  return Math.sqrt(dot(a, a));
}

export function subtract(a: Vector, b: Vector): number[] {
  return a.map((value, i) => value - b[i]);
}

/** a + scale·b */
export function addScaled(a: Vector, scale: number, b: Vector): number[] {
  return a.map((value, i) => value + scale * b[i]);
}

export function column(rows: readonly Vector[], index: number): number[] {
  return rows.map((row) => row[index]);
}

/** The indices of the values from the largest down; equal values keep their order. */
export function orderDescending(values: ArrayLike<number>): number[] {
  return range(values.length).sort((a, b) => (values[a] === values[b] ? 0 : values[b] - values[a]));
}
