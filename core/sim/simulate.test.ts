import { expect, onTestFinished, test } from 'vitest';
import { expectClose } from '../../testing/numeric.ts';
import { armUrdf } from '../../testing/robots.ts';
import { parseRobot, rigidBody, RobotState, simulate } from '../index.ts';

const robot = await parseRobot(armUrdf());

async function plantOf(options) {
  const plant = await simulate({ robot, ...options })();
  onTestFinished(() => plant.close());
  return plant;
}

test('by default the state is velocities then positions, and actions are torques', async () => {
  const state = new RobotState(robot);
  state.q.set([0.5, -0.2]);
  const plant = await plantOf({});
  const context = { dt: 0.0125 };
  await plant.reset([0, 0, 0.5, -0.2], context);
  expectClose(plant.step(Array.from(state.gravityTorques()), context), [0, 0, 0.5, -0.2], 0, 1e-12);
  expect(() => plant.step([1], context)).toThrow(/2 values as actions.*shoulder, elbow/s);
});

test("objects follow the episode's target, and can be part of the state", async () => {
  const plant = await plantOf({
    joints: ['elbow'],
    actuator: 'velocity',
    objects: (height = 0) => [
      rigidBody('ball', { kind: 'sphere', radius: 0.05 }, { mass: 1, position: [1, 0, height] }),
    ],
    getState: ({ q }, world) => [q.shoulder[0], q.elbow[0], world.pose('ball').position[2]],
    setState: ([shoulder, elbow]) => ({ q: { shoulder, elbow } }),
  });
  for (const target of [2, 5]) {
    const context = { dt: 0.1, target };
    await plant.reset([1, 0, 0], context);
    expectClose(plant.step([2], context), [1, 0.2, target - 9.81 * 0.005], 0, 1e-3);
  }
});
