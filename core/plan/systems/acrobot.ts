import { dynamics, GRAVITY } from './definition.ts';

const LINKS = { l1: 1, l2: 1, lc1: 0.5, lc2: 0.5, m1: 1, m2: 1, I1: 1 / 3, I2: 1 / 3 };
const WIDTH = 0.1;

/** Two links, with a motor at the elbow only. q1 = 0 hangs straight down. */
export const acrobot = dynamics(
  {
    ...LINKS,
    dt: 0.01,
    max_angular_vel: 8,
    max_angular_acc: 10,
    max_torque: 10,
    distance_weights: [0.5, 0.5, 0.2],
  },
  (p) => {
    const { l1, l2, lc1, lc2, m1, m2, I1, I2 } = p;
    const [k, upperWeight, lowerWeight] = [m2 * l1 * lc2, GRAVITY * (m1 * lc1 + m2 * l1), GRAVITY * m2 * lc2];
    const rates = new Float64Array(4);

    /** Writes M⁻¹·(first, second) at `at` and one row further. */
    function accelerate(
      cosine: number,
      first: number,
      second: number,
      out: Float64Array,
      at: number,
      row: number,
    ): void {
      const m11 = I1 + I2 + m2 * l1 * l1 + 2 * k * cosine;
      const m12 = I2 + k * cosine;
      const determinant = m11 * I2 - m12 * m12;
      out[at] = (I2 * first - m12 * second) / determinant;
      out[at + row] = (m11 * second - m12 * first) / determinant;
    }

    function derivative(x: Float64Array, u: Float64Array, dx: Float64Array): void {
      const bend = k * Math.sin(x[1]);
      const lower = lowerWeight * Math.sin(x[0] + x[1]);
      dx[0] = x[2];
      dx[1] = x[3];
      accelerate(
        Math.cos(x[1]),
        bend * x[3] * (2 * x[2] + x[3]) - upperWeight * Math.sin(x[0]) - lower,
        u[0] - bend * x[2] * x[2] - lower,
        dx,
        2,
        1,
      );
    }

    return {
      dt: p.dt,
      state: ['q1', 'q2', 'omega1', 'omega2'],
      controls: { torque: p.max_torque },
      bounds: { omega1: p.max_angular_vel, omega2: p.max_angular_vel },
      angles: ['q1', 'q2'],
      derivative,
      jacobians(x, u, fx, fu) {
        const cosine = Math.cos(x[1]);
        const bend = k * Math.sin(x[1]);
        const lower = lowerWeight * Math.cos(x[0] + x[1]);
        derivative(x, u, rates);
        fx[2] = fx[7] = 1;
        accelerate(cosine, -upperWeight * Math.cos(x[0]) - lower, -lower, fx, 8, 4);
        // q2 also changes M, which adds −∂M/∂q2·q̈.
        accelerate(
          cosine,
          k * cosine * x[3] * (2 * x[2] + x[3]) - lower + bend * (2 * rates[2] + rates[3]),
          -k * cosine * x[2] * x[2] - lower + bend * rates[2],
          fx,
          9,
          4,
        );
        accelerate(cosine, 2 * bend * x[3], -2 * bend * x[2], fx, 10, 4);
        accelerate(cosine, 2 * bend * (x[2] + x[3]), 0, fx, 11, 4);
        accelerate(cosine, 0, 1, fu, 2, 1);
      },
      metric: [['q1'], ['q2'], ['omega1', 'omega2']].map((group, i) => [group, p.distance_weights[i]]),
      rates: [
        [['q1'], p.max_angular_vel],
        [['q2'], p.max_angular_vel],
        [['omega1'], p.max_angular_acc],
        [['omega2'], p.max_angular_acc],
      ],
      bodies: [l1, l2].map((length) => ({ kind: 'box', size: [length, WIDTH] })),
      place(x, put) {
        const [across, down, lower] = [Math.sin(x[0]), -Math.cos(x[0]), x[0] + x[1]];
        put.at(lc1 * across, lc1 * down, 0, x[0] - Math.PI / 2);
        put.at(
          l1 * across + lc2 * Math.sin(lower),
          l1 * down - lc2 * Math.cos(lower),
          0,
          lower - Math.PI / 2,
        );
      },
    };
  },
);
