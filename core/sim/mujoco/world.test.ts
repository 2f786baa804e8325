import { expect, onTestFinished, test } from 'vitest';
import { expectClose } from '../../../testing/numeric.ts';
import { armUrdf } from '../../../testing/robots.ts';
import { buildRobot, floor, parseRobot, rigidBody, withPrefix, World } from '../../index.ts';
import { sum } from '../../math/statistics.ts';

const arm = await parseRobot(armUrdf());
const WEIGHTLESS = { gravity: [0, 0, 0] };
const ball = (name, position) => rigidBody(name, { kind: 'sphere', radius: 0.1 }, { mass: 2, position });
const slider = (joint = {}) =>
  buildRobot('slider', [
    {
      name: 'cart',
      mass: 2,
      joint: { type: 'prismatic', ...joint },
      shapes: [{ kind: 'sphere', radius: 0.1 }],
    },
  ]);

async function worldOf(contents, options) {
  const world = await World.create(contents, options);
  onTestFinished(() => world.close());
  return world;
}

test.each([
  ['force', 2 * 9.81 + 4, 2],
  ['passive', 50, -9.81],
  ['velocity', 0.7, 0.7],
  ['acceleration', 3, 3],
  ['locked', 5, 0],
])('under gravity, a %s joint told %d has the speed %d after a second', async (actuator, command, speed) => {
  const world = await worldOf([{ robot: slider(), actuator }]);
  world.robots[0].command([command]);
  world.step(1_000);
  expectClose(world.robots[0].qd, [speed], 0, 1e-5);
});

test('servos reach their targets, in two robots of one world', async () => {
  const world = await worldOf(
    [arm, withPrefix(arm, 'b_')].map((robot) => ({ robot, actuator: 'position' })),
    WEIGHTLESS,
  );
  world.robots[0].command({ shoulder: 0.5 });
  world.robots[1].command([-1, 0.3]);
  world.step(1_500);
  expectClose(
    world.robots.map(({ q }) => q),
    [0.5, 0, -1, 0.3],
    0,
    1e-3,
  );
  await expect(World.create([arm, arm])).rejects.toThrow(/prefix/);
});

test('a limit carries the weight, unless limits are off', async () => {
  const robot = slider({ lower: -0.2, upper: 1 });
  const [limited, free] = [await worldOf([robot]), await worldOf([{ robot, limits: false }])];
  for (const world of [limited, free]) world.step(1_000);
  expectClose([limited.robots[0].q, limited.robots[0].constraintTorques], [-0.2, 2 * 9.81], 1e-2);
  expect(free.robots[0].q[0]).toBeLessThan(-4);
});

test('a ball rests on the floor with a contact force of its weight', async () => {
  const world = await worldOf([floor(), ball('ball', [0, 0, 0.3])]);
  world.step(1_500);
  expect(world.contacts()).toMatchObject([{ links: ['floor', 'ball'] }]);
  expectClose(
    [world.pose('ball').position[2], sum(world.contacts().map(({ force }) => force[2]))],
    [0.1, 2 * 9.81],
    1e-2,
  );
});

test('an external force lasts for one call of step', async () => {
  const world = await worldOf([ball('ball', [0, 0, 0])], WEIGHTLESS);
  world.applyForce('ball', [4, 0, 0]);
  world.step(500);
  world.step(500);
  expectClose(world.robots[0].qd, [0, 0, 0, 1, 0, 0], 0, 1e-9);
});

test.each([
  [true, 1],
  [false, 0],
])('with selfCollision %s, overlapping links have %d contacts', async (selfCollision, contacts) => {
  const link = (name, x) => ({
    name,
    mass: 1,
    joint: { type: 'prismatic', position: [x, 0, 0], axis: [1, 0, 0] },
    shapes: [{ kind: 'sphere', radius: 0.1 }],
  });
  const world = await worldOf([{ robot: buildRobot('r', [link('a', 0), link('b', 0.19)]), selfCollision }]);
  world.step();
  expect(world.contacts()).toHaveLength(contacts);
});

test('a screw advances by its pitch', async () => {
  const world = await worldOf(
    [{ robot: slider({ type: 'screw', pitch: 0.05 }), actuator: 'velocity' }],
    WEIGHTLESS,
  );
  world.robots[0].command([2]);
  world.step(1_000);
  expectClose(world.pose('cart').position[2], 0.1, 0.03);
});

test('a blow-up is an error with a remedy', async () => {
  const world = await worldOf([slider({})], { step: 0.1 });
  world.applyForce('cart', [0, 0, 1e9]);
  expect(() => world.step(1_000)).toThrow(/blew up.*smaller physics step/s);
});
