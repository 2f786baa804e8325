import { assert, integer, property } from 'fast-check';
import { expect, test } from 'vitest';
import { expectClose } from '../../../testing/numeric.ts';
import { referencePath, withoutReference } from '../../../testing/reference.ts';
import { randomArm, scatter } from '../../../testing/robots.ts';
import {
  followCommand,
  loadRobot,
  RobotState,
  SelfDistances,
  solveWholeBody,
  WholeBodyCommand,
  WholeBodyControl,
  World,
} from '../../index.ts';
import { Random } from '../../math/random.ts';

const DT = 0.004;
const arm = randomArm(new Random(5), 7);
const goal = new RobotState(arm);
goal.q.set([0.5, -0.6, 0.4, 0.8, -0.3, 0.6, 0.2]);

function finish(control, eachTick = () => {}) {
  let ticks = 0;
  for (; control.tick(DT); ticks++) eachTick();
  return { ...control.outcome, seconds: ticks * DT };
}

/** Runs random commands, most of them out of reach, one after another without stopping in between. */
function expectLimitsKept(robot, links, seed) {
  const random = new Random(seed);
  const last = new RobotState(robot);
  const [speedShare, accelerationShare] = [random.uniform(0.3, 1), random.uniform(0.3, 2)];
  let worst = 0;
  for (let commands = 0; commands < 3; commands++) {
    const command = new WholeBodyCommand()
      .setVelocityLimitScaling(speedShare)
      .setAccelerationLimitScaling(accelerationShare);
    const point = () => [random.normal(), random.normal(), random.normal()];
    for (const link of links)
      command.addCartesianTarget(
        'world',
        link,
        { position: point(), rotation: point() },
        random.uniform(0, 10),
        random.uniform(),
      );
    command
      .setCenterOfMassTarget('world', point(), random.uniform())
      .addJointPositionTarget(last.coordinates.at(-3).name, random.normal(0, 9), 5);
    if (commands === 1) command.keepCapsulesApart();
    const control = new WholeBodyControl(robot, command, { q: last.byJoint(last.q) });
    const { q, qd } = control.state;
    qd.set(last.qd);
    for (let tick = 0; tick < 300 && control.tick(DT); tick++) {
      last.coordinates.forEach(({ lower, upper, maxVelocity, maxAcceleration }, i) => {
        const acceleration = Math.abs(qd[i] - last.qd[i]) / DT;
        const slip = Math.abs(q[i] - last.q[i] - qd[i] * DT);
        worst = Math.max(
          worst,
          lower - q[i],
          q[i] - upper,
          slip,
          Math.abs(qd[i]) - speedShare * maxVelocity,
          acceleration - accelerationShare * maxAcceleration,
        );
      });
      last.q.set(q);
      last.qd.set(qd);
    }
    expect(qd.some(Boolean) || control.outcome.reason !== null).toBe(true);
  }
  expect(worst).toBeLessThan(1e-9);
}

test('random commands break no position, velocity or acceleration limit', () => {
  assert(
    property(integer(), (seed) => expectLimitsKept(randomArm(new Random(seed), 6, 0.6), ['l5', 'l3'], seed)),
    { numRuns: 40 },
  );
});

test.skipIf(withoutReference)('nor do they on RB-Y1', async () => {
  const robot = await loadRobot(referencePath('robots', 'rby1', 'rby1a.urdf'));
  assert(
    property(integer(), (seed) => expectLimitsKept(robot, ['ee_left', 'ee_right'], seed)),
    { numRuns: 8 },
  );
});

test('a pose in another link and a centre of mass are reached, and then held', () => {
  const command = new WholeBodyCommand()
    .addCartesianTarget('l0', 'l6', goal.transform('l6', 'l0'))
    .setCenterOfMassTarget('world', goal.centerOfMass());
  const control = new WholeBodyControl(arm, command);
  const { reason, seconds } = finish(control);
  expect([reason, control.state.qd.some(Boolean)]).toEqual(['reached', false]);
  expectClose(
    [control.state.transform('l6', 'l0'), control.state.centerOfMass()],
    [goal.transform('l6', 'l0'), goal.centerOfMass()],
    0,
    2e-4,
  );
  expect(finish(new WholeBodyControl(arm, command.setHoldTime(1))).seconds - seconds).toBeCloseTo(1, 1);
});

test('weights and the error scaling enter the cost as its formula says', () => {
  const command = new WholeBodyCommand()
    .addJointPositionTarget('j1', 0, 1)
    .addJointPositionTarget('j1', 1, 3)
    .setErrorScaling(2);
  for (const { reason, q, cost } of [
    finish(new WholeBodyControl(arm, command)),
    solveWholeBody(arm, command),
  ])
    expect([reason, q.j1[0], cost]).toEqual([
      'stalled',
      expect.closeTo(0.75, 4),
      expect.closeTo(4 * (0.75 ** 2 + 3 * 0.25 ** 2), 6),
    ]);
});

test('it says why it stopped', () => {
  const beyond = () => new WholeBodyCommand().addJointPositionTarget('j2', 9);
  expect(finish(new WholeBodyControl(arm, beyond()))).toMatchObject({
    reason: 'stalled',
    atLimits: ['j2'],
    q: { j2: [expect.closeTo(2.5, 6)] },
  });
  const ticksWith = (patience) => {
    let ticks = 0;
    finish(new WholeBodyControl(arm, beyond().setPatience(patience)), () => ticks++);
    return ticks;
  };
  expect(ticksWith(200)).toBeGreaterThan(ticksWith(20) + 100);
  expect(finish(new WholeBodyControl(arm, beyond().setTimeLimit(0.2)))).toMatchObject({
    reason: 'timed out',
    atLimits: [],
  });
  expect(finish(new WholeBodyControl(arm, beyond().setStopCost(64))).reason).toBe('reached');
  expect(() => beyond().setVelocityLimitScaling(2)).toThrow('up to 1');
  expect(() => new WholeBodyControl(arm, new WholeBodyCommand())).toThrow('has no target');
});

test('a hand that is sent into its own arm keeps its clearance', () => {
  const closest = (command) => {
    const control = new WholeBodyControl(
      arm,
      command.addCartesianTarget('l0', 'l6', { position: [0.12, 0, 0] }),
    );
    const distances = new SelfDistances(control.state);
    control.state.q.set(goal.q);
    let least = Infinity;
    return { ...finish(control, () => (least = Math.min(least, distances.minimum()))), least };
  };
  expect(closest(new WholeBodyCommand()).least).toBeLessThan(-0.02);
  expect(closest(new WholeBodyCommand().keepCapsulesApart(0.02))).toMatchObject({
    reason: 'stalled',
    least: expect.closeTo(0.02, 2),
    touching: expect.arrayContaining([expect.arrayContaining(['l0'])]),
  });
});

test.each(['position', 'velocity'])('a simulated robot follows a command by %s', async (actuator) => {
  const world = await World.create([{ robot: arm, actuator }], { gravity: [0, 0, 0] });
  const target = scatter(new RobotState(arm), new Random(1)).position('l6');
  expect(
    followCommand(
      world,
      world.robots[0],
      new WholeBodyCommand().addCartesianTarget('world', 'l6', { position: [...target] }).setHoldTime(0.3),
    ).reason,
  ).toBe('reached');
  expectClose(world.pose('l6').position, target, 0, 3e-3);
  world.close();
});
