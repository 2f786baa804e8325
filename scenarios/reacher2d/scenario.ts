import { defineScenario, loadRobot, rigidBody, RobotState, simulate } from 'droplab';

// The file has y up, as DART's do. A quarter turn lays the arm on the table.
const robot = await loadRobot(new URL('reacher2d.skel', import.meta.url), {
  basePose: { position: [0, 0, 0.012], rotation: [Math.PI / 2, 0, 0] },
});
const table = rigidBody(
  'table',
  { kind: 'box', size: [0.56, 0.56, 0.01], color: [0.72, 0.75, 0.8, 1] },
  { position: [0, 0, -0.005] },
);
const GOAL = [0.1, 0.1, 0.012] as const;
const arm = new RobotState(robot);

export default defineScenario({
  name: 'reacher2d',
  description:
    'Bring the tip of a heavily damped arm to a goal in half a second, without being told the reward.',
  state: ['dq1', 'dq2', 'q1', 'q2'],
  angles: ['q1', 'q2'],
  velocities: { q1: 'dq1', q2: 'dq2' },
  actions: { u1: 50, u2: 50 },
  units: { dq1: 'rad/s', dq2: 'rad/s', u1: 'N·m', u2: 'N·m' },
  dt: 0.01,
  duration: 0.5,
  initialState: [0, 0, 0, 0],
  featureScale: [30, 70, 1, 1, 1, 1],

  plant: simulate({
    robot,
    actuator: 'force',
    step: 0.001,
    objects: [table],
    goal: GOAL,
    camera: { position: [0.2, -0.55, 0.65], target: [0.03, 0, 0] },
  }),

  reward(_from, _action, to) {
    arm.q.set(to.slice(2));
    const [x, y] = arm.position('tip');
    return -Math.hypot(x - GOAL[0], y - GOAL[1]);
  },
  learnedReward: { input: (_from, _action, to) => [to[2], to[3]], inputNames: ['q1', 'q2'], prior: -1 },
  solvedAt: -1,
  settings: { randomEpisodes: 2, episodes: 15, exploration: 'policy', boundary: 1 },
});
