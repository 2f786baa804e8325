import { cross } from '../../math/pose.ts';
import { scaled3, vector3, type Vector3 } from '../../math/rotations.ts';
import { sum } from '../../math/statistics.ts';
import { addScaled, dot, norm, range, type Vector } from '../../math/vectors.ts';
import { AIRFRAME, axesOf, mixed, mixerOf, writeProduct, writeSpin, writeThrust } from './airframe.ts';
import { dynamics, GRAVITY, type FullDefinition } from './definition.ts';

// A point mass on cables. c is the unit vector from a vehicle to the load, and w its angular velocity.
// The equations are Dynobench's, which are not those of rigid cables in every term.

const UNPLANNABLE = 'carries a payload, which can be stepped, checked and viewed, but not planned for';

function bounded(
  names: readonly string[],
  bound: number | readonly [number, number],
): Record<string, typeof bound> {
  return Object.fromEntries(names.map((name) => [name, bound]));
}

/** Writes q̇ = ½·(ω, 0) ⊗ q and ω̇ for the vehicle at `q`, and returns its thrust. */
function fly(
  x: Float64Array,
  q: number,
  u: Float64Array,
  first: number,
  inertia: Vector,
  mixer: Float64Array,
  dx: Float64Array,
): Vector3 {
  const thrust = new Float64Array(3);
  writeProduct(dx, q, 1, [...scaled3(vector3(x, q + 4), 0.5 / norm(x.subarray(q, q + 4))), 0], 0, x, q);
  writeSpin(dx, q + 4, inertia, mixer, x, q + 4, u, first);
  writeThrust(thrust, 0, mixed(mixer, 0, u, first), x, q);
  return vector3(thrust);
}

function cableAt(x: Float64Array, c: number): Vector3 {
  return scaled3(vector3(x, c), 1 / norm(vector3(x, c)));
}

function unitAt(x: Float64Array, at: number, size: number): Float64Array {
  const part = x.subarray(at, at + size);
  part.set(part.map((value) => value / norm(part)));
  return x;
}

/** The point that far up the cable at `c` from the load. */
function upCable(x: Float64Array, c: number, distance: number): Vector3 {
  return vector3(addScaled(vector3(x), -distance, vector3(x, c)));
}

export const singlePayload = dynamics(
  { ...AIRFRAME, m: 0.034, m_payload: 0.0054, l_payload: 0.5 },
  (p): FullDefinition => {
    const { m, l_payload: l } = p;
    const [total, state] = [
      m + p.m_payload,
      [
        ...axesOf(''),
        ...axesOf('c'),
        ...axesOf('v'),
        ...axesOf('cw'),
        ...axesOf('q', 'xyzw'),
        ...axesOf('w'),
      ],
    ];
    const mixer = mixerOf((total * GRAVITY) / 4, p);

    function derivative(x: Float64Array, u: Float64Array, dx: Float64Array): void {
      const [c, w, thrust] = [cableAt(x, 3), vector3(x, 9), fly(x, 12, u, 0, p.J_v, mixer, dx)];
      const pull = scaled3(c, (dot(c, thrust) - m * l * dot(w, w)) / total);
      dx.set([
        ...vector3(x, 6),
        ...cross(w, c),
        pull[0],
        pull[1],
        pull[2] - GRAVITY,
        ...scaled3(cross(c, thrust), -1 / m),
      ]);
    }

    return {
      dt: p.dt,
      state,
      controls: bounded(axesOf('f', '1234'), [0, p.max_f]),
      idle: [1, 1, 1, 1],
      bounds: {
        ...bounded(axesOf('v'), p.max_vel),
        ...bounded([...axesOf('cw'), ...axesOf('w')], p.max_angular_vel),
      },
      position: axesOf(''),
      units: [axesOf('c'), axesOf('q', 'xyzw')],
      derivative,
      // Unlike a team's, it normalises the quaternion before the step too.
      step(x, u, h, next) {
        derivative(x, u, next);
        next.set(unitAt(x.slice(), 12, 4).map((value, i) => value + h * next[i]));
        unitAt(unitAt(next, 3, 3), 12, 4);
      },
      distance: (x, y) => norm(x.map((value, i) => value - y[i])),
      bodies: [
        { kind: 'sphere', radius: 0.2 },
        { kind: 'sphere', radius: 0.05 },
        { kind: 'capsule', radius: 0.05 },
      ],
      place(x, put) {
        put.at(...upCable(x, 3, l));
        put.at(...vector3(x));
        put.between(vector3(x), upCable(x, 3, l));
      },
      unplannable: UNPLANNABLE,
    };
  },
);

