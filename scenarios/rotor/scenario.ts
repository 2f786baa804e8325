// A drone with two rotors, which flies in a vertical plane. It starts in the air, and there is no ground.
import { defineScenario, ode, type Shape } from 'droplab';

const MASS = 0.486; // kg
const INERTIA = 0.00383; // kg·m²
const ARM = 0.125; // m, from the centre to each rotor
const DRAG = 0.1; // 1/s
const SPIN_DRAG = 0.5; // 1/s
const GRAVITY = 9.81; // m/s²
const GOAL = { x: 1, z: 1 }; // m
const REWARD_WIDTH = 0.5; // m

function propeller(x: number): Shape[] {
  return [
    { kind: 'cylinder', radius: 0.016, length: 0.05, position: [x, 0, 0.015], color: '#475569' },
    { kind: 'cylinder', radius: 0.08, length: 0.006, position: [x, 0, 0.043], color: '#f59e0b' },
  ];
}

export default defineScenario({
  name: 'rotor',
  description: 'Fly a drone with two rotors 1 m across and 1 m up, and hover there.',
  state: ['x', 'z', 'tilt', 'vx', 'vz', 'spin'], // the tilt is anticlockwise from level
  angles: ['tilt'],
  velocities: { x: 'vx', z: 'vz', tilt: 'spin' },
  actions: { left: [0, 5], right: [0, 5] },
  units: { x: 'm', z: 'm', vx: 'm/s', vz: 'm/s', spin: 'rad/s', left: 'N', right: 'N' },
  dt: 0.05,
  duration: 3,
  initialState: (random) => [0, 0, 0, 0, 0, 0].map((value) => random.normal(value, 0.02)),
  observationNoise: 0.005,
  featureScale: [2, 2, 1, 1, 3, 3, 10],

  plant: ode(([, , tilt, vx, vz, spin], [left, right], dx) => {
    const lift = (left + right) / MASS;
    dx[0] = vx;
    dx[1] = vz;
    dx[2] = spin;
    dx[3] = -lift * Math.sin(tilt) - DRAG * vx;
    dx[4] = lift * Math.cos(tilt) - GRAVITY - DRAG * vz;
    dx[5] = (ARM * (right - left)) / INERTIA - SPIN_DRAG * spin;
  }),

  reward(_from, _action, to) {
    const across = to[0] - GOAL.x;
    const above = to[1] - GOAL.z;
    return Math.exp((-0.5 * (across * across + above * above)) / (REWARD_WIDTH * REWARD_WIDTH));
  },
  solvedAt: 44,
  policy: 'auto',
  settings: { episodes: 5 },

  view: {
    camera: { position: [1, -2.6, 1.1], target: [0.5, 0, 0.5] },
    bodies: [
      {
        name: 'start',
        role: 'scenery',
        shapes: [{ kind: 'sphere', radius: 0.025, color: '#94a3b8', opacity: 0.6 }],
      },
      {
        name: 'goal',
        role: 'goal',
        position: [GOAL.x, 0, GOAL.z],
        shapes: [{ kind: 'sphere', radius: 0.08 }],
      },
      {
        name: 'drone',
        role: 'tip',
        shapes: [
          { kind: 'ellipsoid', size: [0.11, 0.08, 0.06], color: '#3b82f6' },
          { kind: 'box', size: [2 * ARM, 0.018, 0.014], color: '#3b82f6' },
          ...propeller(-ARM),
          ...propeller(ARM),
        ],
      },
    ],
    poses: ([x, z, tilt]) => ({ drone: { position: [x, 0, z], rotation: [0, -tilt, 0] } }),
  },
});
