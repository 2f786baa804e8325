// A cart with a double pendulum of two equal, uniform rods, after PILCO's.
import { defineScenario, ode, type Shape } from 'droplab';

const CART_MASS = 0.5; // kg
const POLE_MASS = 0.5; // kg, of each pole
const LENGTH = 0.6; // m, of each pole
const FRICTION = 0.1; // N·s/m
const GRAVITY = 9.82; // m/s²
const REWARD_WIDTH = 0.5; // m
/** The poles are drawn these many metres in front of the track, so that they clear the cart and each other. */
const INNER_OFFSET = 0.11;
const OUTER_OFFSET = 0.16;

function pole(color: string): Shape[] {
  return [
    { kind: 'cylinder', radius: 0.04, length: 0.07, rotation: [Math.PI / 2, 0, 0], color: '#475569' },
    { kind: 'capsule', radius: 0.022, length: LENGTH, position: [0, 0, LENGTH / 2], color },
  ];
}

export default defineScenario({
  name: 'cart-double-pole',
  description: 'Push a cart to swing two linked poles up, and balance them over the middle of the track.',
  state: ['x', 'v', 'w1', 'w2', 'a1', 'a2'], // both angles are anticlockwise from upright
  angles: ['a1', 'a2'],
  velocities: { x: 'v', a1: 'w1', a2: 'w2' },
  actions: { force: 20 },
  units: { x: 'm', v: 'm/s', w1: 'rad/s', w2: 'rad/s', force: 'N' },
  dt: 0.05,
  duration: 3,
  initialState: (random) => [0, 0, 0, 0, Math.PI, Math.PI].map((value) => random.normal(value, 0.01)),
  observationNoise: 0.01,
  featureScale: [2, 5, 10, 15, 1, 1, 1, 1],

  // The accelerations of q = (x, a1, a2) solve M·q̈ = f, where f holds every force that does not depend on them.
  plant: ode(([, v, w1, w2, a1, a2], [force], dx) => {
    const moment = POLE_MASS * LENGTH;
    const inertia = moment * LENGTH;
    const m11 = CART_MASS + 2 * POLE_MASS;
    const m12 = -1.5 * moment * Math.cos(a1);
    const m13 = -0.5 * moment * Math.cos(a2);
    const m22 = (4 / 3) * inertia;
    const m23 = 0.5 * inertia * Math.cos(a1 - a2);
    const m33 = inertia / 3;

    const sin1 = Math.sin(a1);
    const sin2 = Math.sin(a2);
    const centrifugal = 0.5 * inertia * Math.sin(a1 - a2);
    const f1 = force - FRICTION * v - moment * (1.5 * w1 ** 2 * sin1 + 0.5 * w2 ** 2 * sin2);
    const f2 = 1.5 * moment * GRAVITY * sin1 - centrifugal * w2 ** 2;
    const f3 = 0.5 * moment * GRAVITY * sin2 + centrifugal * w1 ** 2;

    // M is symmetric, so its inverse is these cofactors over its determinant.
    const c11 = m22 * m33 - m23 * m23;
    const c12 = m13 * m23 - m12 * m33;
    const c13 = m12 * m23 - m22 * m13;
    const c22 = m11 * m33 - m13 * m13;
    const c23 = m12 * m13 - m11 * m23;
    const c33 = m11 * m22 - m12 * m12;
    const determinant = m11 * c11 + m12 * c12 + m13 * c13;
    dx[0] = v;
    dx[1] = (c11 * f1 + c12 * f2 + c13 * f3) / determinant;
    dx[2] = (c12 * f1 + c22 * f2 + c23 * f3) / determinant;
    dx[3] = (c13 * f1 + c23 * f2 + c33 * f3) / determinant;
    dx[4] = w1;
    dx[5] = w2;
  }),

  reward(_from, _action, to) {
    const across = to[0] - LENGTH * (Math.sin(to[4]) + Math.sin(to[5]));
    const below = LENGTH * (2 - Math.cos(to[4]) - Math.cos(to[5]));
    return Math.exp((-0.5 * (across * across + below * below)) / (REWARD_WIDTH * REWARD_WIDTH));
  },
  solvedAt: 28,
  policy: 'auto',
  settings: { episodes: 10 },

  view: {
    camera: { position: [1, -4.7, 0.8], target: [0, 0, 0] },
    bodies: [
      { name: 'track', role: 'scenery', shapes: [{ kind: 'box', size: [12, 0.03, 0.03], color: '#94a3b8' }] },
      {
        name: 'goal',
        role: 'goal',
        position: [0, -OUTER_OFFSET, 2 * LENGTH],
        shapes: [{ kind: 'sphere', radius: 0.09 }],
      },
      { name: 'cart', shapes: [{ kind: 'box', size: [0.36, 0.16, 0.15], color: '#3b82f6' }] },
      { name: 'inner', parent: 'cart', position: [0, -INNER_OFFSET, 0], shapes: pole('#8b5cf6') },
      {
        name: 'outer',
        parent: 'inner',
        position: [0, INNER_OFFSET - OUTER_OFFSET, LENGTH],
        shapes: pole('#f59e0b'),
      },
      {
        name: 'tip',
        role: 'tip',
        parent: 'outer',
        position: [0, 0, LENGTH],
        shapes: [{ kind: 'sphere', radius: 0.045, color: '#f59e0b' }],
      },
    ],
    poses: ([x, , , , a1, a2]) => ({
      cart: { position: [x, 0, 0] },
      inner: { rotation: [0, -a1, 0] },
      outer: { rotation: [0, a1 - a2, 0] },
    }),
  },
});