const TEAM = {
  point_mass: true as boolean,
  num_robots: 2,
  m_payload: 0.0054,
  col_size_robot: 0.1,
  m: [0.034],
  l_payload: [0.5],
  size: [0.4],
};
const [J_vx, J_vy, J_vz] = AIRFRAME.J_v.map((moment) => [moment]);
/** How much a quaternion counts in the distance. */
const TURNING = 0.001;

/** Lists have a value per vehicle, or one for all. */
export const teamPayload = dynamics({ ...AIRFRAME, ...TEAM, J_vx, J_vy, J_vz }, (p): FullDefinition => {
  const vehicles = range(p.num_robots).map((i) => {
    const [m, l, ...inertia] = [p.m, p.l_payload, p.J_vx, p.J_vy, p.J_vz].map(
      (values) => values.at(i) ?? values[0],
    );
    const named = (stem: string, letters?: string): string[] =>
      axesOf(stem, letters).map((name) => `${name}${i + 1}`);
    const names = {
      c: named('c'),
      w: named('cw'),
      q: named('q', 'xyzw'),
      spin: named('w'),
      controls: named('f', 'abcd'),
    };
    return {
      m,
      l,
      inertia,
      names,
      mixer: mixerOf((m * GRAVITY) / 4, p),
      c: 6 + 6 * i,
      q: 6 + 6 * p.num_robots + 7 * i,
    };
  });
  const total = p.m_payload + sum(vehicles.map(({ m }) => m));
  const all = (...keys: (keyof (typeof vehicles)[number]['names'])[]): string[] =>
    vehicles.flatMap(({ names }) => keys.flatMap((key) => names[key]));
  const state = [...axesOf(''), ...axesOf('v'), ...all('c', 'w'), ...all('q', 'spin')];
  const weights = state.map((name) => (all('q').includes(name) ? TURNING : 1));
  return {
    dt: p.dt,
    state,
    controls: bounded(all('controls'), [0, p.max_f]),
    idle: all('controls').map(() => 1),
    bounds: { ...bounded(axesOf('v'), p.max_vel), ...bounded(all('w', 'spin'), p.max_angular_vel) },
    position: axesOf(''),
    units: vehicles.flatMap(({ names }) => [names.c, names.q]),
    derivative(x, u, dx) {
      const thrusts = vehicles.map(({ q, inertia, mixer }, i) => fly(x, q, u, 4 * i, inertia, mixer, dx));
      const pulls = vehicles.map(({ m, l, c }, i) =>
        addScaled(thrusts[i], -m * l * dot(vector3(x, c + 3), vector3(x, c + 3)), cableAt(x, c)),
      );
      const pull = pulls.reduce(
        (together: number[], each) => addScaled(together, 1 / total, each),
        [0, 0, 0],
      );
      dx.set([...vector3(x, 3), pull[0], pull[1], pull[2] - GRAVITY]);
      vehicles.forEach(({ m, l, c }, i) =>
        dx.set(
          [
            ...cross(vector3(x, c + 3), cableAt(x, c)),
            ...scaled3(cross(cableAt(x, c), vector3(addScaled(pull, -1 / m, thrusts[i]))), 1 / l),
          ],
          c,
        ),
      );
    },
    distance: (x, y) => norm(x.map((value, i) => weights[i] * (value - y[i]))),
    bodies: [
      { kind: 'sphere', radius: 0.01 },
      ...vehicles.flatMap(
        () =>
          [
            { kind: 'sphere', radius: p.col_size_robot },
            { kind: 'capsule', radius: 0.01 },
          ] as const,
      ),
    ],
    collidesWithItself: true,
    // Only the middle fifth of a cable collides.
    place(x, put) {
      put.at(...vector3(x));
      for (const { c, l } of vehicles) {
        put.at(...upCable(x, c, l));
        put.between(upCable(x, c, 0.4 * l), upCable(x, c, 0.6 * l));
      }
    },
    unplannable: UNPLANNABLE,
  };
});
