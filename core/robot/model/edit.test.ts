import { expect, test } from 'vitest';
import { expectClose } from '../../../testing/numeric.ts';
import { armUrdf, randomState, randomTree } from '../../../testing/robots.ts';
import * as droplab from '../../index.ts';
import { Random } from '../../math/random.ts';
import { range } from '../../math/vectors.ts';

const arm = await droplab.parseRobot(armUrdf());
const names = ({ links }) => links.map(({ name }) => name);
const expectAt = (robot, link, position, q = {}) => {
  const state = new droplab.RobotState(robot);
  state.assign(state.q, q);
  expectClose(state.position(link), position, 0, 1e-12);
};

test('a split leaves both parts where they stood, and the original whole', () => {
  const [rest, part] = droplab.splitRobot(arm, 'fore');
  expect([names(rest), names(part), names(arm).length]).toEqual([['base', 'upper'], ['fore', 'tip'], 4]);
  expectAt(part, 'tip', [0, 0, 0.6]);
});

test('subtrees move and are copied, and robots merge', () => {
  expectAt(droplab.moveSubtree(arm, 'tip', 'upper'), 'tip', [0, 0, 0.3]);
  expectAt(droplab.copySubtree(arm, 'fore', 'tip', 'more_'), 'more_tip', [0.3, 0, 0.9], {
    more_elbow: Math.PI / 2,
  });
  expectAt(droplab.mergeRobots(arm, droplab.withPrefix(arm, 'b_'), 'tip'), 'b_tip', [0, 0, 1.2]);
  expect(() => droplab.mergeRobots(arm, arm)).toThrow(/base/);
  expect(() => droplab.moveSubtree(arm, 'upper', 'tip')).toThrow(droplab.DroplabError);
  expect(droplab.cloneRobot(arm)).toEqual(arm);
});

test('a joint changes its type, a base its pose, and a frame hangs on a frame', () => {
  expectAt(droplab.changeJoint(arm, 'elbow', { type: 'prismatic' }), 'tip', [0, 0.5, 0.6], { elbow: 0.5 });
  expectAt(
    droplab.withBasePose(arm, { position: [1, 0, 0], rotation: [Math.PI, 0, 0] }),
    'tip',
    [1, 0, -0.6],
  );
  const framed = droplab.withFrame(droplab.withFrame(arm, 'a', 'tip', { position: [0.1, 0, 0] }), 'b', 'a', {
    position: [0, 0.2, 0],
  });
  expectAt(framed, 'b', [0.1, 0.2, 0.6]);
  expect(new droplab.RobotState(droplab.withBase(arm, 'floating')).size).toBe(8);
});

test.each(range(6))('another base link keeps what the joints mean (seed %d)', (seed) => {
  const random = new Random(seed);
  const robot = droplab.withBase(randomTree(random, 7, ['revolute', 'prismatic', 'screw', 'fixed']), 'fixed');
  const before = randomState(random, robot);
  const after = new droplab.RobotState(droplab.withBaseLink(robot, 'l6'));
  const positions = before.byJoint(before.q);
  after.assign(after.q, Object.fromEntries(after.coordinates.map(({ joint }) => [joint, positions[joint]])));
  for (const link of names(robot)) expectClose(after.transform(link), before.transform(link, 'l6'), 0, 1e-12);
});

test.each([
  ['izz="0.002"', 'izz="0.5"', /no body can have/],
  ['lower="-2" upper="2"', 'lower="-90" upper="90"', /look like degrees/],
  [
    'ixx="0.01" ixy="0" ixz="0" iyy="0.01"',
    'ixx="100" ixy="0" ixz="0" iyy="100"',
    /inertia of a body of about 10 m/,
  ],
])('the review notices %s written as %s', async (right, wrong, warning) => {
  expect(droplab.reviewRobot(arm)).toEqual([]);
  expect(droplab.reviewRobot(await droplab.parseRobot(armUrdf().replace(right, wrong)))[0].cause).toMatch(
    warning,
  );
});
