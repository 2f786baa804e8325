import { wrapAngle } from '../../math/rotations.ts';
import { bodyOf, dynamics, type FullDefinition } from './definition.ts';

const POSITION = ['x', 'y'];
const CAR = { shape: 'box', size: [0.5, 0.25], dt: 0.1 };
const SPEEDS = { max_vel: 0.5, min_vel: -0.5, max_angular_vel: 0.5, min_angular_vel: -0.5 };

function fastest(low: number, high: number): number {
  return Math.max(Math.abs(low), Math.abs(high));
}

export const unicycle1 = dynamics({ ...CAR, ...SPEEDS, radius: 0.4, distance_weights: [1, 0.5] }, (p) => ({
  dt: p.dt,
  state: ['x', 'y', 'theta'],
  controls: { v: [p.min_vel, p.max_vel], omega: [p.min_angular_vel, p.max_angular_vel] },
  position: POSITION,
  angles: ['theta'],
  derivative(x, u, dx) {
    dx[0] = u[0] * Math.cos(x[2]);
    dx[1] = u[0] * Math.sin(x[2]);
    dx[2] = u[1];
  },
  jacobians(x, u, fx, fu) {
    fu[0] = Math.cos(x[2]);
    fu[2] = Math.sin(x[2]);
    fu[5] = 1;
    fx[2] = -u[0] * fu[2];
    fx[5] = u[0] * fu[0];
  },
  metric: [POSITION, ['theta']].map((group, i) => [group, p.distance_weights[i]]),
  rates: [
    [POSITION, fastest(p.min_vel, p.max_vel)],
    [['theta'], fastest(p.min_angular_vel, p.max_angular_vel)],
  ],
  bodies: [bodyOf(p.shape, p.size, p.radius)],
}));

/** The first two rows, of five states, for a vehicle whose fourth is its speed. */
function rollingRows(x: Float64Array, fx: Float64Array): void {
  fx[3] = Math.cos(x[2]);
  fx[8] = Math.sin(x[2]);
  fx[2] = -x[3] * fx[8];
  fx[7] = x[3] * fx[3];
}

export const unicycle2 = dynamics(
  { ...CAR, ...SPEEDS, max_acc_abs: 0.25, max_angular_acc_abs: 0.25, distance_weights: [1, 0.5, 0.25, 0.25] },
  (p) => ({
    dt: p.dt,
    state: ['x', 'y', 'theta', 'v', 'omega'],
    controls: { a: p.max_acc_abs, alpha: p.max_angular_acc_abs },
    bounds: { v: [p.min_vel, p.max_vel], omega: [p.min_angular_vel, p.max_angular_vel] },
    position: POSITION,
    angles: ['theta'],
    derivative(x, u, dx) {
      dx[0] = x[3] * Math.cos(x[2]);
      dx[1] = x[3] * Math.sin(x[2]);
      dx[2] = x[4];
      dx[3] = u[0];
      dx[4] = u[1];
    },
    jacobians(x, _u, fx, fu) {
      rollingRows(x, fx);
      fx[14] = fu[6] = fu[9] = 1;
    },
    metric: [POSITION, ['theta'], ['v'], ['omega']].map((group, i) => [group, p.distance_weights[i]]),
    rates: [
      [POSITION, fastest(p.min_vel, p.max_vel)],
      [['theta'], fastest(p.min_angular_vel, p.max_angular_vel)],
      [['v'], p.max_acc_abs],
      [['omega'], p.max_angular_acc_abs],
    ],
    bodies: [bodyOf(p.shape, p.size)],
  }),
);

const STEERED = { ...CAR, l: 0.25, max_vel: 0.5, min_vel: -0.1, max_steering_abs: Math.PI / 3 };
const TRAILER = {
  num_trailers: 1,
  shape_trailer: 'box',
  size_trailer: [0.3, 0.25],
  hitch_lengths: [0.5],
  diff_max_abs: Math.PI / 4,
};

export const carWithTrailer = dynamics(
  { ...STEERED, ...TRAILER, max_angular_vel: 10, distance_weights: [1, 0.5, 0.5] },
  (p) => {
    const {
      l,
      hitch_lengths: [hitch],
    } = p;
    return {
      dt: p.dt,
      state: ['x', 'y', 'theta', 'trailer'],
      controls: { v: [p.min_vel, p.max_vel], phi: p.max_steering_abs },
      position: POSITION,
      angles: ['theta', 'trailer'],
      derivative(x, u, dx) {
        dx[0] = u[0] * Math.cos(x[2]);
        dx[1] = u[0] * Math.sin(x[2]);
        dx[2] = (u[0] / l) * Math.tan(u[1]);
        dx[3] = (u[0] / hitch) * Math.sin(x[2] - x[3]);
      },
      jacobians(x, u, fx, fu) {
        fu[0] = Math.cos(x[2]);
        fu[2] = Math.sin(x[2]);
        fu[4] = Math.tan(u[1]) / l;
        fu[5] = u[0] / (l * Math.cos(u[1]) ** 2);
        fu[6] = Math.sin(x[2] - x[3]) / hitch;
        fx[2] = -u[0] * fu[2];
        fx[6] = u[0] * fu[0];
        fx[14] = (u[0] / hitch) * Math.cos(x[2] - x[3]);
        fx[15] = -fx[14];
      },
      metric: [POSITION, ['theta'], ['trailer']].map((group, i) => [group, p.distance_weights[i]]),
      rates: [
        [POSITION, fastest(p.min_vel, p.max_vel)],
        [['theta'], p.max_angular_vel],
        [['trailer'], p.max_angular_vel],
      ],
      bodies: [bodyOf(p.shape, p.size), bodyOf(p.shape_trailer, p.size_trailer)],
      place(x, put) {
        put.at(x[0], x[1], 0, x[2]);
        put.at(x[0] - hitch * Math.cos(x[3]), x[1] - hitch * Math.sin(x[3]), 0, x[3]);
      },
      limits: [(x) => p.diff_max_abs - Math.abs(wrapAngle(x[2] - x[3]))],
    };
  },
);

