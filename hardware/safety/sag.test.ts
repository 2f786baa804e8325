// No stop, fault or restart lowers an arm whose servos yield under its weight.
import { describe, expect, test } from 'vitest';
import { benchOf, goHome, pass, swing, until } from '../../testing/arms.ts';

/** Metres. */
const MOST_DROP = 0.002;

/** An arm at home whose servos have that share of the virtual ones' stiffness. */
async function softBench(kind, share, changes = {}) {
  const bench = await benchOf(kind, { limits: { torque: 1 }, ...changes });
  await goHome(bench.supervisor);
  for (const motor of bench.virtual.motors) {
    const capped = motor.capped.bind(motor);
    motor.capped = (torque, cap) => capped(share * torque, cap);
  }
  await pass(1.5);
  const height = () => bench.virtual.body.tip[2];
  return { ...bench, height, before: height() };
}

const largestSag = (supervisor) =>
  Math.max(...supervisor.status().joints.map(({ goal, position }) => Math.abs(goal - position)));

describe.each([
  ['so101', 0.2],
  ['so101', 0.11],
  ['koch', 0.1],
  ['mx28', 0.1],
])('%s with %f of the stiffness', (kind, share) => {
  test('is taken up by a new process where it is', async () => {
    const { supervisor, virtual, close, connect, height, before } = await softBench(kind, share);
    const goals = () => virtual.motors.map((motor) => motor.get('goal'));
    const held = goals();
    expect(largestSag(supervisor)).toBeGreaterThan(0.03);
    await until(close());
    for (let restart = 0; restart < 2; restart++) {
      const later = await connect();
      await until(later.supervisor.confirm());
      await pass(0.6);
      expect(later.supervisor.status().problem).toBeNull();
      await until(later.close());
    }
    expect(goals()).toEqual(held);
    expect(before - height()).toBeLessThan(MOST_DROP);
  });

  test('is not lowered by a stop in motion, by a blocked joint, or by a silent one', async () => {
    const { supervisor, virtual, arm, height, before } = await softBench(kind, share);
    const [base, shoulder] = arm.joints.map(({ name }) => name);
    await swing(supervisor, 0.4, 0.3);
    supervisor.hold();
    await pass(0.5);
    expect(before - height()).toBeLessThan(MOST_DROP);
    for (const fault of [{ jammed: base }, { silent: shoulder }]) {
      await until(supervisor.confirm());
      virtual.setFaults(fault);
      await swing(supervisor, 0.4, 1.2);
      expect(supervisor.state).toBe('fault');
      virtual.setFaults({ jammed: null, silent: null });
      await pass(0.5);
      expect(before - height()).toBeLessThan(MOST_DROP);
    }
  });
});

test.each(['so101', 'koch', 'mx28'])(
  'a goal in %s that is far from its joint is not adopted',
  async (kind) => {
    const { supervisor, virtual, arm, close, connect } = await benchOf(kind);
    await goHome(supervisor);
    await until(close());
    const [at] = virtual.body.pose;
    virtual.setFaults({ jammed: arm.joints[0].name });
    virtual.motors[0].set('goal', virtual.motors[0].get('goal') + 500);
    const later = (await connect()).supervisor;
    await until(later.confirm());
    expect(later.status().joints[0].goal).toBeCloseTo(at, 2);
  },
);

test('a gripper keeps its grip through a restart', async () => {
  const { supervisor, virtual, close, connect } = await benchOf('so101');
  await goHome(supervisor);
  await until(close());
  const gripper = virtual.motors[5];
  virtual.setFaults({ jammed: 'gripper' });
  gripper.set('goal', gripper.get('goal') + 500);
  await until((await connect()).supervisor.confirm());
  await pass(0.6);
  expect(gripper.torque).toBeGreaterThan(0.15 * gripper.peakTorque);
});

test('a YAM that is taken over within its timeout is fed its weight at once', async () => {
  const { supervisor, virtual, close, connect } = await benchOf('yam');
  await goHome(supervisor);
  const { torque } = virtual.motors[2].command;
  await until(close());
  await until((await connect()).supervisor.confirm());
  expect(virtual.motors[2].command.torque).toBeCloseTo(torque, 0);
});
