// Spatial algebra on flat arrays, without allocation. Each argument is an array and an offset into it.
// A transform has 12 values: a rotation row by row, then a translation. Twists and wrenches are angular first.
// An inertia has 10: the mass, the first moment, then xx, xy, xz, yy, yz, zz about the frame's origin.
import type { Pose } from '../../math/pose.ts';
import { matrixOf } from '../../math/rotations.ts';

type Values = Float64Array;

export function transformOf({ position, rotation }: Pose): Float64Array {
  return Float64Array.of(...matrixOf(rotation).flat(), ...position);
}

/** out = a·b; `out` may not overlap `b`. */
export function multiply(out: Values, o: number, a: Values, i: number, b: Values, j: number): void {
  for (let row = 0; row < 3; row++) {
    const x = a[i + 3 * row];
    const y = a[i + 3 * row + 1];
    const z = a[i + 3 * row + 2];
    out[o + 3 * row] = x * b[j] + y * b[j + 3] + z * b[j + 6];
    out[o + 3 * row + 1] = x * b[j + 1] + y * b[j + 4] + z * b[j + 7];
    out[o + 3 * row + 2] = x * b[j + 2] + y * b[j + 5] + z * b[j + 8];
    out[o + 9 + row] = x * b[j + 9] + y * b[j + 10] + z * b[j + 11] + a[i + 9 + row];
  }
}

/** Writes Rᵀ·(x, y, z) at every `stride` values from `o`, for the rotation of the transform t. */
export function unrotate(
  out: Values,
  o: number,
  stride: number,
  t: Values,
  x: number,
  y: number,
  z: number,
): void {
  out[o] = t[0] * x + t[3] * y + t[6] * z;
  out[o + stride] = t[1] * x + t[4] * y + t[7] * z;
  out[o + 2 * stride] = t[2] * x + t[5] * y + t[8] * z;
}

/** The rotation by a rotation vector (Rodrigues), into the first nine values. */
export function setRotation(out: Values, x: number, y: number, z: number): void {
  const squared = x * x + y * y + z * z;
  const angle = Math.sqrt(squared);
  const a = angle > 0 ? Math.sin(angle) / angle : 1;
  const b = angle > 0 ? (2 * Math.sin(angle / 2) ** 2) / squared : 0.5;
  out[0] = 1 - b * (y * y + z * z);
  out[1] = b * x * y - a * z;
  out[2] = b * x * z + a * y;
  out[3] = b * x * y + a * z;
  out[4] = 1 - b * (x * x + z * z);
  out[5] = b * y * z - a * x;
  out[6] = b * x * z - a * y;
  out[7] = b * y * z + a * x;
  out[8] = 1 - b * (x * x + y * y);
}

/** The screw of a motion along an axis of the frame t: `turn` radians and `advance` metres per unit. */
export function setScrew(
  out: Values,
  o: number,
  t: Values,
  i: number,
  axis: number,
  turn: number,
  advance: number,
): void {
  const x = t[i + axis];
  const y = t[i + 3 + axis];
  const z = t[i + 6 + axis];
  out[o] = turn * x;
  out[o + 1] = turn * y;
  out[o + 2] = turn * z;
  out[o + 3] = turn * (t[i + 10] * z - t[i + 11] * y) + advance * x;
  out[o + 4] = turn * (t[i + 11] * x - t[i + 9] * z) + advance * y;
  out[o + 5] = turn * (t[i + 9] * y - t[i + 10] * x) + advance * z;
}

/** out = v × m: how fast the twist m changes when it is carried by the motion v. */
export function crossMotion(out: Values, o: number, v: Values, i: number, m: Values, j: number): void {
  const x = v[i];
  const y = v[i + 1];
  const z = v[i + 2];
  out[o] = y * m[j + 2] - z * m[j + 1];
  out[o + 1] = z * m[j] - x * m[j + 2];
  out[o + 2] = x * m[j + 1] - y * m[j];
  out[o + 3] = y * m[j + 5] - z * m[j + 4] + v[i + 4] * m[j + 2] - v[i + 5] * m[j + 1];
  out[o + 4] = z * m[j + 3] - x * m[j + 5] + v[i + 5] * m[j] - v[i + 3] * m[j + 2];
  out[o + 5] = x * m[j + 4] - y * m[j + 3] + v[i + 3] * m[j + 1] - v[i + 4] * m[j];
}

/** out += v ×* f, for a wrench or a momentum f. */
export function addCrossForce(out: Values, o: number, v: Values, i: number, f: Values): void {
  const x = v[i];
  const y = v[i + 1];
  const z = v[i + 2];
  out[o] += y * f[2] - z * f[1] + v[i + 4] * f[5] - v[i + 5] * f[4];
  out[o + 1] += z * f[0] - x * f[2] + v[i + 5] * f[3] - v[i + 3] * f[5];
  out[o + 2] += x * f[1] - y * f[0] + v[i + 3] * f[4] - v[i + 4] * f[3];
  out[o + 3] += y * f[5] - z * f[4];
  out[o + 4] += z * f[3] - x * f[5];
  out[o + 5] += x * f[4] - y * f[3];
}

