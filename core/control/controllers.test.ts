import { expect, onTestFinished, test } from 'vitest';
import { expectClose } from '../../testing/numeric.ts';
import { randomArm } from '../../testing/robots.ts';
import {
  buildRobot,
  computedTorque,
  operationalSpace,
  pd,
  rigidBody,
  RobotState,
  stablePd,
  withStart,
  World,
} from '../index.ts';
import { Random } from '../math/random.ts';

const arm = withStart(randomArm(new Random(5), 7), { j1: -0.6, j2: 0.4, j3: 0.8, j5: 0.6 });
const slider = buildRobot('slider', [
  {
    name: 'cart',
    mass: 2,
    joint: { name: 'x', type: 'prismatic', axis: [0, 0, 1] },
    shapes: [{ kind: 'sphere', radius: 0.1 }],
  },
]);

async function run(robot, controller, seconds, ...others) {
  const world = await World.create([robot, ...others]);
  onTestFinished(() => world.close());
  world.robots[0].controller = controller;
  world.step(1000 * seconds);
  return world;
}

test('PD sags by weight over stiffness', async () => {
  expect(
    (await run(slider, pd({ target: { x: 1 }, stiffness: 400, damping: 60 }), 2)).robots[0].q[0],
  ).toBeCloseTo(1 - (2 * 9.81) / 400, 5);
});

test('stable PD holds at gains that blow plain PD up', async () => {
  const gains = { stiffness: 1e6, damping: 1e4 };
  await expect(run({ ...slider }, pd(gains), 1)).rejects.toThrow('blew up');
  expect((await run(slider, stablePd(gains), 1)).robots[0].q[0]).toBeCloseTo(0, 4);
});

test('stable PD turns a ball joint the short way', async () => {
  const ball = buildRobot('ball', [
    { name: 'a', mass: 1, joint: { name: 'b', type: 'ball' }, shapes: [{ kind: 'sphere', radius: 0.1 }] },
  ]);
  expectClose(
    (
      await run(
        withStart(ball, { b: [0, 3, 0] }),
        stablePd({ target: { b: [1, -2, 0.5] }, stiffness: 50, damping: 5 }),
        2,
      )
    ).robots[0].q,
    [1, -2, 0.5],
    0,
    1e-5,
  );
});

test('computed torque makes each joint a critically damped spring, under gravity', async () => {
  const { q } = (await run(arm, computedTorque({ target: { j0: 1 }, stiffness: 25, damping: 10 }), 0.4))
    .robots[0];
  expectClose(q, [1 - 3 * Math.exp(-2), -0.6, 0.4, 0.8, 0, 0.6, 0], 0, 2e-3);
});

test('operational space reaches a pose, and presses with the force that it is given', async () => {
  const goal = new RobotState(arm);
  goal.q.set([0.3, -0.8, 0.6, 1, 0.2, 0.4, 0.3]);
  const world = await run(
    arm,
    operationalSpace({ link: 'l6', target: goal.transform('l6'), stiffness: 100, damping: 20 }),
    3,
  );
  expectClose(world.pose('l6').position, goal.position('l6'), 0, 1e-3);

  const table = rigidBody('table', { kind: 'plane' }, { position: [0, 0, -0.1] });
  const pressing = await run(
    slider,
    operationalSpace({
      link: 'cart',
      target: { position: [0, 0, 0] },
      stiffness: 1,
      damping: 5,
      force: [0, 0, -7],
    }),
    1,
    table,
  );
  expect(Math.abs(pressing.contacts()[0].force[2])).toBeCloseTo(7, 1);
});
