import {
  buildRobot,
  computedTorque,
  controllerPolicy,
  defineScenario,
  RobotState,
  simulate,
  withFrame,
  type Robot,
} from 'droplab';

const DT = 0.05;
const LENGTH = 0.4;
const GOAL = [0.5, 0, 0.6] as const;

/** Two links that hang from a shoulder, with that many kilograms in the hand. */
function armWith(load: number): Robot {
  const rod = { kind: 'capsule', radius: 0.025, length: LENGTH, position: [0, 0, -LENGTH / 2] } as const;
  const hinge = { type: 'revolute', axis: [0, -1, 0], damping: 0.1, armature: 0.05 } as const;
  const arm = buildRobot('arm', [
    { name: 'upper', mass: 1, joint: { ...hinge, name: 'shoulder', position: [0, 0, 0.9] }, shapes: [rod] },
    {
      name: 'lower',
      parent: 'upper',
      mass: 0.7,
      joint: { ...hinge, name: 'elbow', position: [0, 0, -LENGTH] },
      shapes: [rod],
    },
    {
      name: 'load',
      parent: 'lower',
      mass: load,
      joint: { type: 'fixed', position: [0, 0, -LENGTH] },
      shapes: [{ kind: 'sphere', radius: 0.05 }],
    },
  ]);
  return withFrame(arm, 'hand', 'load');
}

const kinematics = new RobotState(armWith(0));

export default defineScenario({
  name: 'tuned-gains',
  description:
    'Tune the gains and targets of a computed-torque controller, which does not know of the load in its hand.',
  state: ['dq1', 'dq2', 'q1', 'q2'],
  velocities: { q1: 'dq1', q2: 'dq2' },
  actions: { u1: 12, u2: 6 },
  units: { dq1: 'rad/s', dq2: 'rad/s', q1: 'rad', q2: 'rad', u1: 'N·m', u2: 'N·m' },
  dt: DT,
  duration: 2,
  initialState: [0, 0, 0, 0],
  observationNoise: 0.002,
  plant: simulate({ robot: armWith(0.4), goal: GOAL, tip: 'hand' }),

  policy: controllerPolicy({
    robot: armWith(0),
    dt: DT,
    parameters: { stiffness: [4, 200], damping: [2, 25], shoulder: [-2, 2], elbow: [-3, 3] },
    controller: ({ stiffness, damping, shoulder, elbow }) =>
      computedTorque({ stiffness, damping, target: { shoulder, elbow } }),
  }),

  reward(_from, _action, to) {
    kinematics.q.set(to.slice(2));
    const [x, , z] = kinematics.position('hand');
    return -Math.hypot(x - GOAL[0], z - GOAL[2]);
  },
  solvedAt: -4,
  settings: { episodes: 6, exploration: 'policy', boundary: 3, effort: 0.1 },
});
