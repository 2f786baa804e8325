import { AIRFRAME, axesOf, mixed, mixerOf, writeProduct, writeSpin, writeThrust } from './airframe.ts';
import { dynamics, GRAVITY } from './definition.ts';

const [POSITION, ROTATION, VELOCITY, SPIN] = [axesOf(''), axesOf('q', 'xyzw'), axesOf('v'), axesOf('w')];
/** Where those begin in the state, and its size. */
const [Q, V, W, N] = [3, 7, 10, 13];
/** N·m per unit of control, without motor control. */
const TORQUE = 20;

/** Below this square of an angle, the two series are exact to rounding, and much quicker than the functions. */
const SMALL = 0.01;

function sincOfRoot(z: number): number {
  return z < SMALL
    ? 1 + z * (-1 / 6 + z * (1 / 120 + z * (-1 / 5_040 + z * (1 / 362_880))))
    : Math.sin(Math.sqrt(z)) / Math.sqrt(z);
}

function cosOfRoot(z: number): number {
  return z < SMALL
    ? 1 + z * (-1 / 2 + z * (1 / 24 + z * (-1 / 720 + z * (1 / 40_320))))
    : Math.cos(Math.sqrt(z));
}

/** Its derivative has 12 entries: v, ω, v̇ and ω̇. A step turns the quaternion exactly. */
export const quad3d = dynamics(
  {
    ...AIRFRAME,
    m: 0.034,
    shape: 'sphere',
    size: [0.4],
    u_lb: [0, -2, -2, -2],
    u_ub: [1.5, 2, 2, 2],
    distance_weights: [1, 1, 0.1, 0.1],
  },
  (p) => {
    const { m, J_v: inertia } = p;
    const mixer = p.motor_control
      ? mixerOf((m * GRAVITY) / 4, p)
      : Float64Array.from({ length: 16 }, (_, i) => (i === 0 ? m * GRAVITY : i % 5 === 0 ? TORQUE : 0));
    /** Accelerations per unit of control, and the gyroscopic terms of Euler's equations. */
    const gains = mixer.map((entry, i) => entry / (i < 4 ? m : inertia[(i >> 2) - 1]));
    const coupling = Float64Array.from(
      inertia,
      (own, i) => (inertia[(i + 1) % 3] - inertia[(i + 2) % 3]) / own,
    );
    const [unit, turn, change] = [4, 4, 4].map((length) => new Float64Array(length));

    /** Fills `unit`, and returns the quaternion's length. */
    function normalise(x: Float64Array): number {
      const length = Math.sqrt(x[Q] * x[Q] + x[Q + 1] * x[Q + 1] + x[Q + 2] * x[Q + 2] + x[Q + 3] * x[Q + 3]);
      const inverse = 1 / length;
      for (let i = 0; i < 4; i++) unit[i] = x[Q + i] * inverse;
      return length;
    }

    /** Fills `turn` with (s·ω, cos(‖ω‖·h/2)), and returns s. */
    function turnFor(x: Float64Array, h: number): number {
      const squared = ((x[W] * x[W] + x[W + 1] * x[W + 1] + x[W + 2] * x[W + 2]) * h * h) / 4;
      const s = (h / 2) * sincOfRoot(squared);
      turn[0] = s * x[W];
      turn[1] = s * x[W + 1];
      turn[2] = s * x[W + 2];
      turn[3] = cosOfRoot(squared);
      return s;
    }

    /** Adds `scale` times the rows of v̇ and ω̇, from row `row` on. */
    function addRows(
      x: Float64Array,
      u: Float64Array,
      scale: number,
      a: Float64Array,
      b: Float64Array,
      row: number,
    ): void {
      const gain = (2 * scale * mixed(mixer, 0, u, 0)) / (m * normalise(x));
      const [qx, qy, qz, qw] = [unit[0], unit[1], unit[2], unit[3]];
      const slopes = [qz, qw, qx, qy, -qw, qz, qy, -qx, -qx, -qy, qz, qw];
      writeThrust(change, 0, 1, x, Q);
      for (let i = 0; i < 3; i++) {
        const [j, k] = [(i + 1) % 3, (i + 2) % 3];
        for (let column = 0; column < 4; column++) {
          a[(row + i) * N + Q + column] += gain * (slopes[4 * i + column] - change[i] * unit[column]);
          b[(row + i) * 4 + column] = scale * change[i] * gains[column];
          b[(row + 3 + i) * 4 + column] = scale * gains[4 * (i + 1) + column];
        }
        const gyroscopic = scale * coupling[i];
        a[(row + 3 + i) * N + W + j] += gyroscopic * x[W + k];
        a[(row + 3 + i) * N + W + k] += gyroscopic * x[W + j];
      }
    }

    return {
      dt: p.dt,
      state: [...POSITION, ...ROTATION, ...VELOCITY, ...SPIN],
      controls: Object.fromEntries(
        (p.motor_control ? axesOf('f', '1234') : ['thrust', ...axesOf('t')]).map((name, i) => [
          name,
          p.motor_control ? [0, p.max_f] : [p.u_lb[i], p.u_ub[i]],
        ]),
      ),
      idle: p.motor_control ? [1, 1, 1, 1] : [1, 0, 0, 0],
      bounds: Object.fromEntries([
        ...VELOCITY.map((name) => [name, p.max_vel] as const),
        ...SPIN.map((name) => [name, p.max_angular_vel] as const),
      ]),
      position: POSITION,
      velocity: VELOCITY,
      units: [ROTATION],
      derivativeSize: 12,
      derivative(x, u, dx) {
        dx.set(x.subarray(V));
        writeThrust(dx, 6, mixed(gains, 0, u, 0), x, Q);
        dx[8] -= GRAVITY;
        writeSpin(dx, 9, inertia, mixer, x, W, u, 0);
      },
      jacobians(x, u, fx, fu) {
        for (let i = 0; i < 6; i++) fx[i * N + V + i] = 1;
        addRows(x, u, 1, fx, fu, 6);
      },
      // Written out, since it is the planners' inner loop: a call that is not inlined boxes each number.
      step(x, u, h, next) {
        const inverse = 1 / Math.sqrt(x[3] * x[3] + x[4] * x[4] + x[5] * x[5] + x[6] * x[6]);
        const qx = x[3] * inverse;
        const qy = x[4] * inverse;
        const qz = x[5] * inverse;
        const qw = x[6] * inverse;
        const wx = x[10];
        const wy = x[11];
        const wz = x[12];
        const squared = 0.25 * h * h * (wx * wx + wy * wy + wz * wz);
        const s = 0.5 * h * sincOfRoot(squared);
        const c = cosOfRoot(squared);
        const lift = h * (gains[0] * u[0] + gains[1] * u[1] + gains[2] * u[2] + gains[3] * u[3]);
        next[0] = x[0] + h * x[7];
        next[1] = x[1] + h * x[8];
        next[2] = x[2] + h * x[9];
        next[3] = c * qx + s * (qw * wx + qy * wz - qz * wy);
        next[4] = c * qy + s * (qw * wy + qz * wx - qx * wz);
        next[5] = c * qz + s * (qw * wz + qx * wy - qy * wx);
        next[6] = c * qw - s * (qx * wx + qy * wy + qz * wz);
        next[7] = x[7] + 2 * lift * (qx * qz + qw * qy);
        next[8] = x[8] + 2 * lift * (qy * qz - qw * qx);
        next[9] = x[9] + lift * (1 - 2 * (qx * qx + qy * qy)) - h * GRAVITY;
        next[10] = wx + h * (coupling[0] * wy * wz + mixed(gains, 1, u, 0));
        next[11] = wy + h * (coupling[1] * wz * wx + mixed(gains, 2, u, 0));
        next[12] = wz + h * (coupling[2] * wx * wy + mixed(gains, 3, u, 0));
      },
      stepJacobians(x, u, h, a, b) {
        for (let i = 0; i < N; i++) a[i * (N + 1)] = 1;
        for (let i = 0; i < 3; i++) a[i * N + V + i] = h;
        addRows(x, u, h, a, b, V);
        const [length, s] = [normalise(x), turnFor(x, h)];
        const squared = x[W] * x[W] + x[W + 1] * x[W + 1] + x[W + 2] * x[W + 2];
        const bend = squared * h * h > 1e-8 ? ((h * turn[3]) / 2 - s) / squared : -(h ** 3) / 24;
        for (let column = 0; column < 4; column++) {
          for (let i = 0; i < 4; i++) change[i] = (Number(i === column) - unit[i] * unit[column]) / length;
          writeProduct(a, Q * N + Q + column, N, change, 0, turn, 0);
          if (column === 3) continue;
          for (let i = 0; i < 3; i++) change[i] = bend * x[W + i] * x[W + column] + (i === column ? s : 0);
          change[3] = (-h * s * x[W + column]) / 2;
          writeProduct(a, Q * N + W + column, N, unit, 0, change, 0);
        }
      },
      metric: [POSITION, ROTATION, VELOCITY, SPIN].map((group, i) => [group, p.distance_weights[i]]),
      rates: [
        [POSITION, p.max_vel],
        [ROTATION, p.max_angular_vel],
        [VELOCITY, p.max_acc],
        [SPIN, p.max_angular_acc],
      ],
      bodies: [{ kind: 'sphere', radius: p.size[0] }],
    };
  },
);
