// A Droplab scenario. It learns as it stands: run it, then change one thing at a time.
import { defineScenario, loadRobot, RobotState, simulate, type Vector, type Vector3 } from 'droplab';

const robot = await loadRobot(new URL('robot.urdf', import.meta.url), { base: 'fixed' });

// The joints that the policy drives, where they start, and how fast they may go. The others are locked.
const JOINTS = [{ name: 'joint', home: 0, speed: 1 }];
const TIP = 'tip';
const GOAL: Vector3 = [0, 0, 0]; // m

const names = JOINTS.map(({ name }) => name);
const arm = new RobotState(robot);
const slots = names.map((name) => arm.indexOf(name));
const tip = new Float64Array(3);

function distanceToGoal(state: Vector): number {
  slots.forEach((slot, i) => (arm.q[slot] = JOINTS[i].home + state[i]));
  arm.applyMimics();
  arm.position(TIP, undefined, tip);
  return Math.hypot(tip[0] - GOAL[0], tip[1] - GOAL[1], tip[2] - GOAL[2]);
}

const atHome = JOINTS.map(() => 0);
const startingDistance = distanceToGoal(atHome);

export default defineScenario({
  name: 'my-scenario',
  description: "Steer the arm's tip to a goal by its joint speeds, and hold it there.",

  // The state is how far each joint is from its home.
  state: names,
  initialState: atHome,
  featureScale: JOINTS.map(({ speed }) => speed), // a neural policy's inputs are divided by these
  actions: Object.fromEntries(JOINTS.map(({ name, speed }) => [`${name} speed`, speed])),
  dt: 0.1, // seconds for which each action is held
  duration: 3, // seconds per episode

  plant: simulate({
    robot,
    joints: names,
    actuator: 'velocity', // or 'force', 'position', 'acceleration'; the state then needs the velocities too
    getState: ({ q }) => JOINTS.map(({ name, home }) => q[name][0] - home),
    setState: (state) => ({
      q: Object.fromEntries(JOINTS.map(({ name, home }, i) => [name, home + state[i]])),
    }),
    // objects: [floor()],
    goal: GOAL,
    tip: TIP,
  }),

  // Standing still returns -30, and a direct move about -4.
  reward: (_from, _action, to) => -distanceToGoal(to) / startingDistance,
  solvedAt: -6,

  // The learner chooses the kinds of policy and model, and says why. 'neural' is the policy of Black-DROPS.
  policy: 'auto',
  // Recommended settings; flags override them.
  settings: { episodes: 5 },
});
