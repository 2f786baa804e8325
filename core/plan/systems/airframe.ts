import type { Vector } from '../../math/vectors.ts';

// What the quadrotor and the payload carriers share. Quaternions are x, y, z, w, from the body to the world.

export const AIRFRAME = {
  ...{
    dt: 0.01,
    max_f: 1.3,
    arm_length: 0.046,
    t2t: 0.006,
    motor_control: true as boolean,
    J_v: [16.57171e-6, 16.655602e-6, 29.261652e-6],
  },
  ...{ max_vel: 4, max_angular_vel: 8, max_acc: 25, max_angular_acc: 20 },
};

export function axesOf(stem: string, letters = 'xyz'): string[] {
  return Array.from(letters, (letter) => `${stem}${letter}`);
}

/** Takes four controls to the thrust and the three torques, row by row. `force` is that of one rotor at a control of 1. */
export function mixerOf(
  force: number,
  { arm_length, t2t }: Pick<typeof AIRFRAME, 'arm_length' | 't2t'>,
): Float64Array {
  const arm = 0.707106781 * arm_length;
  return Float64Array.of(1, 1, 1, 1, -arm, -arm, arm, arm, -arm, arm, arm, -arm, -t2t, t2t, -t2t, t2t).map(
    (entry) => entry * force,
  );
}

export function mixed(mixer: Float64Array, row: number, u: Float64Array, at: number): number {
  return (
    mixer[4 * row] * u[at] +
    mixer[4 * row + 1] * u[at + 1] +
    mixer[4 * row + 2] * u[at + 2] +
    mixer[4 * row + 3] * u[at + 3]
  );
}

/** Writes `length` times the body's z axis, for the quaternion at `q`, which need not be of unit length. */
export function writeThrust(out: Float64Array, at: number, length: number, x: Float64Array, q: number): void {
  const twice =
    (2 * length) / (x[q] * x[q] + x[q + 1] * x[q + 1] + x[q + 2] * x[q + 2] + x[q + 3] * x[q + 3]);
  out[at] = twice * (x[q] * x[q + 2] + x[q + 3] * x[q + 1]);
  out[at + 1] = twice * (x[q + 1] * x[q + 2] - x[q + 3] * x[q]);
  out[at + 2] = length - twice * (x[q] * x[q] + x[q + 1] * x[q + 1]);
}

/** Euler's equations, J·ω̇ = (J·ω) × ω + τ, for the ω at `spin` and the controls at `first`. */
export function writeSpin(
  out: Float64Array,
  at: number,
  inertia: Vector,
  mixer: Float64Array,
  x: Float64Array,
  spin: number,
  u: Float64Array,
  first: number,
): void {
  out[at] = ((inertia[1] - inertia[2]) * x[spin + 1] * x[spin + 2] + mixed(mixer, 1, u, first)) / inertia[0];
  out[at + 1] = ((inertia[2] - inertia[0]) * x[spin + 2] * x[spin] + mixed(mixer, 2, u, first)) / inertia[1];
  out[at + 2] = ((inertia[0] - inertia[1]) * x[spin] * x[spin + 1] + mixed(mixer, 3, u, first)) / inertia[2];
}

/** Writes a ⊗ b at every `stride` values. */
export function writeProduct(
  out: Float64Array,
  at: number,
  stride: number,
  a: ArrayLike<number>,
  i: number,
  b: ArrayLike<number>,
  j: number,
): void {
  out[at] = a[i + 3] * b[j] + a[i] * b[j + 3] + a[i + 1] * b[j + 2] - a[i + 2] * b[j + 1];
  out[at + stride] = a[i + 3] * b[j + 1] - a[i] * b[j + 2] + a[i + 1] * b[j + 3] + a[i + 2] * b[j];
  out[at + 2 * stride] = a[i + 3] * b[j + 2] + a[i] * b[j + 1] - a[i + 1] * b[j] + a[i + 2] * b[j + 3];
  out[at + 3 * stride] = a[i + 3] * b[j + 3] - a[i] * b[j] - a[i + 1] * b[j + 1] - a[i + 2] * b[j + 2];
}
