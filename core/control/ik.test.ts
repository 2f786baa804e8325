import { assert, integer, property } from 'fast-check';
import { describe, expect, test } from 'vitest';
import { expectClose } from '../../testing/numeric.ts';
import { referencePath, withoutReference } from '../../testing/reference.ts';
import { randomArm, randomState, randomTree, scatter } from '../../testing/robots.ts';
import {
  buildRobot,
  compose,
  IkSolver,
  loadRobot,
  mergeRobots,
  MoveGroups,
  RobotState,
  withPrefix,
} from '../index.ts';
import { rotate } from '../math/pose.ts';
import { Random } from '../math/random.ts';
import { addScaled, range, subtract } from '../math/vectors.ts';
import { packageFile } from '../package-files.ts';
import { JOINT_SIZES } from '../robot/model/robot.ts';

function poseAt(robot, q, link) {
  const state = new RobotState(robot);
  state.assign(state.q, q);
  return state.transform(link);
}

test('a reachable pose is found within the limits, on arms of 3 to 8 joints', () => {
  assert(
    property(integer(), integer({ min: 3, max: 8 }), (seed, joints) => {
      const [random, link] = [new Random(seed), `l${joints - 1}`];
      const robot = randomArm(random, joints);
      const target = scatter(new RobotState(robot), random).transform(link);
      const { solved, q } = new IkSolver(robot, link).solve(target);
      expect([solved, Object.values(q).every((value) => Math.abs(value) <= 2.5)]).toEqual([true, true]);
      expectClose(poseAt(robot, q, link), target, 0, 1e-5);
    }),
  );
});

test('every type of joint is solved for', () => {
  assert(
    property(integer(), (seed) => {
      const random = new Random(seed);
      const robot = randomTree(random, 5, Object.keys(JOINT_SIZES));
      const target = randomState(random, robot).transform('l4');
      expectClose(poseAt(robot, new IkSolver(robot, 'l4').solve(target).q, 'l4'), target, 0, 1e-5);
    }),
    { numRuns: 60 },
  );
});

test('a target out of reach says how near it came', () => {
  const { solved, positionError, iterations } = new IkSolver(randomArm(new Random(1), 4), 'l3').solve(
    { position: [2, 0, 0] },
    { start: { j1: 1, j2: 1 }, iterations: 500 },
  );
  expect([solved, iterations <= 500]).toEqual([false, true]);
  expect(positionError).toBeCloseTo(1, 4);
});

test('an axis without weight is left free, so five joints point a tool', () => {
  const random = new Random(2);
  const robot = randomArm(random, 5);
  const pose = scatter(new RobotState(robot), random).pose('l4');
  const [solver, target] = [
    new IkSolver(robot, 'l4'),
    compose(pose, { position: [0, 0, 0], rotation: [Math.cos(0.5), Math.sin(0.5), 0, 0] }),
  ];
  expect(solver.solve(target).solved).toBe(false);
  const reached = poseAt(robot, solver.solve(target, { weights: { rotation: [0, 1, 1] } }).q, 'l4');
  expectClose(
    [0, 4, 8, 3, 7, 11].map((i) => reached[i]),
    [...rotate(pose.rotation, [1, 0, 0]), ...pose.position],
    0,
    1e-5,
  );
});

test.each([
  [[1, 2, 3], 'is not a 4×4 matrix'],
  [
    [
      [1, 0, 0, 0],
      [0, 1, 0, 0],
      [0, 0, 1, 0],
      [0.3, 0, 0, 1],
    ],
    'does not end in the row',
  ],
  [
    [
      [2, 0, 0, 0],
      [0, 1, 0, 0],
      [0, 0, 1, 0],
      [0, 0, 0, 1],
    ],
    'has no rotation',
  ],
  [{ position: [0, NaN, 0] }, 'position'],
  [{}, 'neither a position nor a rotation'],
])('the target %j is refused', (target, message) => {
  expect(() => new IkSolver(randomArm(new Random(1), 3), 'l2').solve(target)).toThrow(message);
});

