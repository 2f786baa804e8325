import { defineScenario, ode } from 'droplab';

const CART_MASS = 0.5; // kg
const POLE_MASS = 0.5; // kg
const LENGTH = 0.5; // m
const FRICTION = 0.1; // N·s/m
const GRAVITY = 9.82; // m/s²
const REWARD_WIDTH = 0.25; // m

export default defineScenario({
  name: 'cartpole',
  description: 'Push a cart to swing its pole up, and balance it over the middle of the track.',
  state: ['x', 'dx', 'dtheta', 'theta'], // the pole hangs at theta = 0
  angles: ['theta'],
  velocities: { x: 'dx', theta: 'dtheta' },
  actions: { force: 10 },
  units: { x: 'm', dx: 'm/s', dtheta: 'rad/s', force: 'N' },
  dt: 0.1,
  duration: 4,
  initialState: (random) => [0, 0, 0, 0].map((value) => random.normal(value, 0.001)),
  observationNoise: 0.01,
  featureScale: [5, 5, 10, 1, 1],

  plant: ode((x, u, dx) => {
    const [sin, cos] = [Math.sin(x[3]), Math.cos(x[3])];
    const mass = CART_MASS + POLE_MASS;
    const force = u[0] - FRICTION * x[1];
    const swing = POLE_MASS * LENGTH * x[2] * x[2] * sin;
    const inertia = 4 * mass - 3 * POLE_MASS * cos * cos;
    dx[0] = x[1];
    dx[1] = (2 * swing + 3 * POLE_MASS * GRAVITY * sin * cos + 4 * force) / inertia;
    dx[2] = -(3 * swing * cos + 6 * mass * GRAVITY * sin + 6 * force * cos) / (LENGTH * inertia);
    dx[3] = x[2];
  }),

  reward(_from, _action, to) {
    const across = to[0] + LENGTH * Math.sin(to[3]);
    const below = LENGTH + LENGTH * Math.cos(to[3]);
    return Math.exp((-0.5 * (across * across + below * below)) / (REWARD_WIDTH * REWARD_WIDTH));
  },
  solvedAt: 28,
  settings: { episodes: 15, evaluations: 20 },

  view: {
    camera: { position: [0.7, -2.6, 0.7], target: [0, 0, 0] },
    bodies: [
      { name: 'track', role: 'scenery', shapes: [{ kind: 'box', size: [8, 0.02, 0.02], color: '#94a3b8' }] },
      {
        name: 'goal',
        role: 'goal',
        position: [0, -0.09, LENGTH],
        shapes: [{ kind: 'sphere', radius: 0.06 }],
      },
      { name: 'cart', shapes: [{ kind: 'box', size: [0.3, 0.14, 0.12], color: '#3b82f6' }] },
      {
        name: 'pole',
        parent: 'cart',
        position: [0, -0.09, 0],
        shapes: [
          { kind: 'capsule', radius: 0.016, length: LENGTH, position: [0, 0, -LENGTH / 2], color: '#f59e0b' },
        ],
      },
      {
        name: 'tip',
        role: 'tip',
        parent: 'pole',
        position: [0, 0, -LENGTH],
        shapes: [{ kind: 'sphere', radius: 0.03, color: '#f59e0b' }],
      },
    ],
    poses: ([x, , , theta]) => ({ cart: { position: [x, 0, 0] }, pole: { rotation: [0, -theta, 0] } }),
  },
});
