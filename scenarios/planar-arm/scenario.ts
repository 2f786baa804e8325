import { defineScenario, ode, type Shape } from 'droplab';

const LINK = 0.5; // m
const FRICTION = 0.1; // 1/s
const GOAL = { x: 0, y: 1 };

function link(color: string): Shape[] {
  return [
    { kind: 'cylinder', radius: 0.055, length: 0.09, rotation: [Math.PI / 2, 0, 0], color: '#475569' },
    { kind: 'capsule', radius: 0.03, length: LINK, position: [0, 0, LINK / 2], color },
  ];
}

export default defineScenario({
  name: 'planar-arm',
  description: 'Bring the tip of a two-link arm from straight down to a goal straight above.',
  state: ['dq1', 'dq2', 'q1', 'q2'],
  angles: ['q1', 'q2'],
  velocities: { q1: 'dq1', q2: 'dq2' },
  actions: { u1: 2, u2: 2 },
  units: { dq1: 'rad/s', dq2: 'rad/s', u1: 'N·m', u2: 'N·m' },
  dt: 0.1,
  duration: 4,
  initialState: [0, 0, Math.PI, 0],
  featureScale: [5, 5, 1, 1, 1, 1],

  plant: ode((x, u, dx) => {
    dx[0] = u[0] - FRICTION * x[0];
    dx[1] = u[1] - FRICTION * x[1];
    dx[2] = x[0];
    dx[3] = x[1];
  }),

  reward(_from, _action, to) {
    const x = LINK * (Math.sin(to[2]) + Math.sin(to[2] + to[3]));
    const y = LINK * (Math.cos(to[2]) + Math.cos(to[2] + to[3]));
    return -Math.sqrt((x - GOAL.x) ** 2 + (y - GOAL.y) ** 2);
  },
  solvedAt: -25,
  settings: { episodes: 5, exploration: 'policy' },

  view: {
    camera: { position: [0.8, -3.6, 0.6], target: [0, 0, 0] },
    bodies: [
      {
        name: 'goal',
        role: 'goal',
        position: [GOAL.x, 0, GOAL.y],
        shapes: [{ kind: 'sphere', radius: 0.09 }],
      },
      { name: 'upper', shapes: link('#3b82f6') },
      { name: 'lower', parent: 'upper', position: [0, 0, LINK], shapes: link('#f59e0b') },
      {
        name: 'tip',
        role: 'tip',
        parent: 'lower',
        position: [0, 0, LINK],
        shapes: [{ kind: 'sphere', radius: 0.045, color: '#f59e0b' }],
      },
    ],
    poses: ([, , q1, q2]) => ({ upper: { rotation: [0, q1, 0] }, lower: { rotation: [0, q2, 0] } }),
  },
});