describe('move groups', () => {
  const arm = randomArm(new Random(3), 6);
  const on = (base) =>
    new MoveGroups(arm, {
      base,
      groups: {
        arm: { joints: range(6).map((i) => `j${i}`), leaf: 'l5', home: [0.3, 0.5, -0.8, 0.4, 1, 0] },
      },
    });
  const basePose = { position: [1, 2, 0.5], rotation: [0, 0, 1] };

  test.each(['fixed', 'holonomic', 'differential', 'floating'])(
    'on a %s base reach in each frame, and move only what is unlocked',
    (base) => {
      const groups = on(base);
      const q = { arm: [0.1, 0.9, -0.3, 0.2, 0.5, -1] };
      const [inWorld, inBase] = [groups.fk({ q, basePose }), groups.fk({ q, basePose, frame: 'base' })];
      expectClose(compose(inWorld.base, inBase.arm).position, inWorld.arm.position, 0, 1e-12);
      expectClose(inWorld.base.position, basePose.position, 0, 1e-12);
      expectClose(
        groups.fk({ q: groups.ik('arm', inBase.arm, { basePose, frame: 'base' }).q, basePose }).arm.position,
        inWorld.arm.position,
        0,
        1e-5,
      );

      const far = { ...inWorld.arm, position: addScaled(inWorld.arm.position, 1, [4, -3, 0]) };
      expect(groups.ik('arm', far, { basePose, iterations: 100 }).solved).toBe(false);
      if (base === 'fixed') return;
      const driven = groups.ik('arm', far, { q, basePose, unlocked: ['base'] });
      expect(driven).toMatchObject({ solved: true, q });
      expectClose(groups.fk({ q: driven.q, basePose }).arm.position, far.position, 0, 1e-5);
    },
  );

  test.each(['world', 'base', 'leaf'])(
    'give the velocities of a twist in the %s frame, without wheels that slip',
    (frame) => {
      const [groups, linear, h] = [on('differential'), [0.1, -0.2, 0.3], 1e-7];
      const q = { base: [1, 2, 0.7], arm: [0.3, 0.5, -0.8, 0.4, 1, 0] };
      const qd = groups.twistToJointVelocity('arm', { linear }, { q, frame, unlocked: ['base', 'arm'] });
      const [now, next] = [0, h].map((time) =>
        groups.fk({ q: { base: addScaled(q.base, time, qd.base), arm: addScaled(q.arm, time, qd.arm) } }),
      );
      const axes = { world: [1, 0, 0, 0], base: now.base.rotation, leaf: now.arm.rotation }[frame];
      expectClose(
        subtract(next.arm.position, now.arm.position).map((step) => step / h),
        rotate(axes, linear),
        0,
        1e-5,
      );
      expectClose(next.arm.rotation, now.arm.rotation, 0, 1e-11);
      expect(qd.base[1] / qd.base[0]).toBeCloseTo(Math.tan(0.7), 9);
    },
  );

  test('are found from the tree', () => {
    const finger = (name) => ({ name, joint: { type: 'prismatic' } });
    const handed = mergeRobots(arm, buildRobot('hand', [finger('a'), finger('b')]), 'l5');
    expect([...new MoveGroups(handed).groups.keys()]).toEqual(['base', 'arm', 'gripper']);
    expect([
      ...new MoveGroups(mergeRobots(withPrefix(handed, 'left_'), withPrefix(arm, 'right_'))).groups.keys(),
    ]).toEqual(['base', 'left', 'left_gripper', 'right']);
    expect(() => new MoveGroups(arm, 'rby1')).toThrow('no moving joint named "torso_0"');
  });

  async function expectSolvable(file, definition, sizes) {
    const groups = new MoveGroups(await loadRobot(file), definition);
    const home = groups.ik(Object.keys(sizes).at(-1), groups.fk()[Object.keys(sizes).at(-1)], {
      unlocked: [...groups.groups.keys()],
    }).q;
    expect(Object.fromEntries(Object.keys(sizes).map((name) => [name, home[name].length]))).toEqual(sizes);
    const name = Object.keys(sizes).at(-1);
    const moved = groups.fk({ q: { [name]: home[name].map((value) => value + 0.01) } })[name];
    const { solved, q } = groups.ik(name, moved);
    expect(solved).toBe(true);
    return q;
  }

  test.each([
    ['so101', 'so101', { gripper: 1, arm: 5 }],
    ['koch', 'koch', { gripper: 1, arm: 5 }],
    ['open-manipulator-x', 'open-manipulator-x', { gripper: 2, arm: 4 }],
    ['yam', 'bimanual-yam', { left_arm: 6, left_gripper: 2, right_arm: 6 }],
  ])('fit the twin of %s as %s', async (twin, definition, sizes) => {
    await expectSolvable(packageFile('hardware', 'presets', `${twin}.urdf.xacro`), definition, sizes);
  });

  describe.skipIf(withoutReference)("fit the makers' files", () => {
    test.each([
      ['franka_description/fr3.urdf', 'fr3', { base: 0, gripper: 2, arm: 7 }],
      ['yam/yam.urdf', 'yam', { gripper: 2, arm: 6 }],
      ['yam/yam.xml', 'yam', { arm: 6 }],
      ['so101/so101_new_calib.urdf', 'so101', { gripper: 1, arm: 5 }],
      ['rby1/rby1m.urdf', 'rby1', { base: 3, torso: 6, head: 2, left_arm: 7 }],
      ['rby1/rby1a.urdf', 'rby1-differential', { base: 3, right_arm: 7 }],
      ['rby1/rby1a.urdf', undefined, { base: 3, torso: 6, head: 2, right_arm: 7 }],
      ['stretch/stretch.xml', 'stretch', { base: 3, head: 2, arm: 8 }],
      ['dart/KR5/KR5 sixx R650.urdf', undefined, { arm: 6 }],
    ])('%s as %s', async (file, definition, sizes) => {
      await expectSolvable(referencePath('robots', file), definition, sizes);
    });

    test("Stretch's telescope moves as one, and a floating gripper goes anywhere", async () => {
      const { arm: q } = await expectSolvable(
        referencePath('robots', 'stretch', 'stretch_se3.urdf'),
        'stretch',
        { arm: 8 },
      );
      expect(new Set(q.slice(1, 5)).size).toBe(1);
      const gripper = new MoveGroups(
        await loadRobot(referencePath('robots', 'yam', 'linear_4310.xml')),
        'floating-gripper',
      );
      const { q: flown } = gripper.ik(
        'gripper',
        { position: [5, -2, 1], rotation: [3, 1, 0] },
        { unlocked: ['base'] },
      );
      expectClose(gripper.fk({ q: flown }).gripper.position, [5, -2, 1], 0, 1e-5);
    });
  });
});
