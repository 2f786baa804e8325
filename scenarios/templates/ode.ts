// A Droplab scenario. It learns as it stands: run it, then change one thing at a time.
import { defineScenario, ode } from 'droplab';

const MASS = 1; // kg
const STIFFNESS = 1.5; // N/m
const DAMPING = 0.2; // N·s/m
const GOAL = 1; // m

export default defineScenario({
  name: 'my-scenario',
  description: 'Pull a mass on a spring to a goal, and hold it there.',

  // The state, in the order in which every function below sees it.
  state: ['position', 'velocity'],
  velocities: { position: 'velocity' }, // which state is the rate of which
  // angles: ['theta'], // these states reach the model and the policy as cos and sin
  actions: { force: 3 }, // a bound, or [low, high]
  units: { position: 'm', velocity: 'm/s', force: 'N' },

  dt: 0.1, // seconds for which each action is held
  duration: 3, // seconds per episode
  initialState: (random) => [random.normal(0, 0.01), 0],
  observationNoise: 0.002, // a standard deviation
  featureScale: [1, 2], // a neural policy's inputs are divided by these

  // The robot. The learner never sees these equations, only what they do.
  plant: ode((x, u, dx) => {
    dx[0] = x[1];
    dx[1] = (u[0] - STIFFNESS * x[0] - DAMPING * x[1]) / MASS;
  }),

  // The reward of one step. An episode's return is the sum over its steps.
  reward: (_from, _action, to) => -Math.abs(to[0] - GOAL),
  solvedAt: -6.5,

  // The learner chooses the kinds of policy and model, and says why. 'neural' is the policy of Black-DROPS.
  policy: 'auto',
  // Recommended settings; flags override them.
  settings: { episodes: 5 },

  // What the lab draws, in metres with z up.
  view: {
    bodies: [
      { name: 'rail', role: 'scenery', shapes: [{ kind: 'box', size: [3, 0.02, 0.02], color: '#94a3b8' }] },
      { name: 'goal', role: 'goal', position: [GOAL, 0, 0], shapes: [{ kind: 'sphere', radius: 0.17 }] },
      { name: 'mass', role: 'tip', shapes: [{ kind: 'box', size: [0.18, 0.18, 0.18], color: '#3b82f6' }] },
    ],
    poses: ([position]) => ({ mass: { position: [position, 0, 0] } }),
  },
});
