// Virtual arms whose servos yield under their weight: they arrive, keep to the guards, and are never let down.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { armOf, benchOf, goHome, pass, rigOf, swing, until } from '../../testing/arms.ts';
import { calibratedByDesign } from '../virtual/mounting.ts';
import { randomVariation } from '../virtual/variation.ts';

/** Metres. */
const MOST_DROP = 0.002;
const LOW = [0, 1, -0.65, 0, 0, 0];

const softer = (share) => ({ servo: (_, nominal) => ({ ...nominal, stiffness: share * nominal.stiffness }) });
const heightAt = (arm, pose) => arm.posed(pose).position(arm.tip)[2];

/** An arm at home whose servos have that share of their usual stiffness. */
async function softBench(kind, share) {
  const bench = await benchOf(kind, {}, softer(share));
  await until(bench.virtual.body.moveByHand(bench.arm.poseOf(bench.arm.config.home)));
  await goHome(bench.supervisor);
  const height = () => bench.virtual.body.tip[2];
  return { ...bench, height, before: height() };
}

describe.each([
  ['so101', 0.6],
  ['koch', 0.5],
  ['mx28', 0.4],
])('%s with %f of the stiffness', (kind, share) => {
  test('is taken up by a new process where it is', async () => {
    const { supervisor, virtual, close, connect, height, before } = await softBench(kind, share);
    const goals = () => virtual.motors.map((motor) => motor.get('goal'));
    const sags = supervisor.status().joints.map(({ command, position }) => Math.abs(command - position));
    expect(Math.max(...sags)).toBeGreaterThan(0.03);
    await until(close());
    const held = goals();
    for (let restart = 0; restart < 2; restart++) {
      const later = await connect();
      await until(later.supervisor.confirm());
      await pass(0.4);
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

test.each([0.5, 5])(
  'an SO-101 with %f of the stiffness has its tip where it was sent once it says so',
  async (share) => {
    const { supervisor, virtual, arm } = await benchOf('so101', {}, softer(share));
    await goHome(supervisor);
    await until(supervisor.moveTo(LOW));
    expect(Math.abs(virtual.body.tip[2] - heightAt(arm, LOW))).toBeLessThan(0.003);
    expect(supervisor.status()).toMatchObject({ state: 'holding', warnings: [] });
  },
);

test.each(['so101', 'koch', 'yam'])(
  'a limp %s that is let go at its confirmation comes to rest where it was held',
  async (kind) => {
    const { supervisor, virtual, arm } = await benchOf(kind);
    await until(virtual.body.moveByHand(arm.poseOf(arm.config.home)));
    const held = virtual.body.tip[2];
    let lowest = held;
    supervisor.observe({ onSample: () => (lowest = Math.min(lowest, virtual.body.tip[2])) });
    await until(supervisor.confirm());
    await pass(kind === 'yam' ? 1.5 : 0);
    expect(Math.abs(held - virtual.body.tip[2])).toBeLessThan(MOST_DROP);
    expect(held - lowest).toBeLessThan(0.015);
  },
);

test('a stop that comes as the torque does leaves the arm where it was held', async () => {
  const { supervisor, virtual, arm } = await benchOf('so101');
  await until(virtual.body.moveByHand(arm.poseOf(arm.config.home)));
  const held = virtual.body.tip[2];
  const confirming = supervisor.confirm().catch((error) => error.message);
  while (!supervisor.status().joints.every(({ enabled }) => enabled)) await pass(0.001);
  supervisor.hold();
  await pass(1.5);
  expect(await confirming).toMatch(/stopped on request/);
  expect(held - virtual.body.tip[2]).toBeLessThan(MOST_DROP);
});

test("the first guess follows a servo's own P gain and supply, so a stiff one is not thrown upwards", async () => {
  const arm = calibratedByDesign(await armOf('so101'));
  const { virtual, connect } = await rigOf(arm, { supply: 12 });
  for (const motor of virtual.motors) motor.set('gainP', 32);
  await until(virtual.body.moveByHand(arm.poseOf(arm.config.home)));
  const held = virtual.body.tip[2];
  const { supervisor } = await connect();
  let highest = held;
  supervisor.observe({ onSample: () => (highest = Math.max(highest, virtual.body.tip[2])) });
  await until(supervisor.confirm());
  expect(highest - held).toBeLessThan(0.006);
});

test('a measured breach stops the motion and is named, and the arm can be driven out of it', async () => {
  const box = { z: [0.03, 0.6] };
  const arm = calibratedByDesign(await armOf('so101', { limits: { box } }));
  const { virtual, connect } = await rigOf(arm);
  await until(virtual.body.moveByHand(arm.poseOf(arm.config.home)));
  const { supervisor } = await connect();
  await goHome(supervisor);
  await until(supervisor.moveTo(LOW.with(1, 0.97)));
  const turning = supervisor.moveTo(LOW.with(1, 0.97).with(0, 1));
  turning.catch(() => undefined);
  await pass(0.3);
  // As when the supply sags.
  for (const motor of virtual.motors) motor.set('gainP', 8);
  await expect(until(turning)).rejects.toThrow(/is measured with .* outside the workspace box/);
  await pass(1);
  expect(supervisor.status()).toMatchObject({ state: 'fault', confirmed: false });
  expect(virtual.body.pose[0]).toBeLessThan(0.6);
  await goHome(supervisor);
  expect(supervisor.status()).toMatchObject({ state: 'holding', warnings: [] });
  expect(virtual.body.tip[2]).toBeCloseTo(heightAt(arm, arm.poseOf(arm.config.home)), 2);
});

test('a soft arm that lies stretched out on the table is told so, and rises', async () => {
  const { supervisor, virtual, arm } = await benchOf('so101', {}, softer(0.5));
  await until(virtual.body.moveByHand(LOW));
  virtual.body.letGo();
  await pass(1);
  await until(supervisor.confirm());
  await pass(0.05);
  expect(supervisor.status().warnings).toMatchObject([
    { cause: expect.stringMatching(/is measured with .* floor/) },
  ]);
  await until(supervisor.goHome());
  expect(virtual.body.tip[2]).toBeCloseTo(heightAt(arm, arm.poseOf(arm.config.home)), 2);
});

describe.each(['so101', 'koch', 'mx28', 'yam', 'odrive'])('%s with hidden servos and a payload', (kind) => {
  const speeds = fc.array(fc.integer({ min: -10, max: 10 }), { minLength: 7, maxLength: 7 });
  const step = fc.record({
    speeds,
    // Most steps lean the shoulder forwards, or few would come near the floor.
    leans: fc.constantFrom(true, true, false),
    seconds: fc.constantFrom(0.15, 0.5, 1.2),
    // An arm that needs its host falls without one, which is why it is parked first.
    then: fc.constantFrom('go on', 'stop', 'stop', ['yam', 'odrive'].includes(kind) ? 'stop' : 'reconnect'),
  });

  test.each([1, 2])(
    'stays above the floor, and is not lowered by stops and reconnects (seed %i)',
    async (seed) => {
      const arm = calibratedByDesign(await armOf(kind));
      const { virtual, connect } = await rigOf(arm, randomVariation(arm, seed));
      const { body } = virtual;
      const home = arm.poseOf(arm.config.home);
      await until(body.moveByHand(home));
      let connection = await connect();
      await until(connection.supervisor.confirm());
      const margin = 0.1;
      let clearance = margin;
      const watching = setInterval(() => {
        clearance = Math.min(clearance, margin - arm.guards.intrusionsAt(body.pose, margin).floor.depth);
      }, 10);
      const dive = { speeds: Array(7).fill(0), leans: true, seconds: 2, then: 'stop' };
      const steps = fc.sample(step, { seed, numRuns: 7 });
      for (const { speeds, leans, seconds, then } of steps.toSpliced(2, 0, dive)) {
        const wanted = arm.joints.map(({ speed }, i) => speed * (i === 1 && leans ? 1 : speeds[i] / 10));
        connection.supervisor.drive(wanted, 2);
        await pass(seconds);
        if (then === 'go on') continue;
        const stoppedAt = body.tip[2];
        if (then === 'stop') connection.supervisor.hold();
        else await until(connection.close()).then(async () => (connection = await connect()));
        await pass(1);
        const held = body.tip[2];
        expect(stoppedAt - held).toBeLessThan(MOST_DROP);
        await until(connection.supervisor.confirm());
        await pass(0.3, () => expect(held - body.tip[2]).toBeLessThan(MOST_DROP));
      }
      clearInterval(watching);
      expect(clearance).toBeGreaterThan(0);
    },
  );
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

test('an unchecked YAM, which is fed no weight, hangs without a fault and can be jogged upwards', async () => {
  const arm = calibratedByDesign(await armOf('yam'));
  const { virtual, connect } = await rigOf(arm);
  const { supervisor } = await connect(
    await armOf('yam', { calibration: arm.config.calibration, checked: false }),
  );
  await until(supervisor.confirm());
  await pass(1.5);
  const hanging = virtual.body.pose[3];
  await until(supervisor.jog('joint4', 0.2));
  await pass(0.5);
  expect(supervisor.status().problem).toBeNull();
  expect(virtual.body.pose[3] - hanging).toBeGreaterThan(0.1);
});

test('a gripper that closes on something does not hold up the other joints', async () => {
  const { supervisor, virtual, arm } = await benchOf('so101');
  await until(supervisor.confirm());
  virtual.setFaults({ jammed: 'gripper' });
  const home = arm.poseOf({ ...arm.config.home, gripper: 1.4 });
  await until(supervisor.moveTo(home));
  expect(virtual.body.pose.slice(0, 5)).toEqual(
    home.slice(0, 5).map((position) => expect.closeTo(position, 1.7)),
  );
});