export const car2 = dynamics(
  { ...STEERED, max_acc_abs: 2, max_steer_vel_abs: 2 * Math.PI, distance_weights: [1, 0.5, 0.2, 0.2] },
  (p) => {
    const { l, dt, max_steering_abs: lock } = p;
    const speed = fastest(p.min_vel, p.max_vel);
    return {
      dt,
      state: ['x', 'y', 'theta', 'v', 'phi'],
      controls: { a: p.max_acc_abs, sigma: p.max_steer_vel_abs },
      bounds: { v: [p.min_vel, p.max_vel], phi: lock },
      position: POSITION,
      angles: ['theta'],
      derivative(x, u, dx) {
        dx[0] = x[3] * Math.cos(x[2]);
        dx[1] = x[3] * Math.sin(x[2]);
        dx[2] = (x[3] / l) * Math.tan(x[4]);
        dx[3] = u[0];
        dx[4] = Math.abs(x[4] + u[1] * dt) < lock ? u[1] : 0;
      },
      // As in Dynobench, they ignore that the steering stops at its lock.
      jacobians(x, _u, fx, fu) {
        rollingRows(x, fx);
        fx[13] = Math.tan(x[4]) / l;
        fx[14] = x[3] / (l * Math.cos(x[4]) ** 2);
        fu[6] = fu[9] = 1;
      },
      metric: [POSITION, ['theta'], ['v'], ['phi']].map((group, i) => [group, p.distance_weights[i]]),
      rates: [
        [POSITION, speed],
        [['theta'], (speed / l) * Math.tan(lock)],
        [['v'], p.max_acc_abs],
        [['phi'], p.max_steer_vel_abs],
      ],
      bodies: [bodyOf(p.shape, p.size)],
    };
  },
);

export const integrator1 = dynamics({ ...CAR, radius: 0.1, max_vel: 0.5 }, (p) => ({
  dt: p.dt,
  state: POSITION,
  controls: { vx: p.max_vel, vy: p.max_vel },
  position: POSITION,
  derivative(_x, u, dx) {
    dx[0] = u[0];
    dx[1] = u[1];
  },
  jacobians(_x, _u, _fx, fu) {
    fu[0] = fu[3] = 1;
  },
  metric: [[POSITION, 1]],
  rates: POSITION.map((axis) => [[axis], p.max_vel]),
  bodies: [bodyOf(p.shape, p.size, p.radius)],
}));

const INTEGRATOR = { ...CAR, radius: 0.1, max_vel: 1, max_acc: 1, distance_weights: [1, 0.5] };

function doubleIntegrator(position: readonly string[], p: typeof INTEGRATOR): FullDefinition {
  const [velocity, { length: n }] = [position.map((axis) => `v${axis}`), position];
  return {
    dt: p.dt,
    state: [...position, ...velocity],
    controls: Object.fromEntries(position.map((axis) => [`a${axis}`, p.max_acc])),
    bounds: Object.fromEntries(velocity.map((name) => [name, p.max_vel])),
    position,
    derivative(x, u, dx) {
      for (let i = 0; i < n; i++) {
        dx[i] = x[n + i];
        dx[n + i] = u[i];
      }
    },
    step(x, u, h, next) {
      for (let i = 0; i < n; i++) {
        next[i] = x[i] + h * x[n + i];
        next[n + i] = x[n + i] + h * u[i];
      }
    },
    jacobians(_x, _u, fx, fu) {
      for (let i = 0; i < n; i++) fx[2 * n * i + n + i] = fu[n * (n + i) + i] = 1;
    },
    metric: [position, velocity].map((group, i) => [group, p.distance_weights[i]]),
    rates: [
      [position, p.max_vel],
      [velocity, p.max_acc],
    ],
    bodies: [bodyOf(p.shape, p.size, p.radius)],
  };
}

export const integrator2 = dynamics(INTEGRATOR, (p) => doubleIntegrator(POSITION, p));
export const integrator3d = dynamics({ ...INTEGRATOR, max_vel: 0.5, max_acc: 2 }, (p) =>
  doubleIntegrator([...POSITION, 'z'], p),
);
