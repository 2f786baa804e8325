// A double pendulum after PILCO's: two equal, uniform rods, with a weak motor on each.
import { defineScenario, ode, type Shape } from 'droplab';

const MASS = 0.5; // kg, of each rod
const LENGTH = 0.5; // m, of each rod
const GRAVITY = 9.82; // m/s²
const REWARD_WIDTH = 0.5; // m
/** The outer rod is drawn this many metres in front of the inner one, so that they can pass each other. */
const ROD_SPACING = 0.06;

function rod(color: string): Shape[] {
  return [
    { kind: 'cylinder', radius: 0.045, length: 0.08, rotation: [Math.PI / 2, 0, 0], color: '#475569' },
    { kind: 'capsule', radius: 0.025, length: LENGTH, position: [0, 0, LENGTH / 2], color },
  ];
}

export default defineScenario({
  name: 'double-pendulum',
  description: 'Swing a double pendulum upright with two motors too weak to lift it, and hold it there.',
  state: ['w1', 'w2', 'a1', 'a2'], // both angles are anticlockwise from upright
  angles: ['a1', 'a2'],
  velocities: { a1: 'w1', a2: 'w2' },
  actions: { u1: 2, u2: 2 },
  units: { w1: 'rad/s', w2: 'rad/s', u1: 'N·m', u2: 'N·m' },
  dt: 0.1,
  duration: 3,
  initialState: (random) => [0, 0, Math.PI, Math.PI].map((value) => random.normal(value, 0.01)),
  observationNoise: 0.01,
  featureScale: [10, 15, 1, 1, 1, 1],

  // The accelerations solve M·q̈ = τ. Each action turns its own rod, with no reaction on the other.
  plant: ode(([w1, w2, a1, a2], [u1, u2], dx) => {
    const inertia = MASS * LENGTH * LENGTH;
    const gravityTorque = MASS * GRAVITY * LENGTH;
    const m11 = (4 / 3) * inertia;
    const m12 = 0.5 * inertia * Math.cos(a1 - a2);
    const m22 = inertia / 3;
    const centrifugal = 0.5 * inertia * Math.sin(a1 - a2);
    const torque1 = 1.5 * gravityTorque * Math.sin(a1) - centrifugal * w2 ** 2 + u1;
    const torque2 = 0.5 * gravityTorque * Math.sin(a2) + centrifugal * w1 ** 2 + u2;
    const determinant = m11 * m22 - m12 * m12;
    dx[0] = (m22 * torque1 - m12 * torque2) / determinant;
    dx[1] = (m11 * torque2 - m12 * torque1) / determinant;
    dx[2] = w1;
    dx[3] = w2;
  }),

  reward(_from, _action, to) {
    const across = LENGTH * (Math.sin(to[2]) + Math.sin(to[3]));
    const below = LENGTH * (2 - Math.cos(to[2]) - Math.cos(to[3]));
    return Math.exp((-0.5 * (across * across + below * below)) / (REWARD_WIDTH * REWARD_WIDTH));
  },
  solvedAt: 17,
  policy: 'auto',
  settings: { episodes: 5 },

  view: {
    camera: { position: [0.8, -3.6, 0.6], target: [0, 0, 0] },
    bodies: [
      {
        name: 'stand',
        role: 'scenery',
        shapes: [
          {
            kind: 'cylinder',
            radius: 0.08,
            length: 0.16,
            position: [0, 0.12, 0],
            rotation: [Math.PI / 2, 0, 0],
            color: '#94a3b8',
          },
          { kind: 'box', size: [0.05, 0.05, 1.1], position: [0, 0.16, -0.55], color: '#94a3b8' },
          { kind: 'box', size: [0.5, 0.4, 0.03], position: [0, 0.16, -1.1], color: '#94a3b8' },
        ],
      },
      {
        name: 'goal',
        role: 'goal',
        position: [0, -ROD_SPACING, 2 * LENGTH],
        shapes: [{ kind: 'sphere', radius: 0.09 }],
      },
      { name: 'inner', shapes: rod('#3b82f6') },
      { name: 'outer', parent: 'inner', position: [0, -ROD_SPACING, LENGTH], shapes: rod('#f59e0b') },
      {
        name: 'tip',
        role: 'tip',
        parent: 'outer',
        position: [0, 0, LENGTH],
        shapes: [{ kind: 'sphere', radius: 0.045, color: '#f59e0b' }],
      },
    ],
    poses: ([, , a1, a2]) => ({ inner: { rotation: [0, -a1, 0] }, outer: { rotation: [0, a1 - a2, 0] } }),
  },
});
