import {
  IkSolver,
  loadRobot,
  RobotState,
  WholeBodyCommand,
  WholeBodyControl,
  type Robot,
} from '../../core/index.ts';
import { Random } from '../../core/math/random.ts';
import { range } from '../../core/math/vectors.ts';
import { SCENES } from '../../scenarios/scenes/index.ts';
import { referencePath } from '../../testing/reference.ts';
import { scatter } from '../../testing/robots.ts';
import { atLeast, atMost, cpuSeconds, plain, type Figure } from '../figure.ts';

const POSES = 10_000;
const ARMS = [
  { name: 'FR3', file: 'franka_description/fr3.urdf', link: 'fr3_hand_tcp' },
  { name: 'YAM', file: 'yam/yam.urdf', link: 'gripper' },
  { name: 'KR5', file: 'dart/KR5/KR5 sixx R650.urdf', link: 'palm' },
  { name: 'WAM', file: 'dart/wam/wam.urdf', link: '/wam7' },
  {
    name: "RB-Y1's arm",
    file: 'rby1/rby1a.urdf',
    link: 'ee_right',
    joints: range(7).map((i) => `right_arm_${i}`),
  },
];

export async function inverseKinematics(): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const { name, file, link, joints } of ARMS) {
    const robot = await loadRobot(referencePath('robots', file));
    const [state, random, solver] = [
      new RobotState(robot),
      new Random(1),
      new IkSolver(robot, link, { joints }),
    ];
    const targets = range(POSES).map(() => scatter(state, random, joints).transform(link));
    let solutions: ReturnType<IkSolver['solve']>[] = [];
    const seconds = cpuSeconds(() => (solutions = targets.map((target) => solver.solve(target))));
    // Judged by the robot's own kinematics, not by what the solver says.
    const solved = solutions.filter(({ q }, i) => {
      state.assign(state.q, q);
      const isWithin = state.coordinates.every(
        ({ lower, upper }, k) => lower <= state.q[k] && state.q[k] <= upper,
      );
      return isWithin && state.transform(link).every((value, k) => Math.abs(value - targets[i][k]) <= 1e-5);
    });
    figures.push(
      {
        ...atLeast(`${name}: solved`, (100 * solved.length) / POSES, 99.9, '%'),
        value: `${solved.length} of ${POSES}`,
      },
      atMost(`${name}: mean time`, (1000 * seconds) / POSES, 0.2, 'ms'),
    );
  }
  return figures;
}

/** The mean over whole motions to random poses. */
function tickMilliseconds(robot: Robot, keepsApart: boolean): number {
  const [state, random] = [new RobotState(robot), new Random(1)];
  let [ticks, seconds] = [0, 0];
  while (ticks < 20_000) {
    const command = new WholeBodyCommand()
      .setCenterOfMassTarget('base', scatter(state, random).centerOfMass('base'))
      .setTimeLimit(4);
    for (const hand of ['ee_left', 'ee_right'])
      command.addCartesianTarget('base', hand, state.transform(hand, 'base'));
    const control = new WholeBodyControl(robot, keepsApart ? command.keepCapsulesApart() : command);
    seconds += cpuSeconds(() => {
      while (control.tick(0.002)) ticks++;
    });
  }
  return (1000 * seconds) / ticks;
}

export async function wholeBody(): Promise<Figure[]> {
  const robot = await loadRobot(referencePath('robots', 'rby1', 'rby1a.urdf'));
  return [
    atMost('a tick of RB-Y1: both hands and the centre of mass', tickMilliseconds(robot, false), 0.5, 'ms'),
    atMost('with its capsules kept apart', tickMilliseconds(robot, true), 0.5, 'ms'),
  ];
}

const THROWS = {
  rigid: ['Throw a ball', 'Throw a chain', 'Throw a ring'],
  soft: ['Throw a soft body', 'Throw a hybrid'],
};

/** Simulated seconds per second of CPU time, over five. An action is taken each second. */
export async function scenes(): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const scene of SCENES) {
    const plays =
      scene.name === 'Collisions'
        ? Object.entries(THROWS)
        : [['rigid', scene.name === 'Dominoes' ? ['Push it with the arm'] : []] as const];
    for (const [kind, labels] of plays) {
      const { world, actions = {} } = await scene.start();
      const seconds = cpuSeconds(() => {
        for (const second of range(5)) {
          if (second < labels.length) actions[labels[second]]();
          world.step(Math.round(1 / world.stepSeconds));
        }
      });
      world.close();
      figures.push(
        kind === 'rigid'
          ? atLeast(`${scene.name}, against real time`, 5 / seconds, 1, '×')
          : plain('with two soft bodies', 5 / seconds, '×'),
      );
    }
  }
  return figures;
}
