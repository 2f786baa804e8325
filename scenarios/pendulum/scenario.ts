import { defineScenario, ode } from 'droplab';

const MASS = 1; // kg
const LENGTH = 1; // m
const FRICTION = 0.01; // N·m·s
const GRAVITY = 9.82; // m/s²

export default defineScenario({
  name: 'pendulum',
  description: 'Swing a pendulum upright with a motor too weak to lift it, and hold it there.',
  state: ['dtheta', 'theta'], // the rod hangs at theta = 0
  angles: ['theta'],
  velocities: { theta: 'dtheta' },
  actions: { torque: 2.5 },
  units: { dtheta: 'rad/s', torque: 'N·m' },
  dt: 0.1,
  duration: 4,
  initialState: [0, 0],
  featureScale: [10, 1, 1],

  plant: ode((x, u, dx) => {
    const weight = 0.5 * MASS * GRAVITY * LENGTH * Math.sin(x[1]);
    dx[0] = (u[0] - FRICTION * x[0] - weight) / ((MASS * LENGTH * LENGTH) / 3);
    dx[1] = x[0];
  }),

  reward: (_from, _action, to) => Math.exp(-4 * (1 + Math.cos(to[1]))),
  solvedAt: 24,
  settings: { episodes: 15 },

  view: {
    camera: { position: [0.8, -3.6, 0.6], target: [0, 0, 0] },
    bodies: [
      {
        name: 'motor',
        role: 'scenery',
        shapes: [
          {
            kind: 'cylinder',
            radius: 0.1,
            length: 0.2,
            position: [0, 0.13, 0],
            rotation: [Math.PI / 2, 0, 0],
            color: '#3b82f6',
          },
        ],
      },
      { name: 'goal', role: 'goal', position: [0, 0, LENGTH], shapes: [{ kind: 'sphere', radius: 0.1 }] },
      {
        name: 'rod',
        shapes: [
          { kind: 'capsule', radius: 0.03, length: LENGTH, position: [0, 0, -LENGTH / 2], color: '#f59e0b' },
        ],
      },
      {
        name: 'tip',
        role: 'tip',
        parent: 'rod',
        position: [0, 0, -LENGTH],
        shapes: [{ kind: 'sphere', radius: 0.05, color: '#f59e0b' }],
      },
    ],
    poses: ([, theta]) => ({ rod: { rotation: [0, -theta, 0] } }),
  },
});