/** out = a + scale·b, for six values. */
export function addScaled6(
  out: Values,
  o: number,
  a: Values,
  i: number,
  scale: number,
  b: Values,
  j: number,
): void {
  for (let k = 0; k < 6; k++) out[o + k] = a[i + k] + scale * b[j + k];
}

export function dot6(a: Values, i: number, b: Values, j: number): number {
  return (
    a[i] * b[j] +
    a[i + 1] * b[j + 1] +
    a[i + 2] * b[j + 2] +
    a[i + 3] * b[j + 3] +
    a[i + 4] * b[j + 4] +
    a[i + 5] * b[j + 5]
  );
}

/** out = I·v */
export function applyInertia(out: Values, o: number, inertia: Values, i: number, v: Values, j: number): void {
  const mass = inertia[i];
  const x = inertia[i + 1];
  const y = inertia[i + 2];
  const z = inertia[i + 3];
  out[o] =
    inertia[i + 4] * v[j] +
    inertia[i + 5] * v[j + 1] +
    inertia[i + 6] * v[j + 2] +
    y * v[j + 5] -
    z * v[j + 4];
  out[o + 1] =
    inertia[i + 5] * v[j] +
    inertia[i + 7] * v[j + 1] +
    inertia[i + 8] * v[j + 2] +
    z * v[j + 3] -
    x * v[j + 5];
  out[o + 2] =
    inertia[i + 6] * v[j] +
    inertia[i + 8] * v[j + 1] +
    inertia[i + 9] * v[j + 2] +
    x * v[j + 4] -
    y * v[j + 3];
  out[o + 3] = mass * v[j + 3] - y * v[j + 2] + z * v[j + 1];
  out[o + 4] = mass * v[j + 4] - z * v[j] + x * v[j + 2];
  out[o + 5] = mass * v[j + 5] - x * v[j + 1] + y * v[j];
}

/** out = the inertia, given in the frame t, in the frame that t is given in. */
export function moveInertia(out: Values, o: number, t: Values, i: number, inertia: Values, j: number): void {
  const mass = inertia[j];
  out[o] = mass;
  for (let row = 0; row < 3; row++)
    out[o + 1 + row] =
      t[i + 3 * row] * inertia[j + 1] +
      t[i + 3 * row + 1] * inertia[j + 2] +
      t[i + 3 * row + 2] * inertia[j + 3];
  // With h the turned first moment and p the translation, the moment gains 2(g·p)·1 − g·pᵀ − p·gᵀ, where g = h + m·p/2.
  let along = 0;
  for (let row = 0; row < 3; row++)
    along += (out[o + 1 + row] += 0.5 * mass * t[i + 9 + row]) * t[i + 9 + row];
  for (let row = 0, at = o + 4; row < 3; row++) {
    const r = i + 3 * row;
    const x = t[r] * inertia[j + 4] + t[r + 1] * inertia[j + 5] + t[r + 2] * inertia[j + 6];
    const y = t[r] * inertia[j + 5] + t[r + 1] * inertia[j + 7] + t[r + 2] * inertia[j + 8];
    const z = t[r] * inertia[j + 6] + t[r + 1] * inertia[j + 8] + t[r + 2] * inertia[j + 9];
    for (let column = row; column < 3; column++) {
      const c = i + 3 * column;
      const shift = out[o + 1 + row] * t[i + 9 + column] + out[o + 1 + column] * t[i + 9 + row];
      out[at++] = x * t[c] + y * t[c + 1] + z * t[c + 2] - shift + (row === column ? 2 * along : 0);
    }
  }
  for (let row = 0; row < 3; row++) out[o + 1 + row] += 0.5 * mass * t[i + 9 + row];
}

const UNIT_TWISTS = new Float64Array(36).map((_, i) => (i % 7 === 0 ? 1 : 0));

/** The inertia as a 6×6 matrix. */
export function expandInertia(out: Values, o: number, inertia: Values, i: number): void {
  for (let row = 0; row < 6; row++) applyInertia(out, o + 6 * row, inertia, i, UNIT_TWISTS, 6 * row);
}

/** out = Ad(T)·twist: a twist given in the frame t, in the frame that t is given in. */
export function moveTwist(out: Values, t: Values, twist: Values): void {
  for (let row = 0; row < 3; row++) {
    out[row] = t[3 * row] * twist[0] + t[3 * row + 1] * twist[1] + t[3 * row + 2] * twist[2];
    out[3 + row] = t[3 * row] * twist[3] + t[3 * row + 1] * twist[4] + t[3 * row + 2] * twist[5];
  }
  out[3] += t[10] * out[2] - t[11] * out[1];
  out[4] += t[11] * out[0] - t[9] * out[2];
  out[5] += t[9] * out[1] - t[10] * out[0];
}
