import {
  ankleStrategy,
  chainTo,
  compose,
  defineScene,
  floor,
  invert,
  mergeRobots,
  restingOn,
  RobotState,
  solveWholeBody,
  stablePd,
  WholeBodyCommand,
  withStart,
  World,
  type JointValues,
  type Robot,
  type SceneRun,
  type Vector3,
} from 'droplab';
import { BIPED, SKATEBOARD } from './models.ts';

/** A biped that faces along x with z up, and stands straight and flat-footed at its start. */
export interface Biped {
  robot: Robot;
  torso: string;
  /** Left, then right. */
  feet: [string, string];
  /** With the knees a little bent. */
  stance: JointValues;
}

/** A board that lies level along x. Each wheel spins on the last axis of its joint. */
export interface Board {
  robot: Robot;
  /** Metres from the ankle down to the deck's origin. */
  drop: number;
}

const GAINS = { stiffness: 1000, damping: 50 };
/** Metres from the ankle to the middle of the sole. */
const AHEAD = 0.05;

/** The pose on the left foot, by inverse kinematics: the sole flat, the weight over it, and the other foot in the air. */
function onOneFoot({ robot, feet: [left, right], stance }: Biped): Robot {
  const state = new RobotState(withStart(robot, stance));
  const [pelvis, standing, other] = [robot.links[0].name, state.pose(left), state.pose(right)];
  const [[x, y], [, , height]] = [standing.position, state.centerOfMass()];
  const lifted = compose(
    invert(state.pose(pelvis)),
    compose({ position: [0, -0.06, 0.1], rotation: [1, 0, 0, 0] }, other),
  );
  const command = new WholeBodyCommand()
    .addCartesianTarget('world', left, standing)
    .setCenterOfMassTarget('world', [x + AHEAD, y, height])
    .addCartesianTarget(pelvis, right, lifted)
    .addCartesianTarget('world', pelvis, { rotation: state.pose(pelvis).rotation });
  const legs = [left, right].flatMap((foot) => chainTo(robot, foot).map(({ joint }) => joint.name));
  return withStart(robot, solveWholeBody(state.robot, command, { joints: [...new Set(legs)] }).q);
}

/** The board becomes part of the skeleton, on an Euler joint under the left foot. */
function onBoard(biped: Biped, { robot: board, drop }: Board): Robot {
  const rider = onOneFoot(biped);
  const foot = new RobotState(rider).pose(biped.feet[0]);
  const position: Vector3 = [foot.position[0] + AHEAD, foot.position[1], foot.position[2] - drop];
  const { rotation } = new RobotState(board).pose(board.links[0].name);
  return mergeRobots(rider, board, biped.feet[0], {
    type: 'euler',
    ...compose(invert(foot), { position, rotation }),
  });
}

export async function startBiped(biped: Biped, mode: 'standing' | 'one foot' | Board): Promise<SceneRun> {
  const robot =
    mode === 'standing'
      ? withStart(biped.robot, biped.stance)
      : mode === 'one foot'
        ? onOneFoot(biped)
        : onBoard(biped, mode);
  const wheels = typeof mode === 'string' ? [] : mode.robot.links.slice(1).map(({ joint }) => joint);
  const actuator = Object.fromEntries(wheels.map(({ name }) => [name, 'velocity' as const]));
  const world = await World.create([{ robot: restingOn(robot), actuator, selfCollision: true }, floor()], {
    gravity: [0, 0, -9.81],
  });
  const [body] = world.robots;

  const feet = mode === 'standing' ? biped.feet : biped.feet.slice(0, 1);
  const hold = stablePd(GAINS);
  const balance = stablePd({
    ...GAINS,
    plus: ankleStrategy({ feet, offset: [AHEAD, 0, 0], stiffness: 1500, damping: 600 }),
  });
  body.controller = balance;
  const push = (force: number) => (): void => world.applyForce(biped.torso, [force, 0, 0], { seconds: 0.1 });
  const roll = (speed: number): void =>
    body.command(
      Object.fromEntries(
        wheels.map(({ name, dofs }) => [name, dofs.map((_, i) => (i === dofs.length - 1 ? speed : 0))]),
      ),
    );
  return {
    world,
    actions: {
      'Push forwards': push(50),
      'Push backwards': push(-50),
      'Ankle strategy on or off': () => (body.controller = body.controller === balance ? hold : balance),
      'Go limp'() {
        body.controller = undefined;
        body.command(body.coordinates.map(() => 0));
        body.setSprings({ damping: 1 });
      },
    },
    settings:
      wheels.length > 0 ? { 'Wheel speed (rad/s)': { range: [-8, 8], value: 0, onChange: roll } } : {},
  };
}

const camera = { position: [2.6, -3, 1.6], target: [0, 0, 0.8] } as const;

export const standing = defineScene({
  name: 'Biped',
  description:
    'It stands under stable PD, and its ankles take up a push. Limp, it folds within its limits, and not through itself.',
  camera,
  start: () => startBiped(BIPED, 'standing'),
});

export const balancing = defineScene({
  name: 'Biped on one foot',
  description: 'Inverse kinematics has put its centre of mass over one flat foot.',
  camera,
  start: () => startBiped(BIPED, 'one foot'),
});

export const skating = defineScene({
  name: 'Biped on a skateboard',
  description:
    'The board is merged into its skeleton, and its wheels turn at the speed that you set. Change that gently.',
  camera,
  start: () => startBiped(BIPED, SKATEBOARD),
});
