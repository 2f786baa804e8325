import { DroplabError, type Vector, type Vector3 } from 'droplab';
import { defineArmScenario, type JointPose, type Twin, type TwinJoint } from 'droplab/hardware';

const DT = 0.2; // s
const STEPS = 20;
/** Of each joint on the way to the goal, the first that fits: in rad, and a tenth of that in m. */
const MOVES = [0.6, 0.45, 0.3, 0.15];
/** At the actions' bounds, the goal is this many seconds away. */
const SECONDS_TO_GOAL = 1.2;
const TOLERANCE = 0.02; // m
/** The least that it costs to end further from the goal than that. No solved episode can afford it. */
const MISS = 6;
/** Seconds for which a joint runs on once the episode is over, so a tip that only swings through the goal has missed. */
const COAST = 0.1;
/** Per step of the second half, for one joint at full speed. Without it a policy may chatter, which carries over badly. */
const UNREST = 0.2;

function distance(a: ArrayLike<number>, b: ArrayLike<number>): number {
  return Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);
}

/** It keeps rising beyond the tolerance, or a near miss would have no reason to come nearer. */
function costOfEnding(miss: number): number {
  return MISS * (miss < TOLERANCE ? (miss / TOLERANCE) ** 2 : 2 - TOLERANCE / miss);
}

function moveOf({ unit, speed }: TwinJoint, move: number): number {
  return Math.min(unit === 'm' ? move / 10 : move, speed * SECONDS_TO_GOAL);
}

/** A goal that the joints can safely reach from home, and for which each of them is needed as much as can be. */
function chooseGoal(twin: Twin, joints: readonly TwinJoint[]): { goal: Vector3; move: number } {
  const start = twin.tipAt({});
  for (const move of MOVES) {
    const poses = joints.reduce<JointPose[]>(
      (partial, joint) =>
        [1, -1]
          .map((sign) => joint.home + sign * moveOf(joint, move))
          .filter((position) => position >= joint.low && position <= joint.high)
          .flatMap((position) => partial.map((pose) => ({ ...pose, [joint.name]: position }))),
      [{}],
    );
    const goals = poses.filter((pose) => twin.canMove({}, pose)).map((pose) => twin.tipAt(pose));
    // The highest of the far ones: a first policy then has the least reason to visit the table.
    const furthest = Math.max(...goals.map((goal) => distance(goal, start)));
    const goal = goals
      .filter((each) => distance(each, start) >= 0.8 * furthest)
      .sort((a, b) => b[2] - a[2])
      .at(0);
    if (goal && furthest > 2 * TOLERANCE) return { goal, move };
  }
  throw new DroplabError({
    kind: 'input',
    place: twin.name,
    cause: 'has no room to reach from its home pose',
    remedy: "Choose a more open home in the arm's file.",
  });
}

export default defineArmScenario((twin) => {
  const start = twin.tipAt({});
  const movesTip = ({ name, low, high }: TwinJoint): boolean =>
    [low, high].some((end) => distance(twin.tipAt({ [name]: end }), start) > TOLERANCE);
  const joints = twin.joints.filter((joint) => !joint.grips && movesTip(joint)).slice(0, 3);
  const names = joints.map(({ name }) => name);
  const { goal, move } = chooseGoal(twin, joints);
  const speeds = joints.map((joint) => moveOf(joint, move) / SECONDS_TO_GOAL);
  const [kinematics, tip, startingDistance] = [
    twin.stateOf(names),
    new Float64Array(3),
    distance(start, goal),
  ];
  const distanceToGoal = (state: Vector, secondsLater = 0): number => {
    for (let i = 0; i < names.length; i++)
      kinematics.q[i] = state[names.length + i] + secondsLater * state[i];
    return distance(kinematics.position(twin.tip, undefined, tip), goal);
  };

  return {
    name: 'arm-reach',
    description:
      "Steer an arm's tip to a goal by three joint speeds: on its simulated twin, or on the arm itself.",
    // A servo trails its goal, so where it goes next depends on how fast it is already going.
    state: [...names.map((name) => `${name} velocity`), ...names],
    velocities: Object.fromEntries(names.map((name) => [name, `${name} velocity`])),
    initialState: [...joints.map(() => 0), ...joints.map(({ home }) => home)],
    actions: Object.fromEntries(names.map((name, i) => [`${name} speed`, speeds[i]])),
    units: Object.fromEntries(
      joints.flatMap(({ name, unit }) => [
        [name, unit],
        [`${name} velocity`, `${unit}/s`],
        [`${name} speed`, `${unit}/s`],
      ]),
    ),
    policyInput: (state) => joints.map(({ home }, i) => state[names.length + i] - home),
    policyInputNames: joints.map(({ name, home }) => `${name} - (${home})`),
    featureScale: joints.map((joint) => moveOf(joint, move)),
    dt: DT,
    duration: STEPS * DT,
    plant: twin.plant({ joints: names, velocities: true, goal }),

    // A direct move returns about -3, and standing still -31.
    reward(_from, action, to, { step }) {
      const miss = distanceToGoal(to);
      const finalMiss = step === STEPS - 1 ? Math.max(miss, distanceToGoal(to, COAST)) : 0;
      let unrest = 0;
      if (step >= STEPS / 2) for (let i = 0; i < speeds.length; i++) unrest += (action[i] / speeds[i]) ** 2;
      return -miss / startingDistance - UNREST * unrest - costOfEnding(finalMiss);
    },
    solvedAt: -MISS,
    settings: { episodes: 7, hiddenNeurons: 5, effort: 0.5 },
  };
});
