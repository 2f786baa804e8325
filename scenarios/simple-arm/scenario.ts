import { defineScenario, floor, loadRobot, RobotState, simulate } from 'droplab';

const robot = await loadRobot(new URL('simple-arm.urdf', import.meta.url));
const arm = new RobotState(robot);
const REWARD_WIDTH = 0.2; // m
const JOINTS = ['q1', 'q2', 'q3', 'q4'];

function tipAt(q: readonly number[]): [number, number, number] {
  arm.q.set(q);
  const [x, y, z] = arm.position('tip');
  return [x, y, z];
}

const GOAL = tipAt([Math.PI / 4, Math.PI / 8, Math.PI / 8, Math.PI / 8]);

export default defineScenario({
  name: 'simple-arm',
  description: "Steer a four-joint arm's tip to a goal by its joint speeds, without being told the reward.",
  state: JOINTS,
  angles: JOINTS,
  actions: { dq1: 1, dq2: 1, dq3: 1, dq4: 1 },
  units: { dq1: 'rad/s', dq2: 'rad/s', dq3: 'rad/s', dq4: 'rad/s' },
  dt: 0.1,
  duration: 4,
  initialState: [0, 0, 0, 0],

  // Without limits, as in the original: DART ignores them under velocity control.
  plant: simulate({
    robot,
    actuator: 'velocity',
    limits: false,
    objects: [floor()],
    goal: GOAL,
    camera: { position: [1.7, -1.3, 1.1], target: [0.05, 0.05, 0.4] },
  }),

  reward(_from, _action, to) {
    const distance = Math.hypot(...tipAt(to).map((value, axis) => value - GOAL[axis]));
    return Math.exp(-0.5 * (distance / REWARD_WIDTH) ** 2);
  },
  // Poses that were never tried are expected to be middling, not worthless, or the search stays with the first fair one.
  learnedReward: { input: (_from, _action, to) => to, inputNames: JOINTS, prior: 0.5 },
  solvedAt: 34,
  settings: { episodes: 15, exploration: 'policy', boundary: 1 },
});
