import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { WholeBodyCommand } from '../../core/index.ts';
import {
  armOf,
  benchOf,
  EVERY_PROTOCOL,
  gap,
  goHome,
  OWN_ARMS,
  pass,
  rigOf,
  swing,
  until,
} from '../../testing/arms.ts';
import { PROTOCOL_1, splitPackets } from '../protocols/servo-framing.ts';
import { ticksToRadians } from '../protocols/servo-models.ts';
import { calibratedByDesign } from '../virtual/mounting.ts';

const goalsOf = (supervisor) => supervisor.status().joints.map(({ goal }) => goal);

/** The goal that a virtual motor holds, in rad of its shaft. */
function goalIn(motor) {
  if (motor.model) return ticksToRadians(motor.get('goal'), motor.model);
  return motor.input ? motor.input.position : motor.command?.position;
}

describe.each(EVERY_PROTOCOL)('an arm like %s', (kind) => {
  test('is only read until it is confirmed, and then goes home, stops, parks and is released', async () => {
    const { supervisor, virtual, arm, close } = await benchOf(kind);
    const speeds = arm.joints.map(() => 0.3);
    await pass(0.5);
    expect(supervisor.state).toBe('released');
    expect(() => supervisor.drive(speeds, 1)).toThrow(/may not move/);
    await expect(supervisor.park()).rejects.toThrow(/may not move/);
    expect(virtual.motors.some(({ isEnabled }) => isEnabled)).toBe(false);

    await goHome(supervisor);
    expect(supervisor.state).toBe('holding');
    expect(gap(virtual.body.pose, arm.poseOf(arm.config.home, virtual.body.pose))).toBeLessThan(0.06);

    await swing(supervisor, 0.5, 0.5);
    expect(supervisor.state).toBe('moving');
    const stoppedAt = virtual.body.pose;
    supervisor.hold();
    await pass(0.5);
    expect(supervisor.state).toBe('holding');
    expect(gap(virtual.body.pose, stoppedAt)).toBeLessThan(0.05);
    expect(() => supervisor.drive(speeds, 1)).toThrow(/may not move/);

    await until(supervisor.confirm());
    await until(supervisor.park());
    await pass(0.3);
    expect(gap(virtual.body.pose, arm.poseOf(arm.config.rest, virtual.body.pose))).toBeLessThan(0.06);
    expect(supervisor.needsHost).toBe(kind === 'yam' || kind === 'odrive');
    await until(supervisor.release());
    expect([supervisor.state, supervisor.needsHost]).toEqual(['released', false]);
    expect(virtual.motors.some(({ isEnabled }) => isEnabled)).toBe(false);
    await until(close());
    expect(supervisor.state).toBe('disconnected');
  });

  test('gets up again from wherever it fell', async () => {
    const { supervisor, virtual, arm } = await benchOf(kind);
    await goHome(supervisor);
    const home = virtual.body.pose;
    await until(supervisor.release());
    await pass(4);
    expect(gap(virtual.body.pose, home)).toBeGreaterThan(0.2);
    await goHome(supervisor);
    expect(gap(virtual.body.pose, arm.poseOf(arm.config.home, virtual.body.pose))).toBeLessThan(0.06);
  });

  test('is never sent a goal beyond its limits, whatever it is told', async () => {
    // At half of its torque, an MX-28 cannot lift this arm back from full stretch.
    const { supervisor, virtual, arm, onSent } = await benchOf(kind, {
      limits: { speed: 2, acceleration: 20, ...(kind === 'mx28' && { torque: 0.8 }) },
    });
    await goHome(supervisor);
    const seen = { goals: 0, atLimit: 0, worst: 0, breach: 0 };
    onSent.push(() => {
      const goal = arm.joints.map((joint, i) => joint.fromMotor(goalIn(virtual.motors[i])));
      arm.joints.forEach(({ low, high, scale }, i) => {
        // In rad, with an encoder step to spare.
        const beyond = Math.max(low - goal[i], goal[i] - high) / scale;
        seen.worst = Math.max(seen.worst, beyond);
        seen.atLimit += Number(beyond > -0.01);
      });
      seen.breach = Math.max(seen.breach, ...Object.values(arm.guards.breachAt(goal)));
      seen.goals++;
    });
    const speed = fc.oneof(
      fc.constantFrom(-1e9, -5, 0, 5, 1e300),
      fc.double({ min: -3, max: 3, noNaN: true }),
    );
    const move = fc.tuple(
      fc.array(speed, { minLength: arm.joints.length, maxLength: arm.joints.length }),
      fc.constantFrom(0.02, 0.1, 0.4, 1.5),
    );
    for (const [speeds, seconds] of fc.sample(move, { seed: 7, numRuns: 30 })) {
      await until(supervisor.confirm());
      supervisor.drive(speeds, seconds);
      await pass(seconds);
    }
    await until(supervisor.confirm());
    await until(supervisor.goHome());
    await swing(supervisor, -9, 2);
    expect(seen.goals).toBeGreaterThan(1_000);
    expect(seen.atLimit).toBeGreaterThan(0);
    expect(seen.worst).toBeLessThan(0.002);
    expect(seen.breach).toBeLessThan(0.004);
  });

  test('holds at the measured pose when a joint is blocked, and winds nothing up', async () => {
    const { supervisor, virtual } = await benchOf(kind);
    await goHome(supervisor);
    const [name, at] = [supervisor.arm.joints[0].name, virtual.body.pose[0]];
    virtual.setFaults({ jammed: name });
    await swing(supervisor, 0.5, 1.5);
    expect(supervisor.status()).toMatchObject({
      state: 'fault',
      confirmed: false,
      problem: {
        place: expect.stringContaining(name),
        cause: expect.stringMatching(/following error.*blocked/),
      },
    });
    virtual.setFaults({ jammed: null });
    await pass(1);
    expect(Math.abs(virtual.body.pose[0] - at)).toBeLessThan(0.03);
    expect(virtual.motors.every(({ isEnabled }) => isEnabled)).toBe(true);
  });

  test('goes on through lost replies, noise and an echo', async () => {
    const { supervisor, virtual } = await benchOf(kind);
    virtual.setFaults({ lostReplies: 0.05, noise: 0.1, echo: kind !== 'yam' && kind !== 'odrive' });
    await goHome(supervisor);
    await swing(supervisor, 0.4, 2);
    await pass(0.5);
    const { state, joints } = supervisor.status();
    expect(state).toBe('holding');
    expect(virtual.body.pose[0]).toBeCloseTo(0.82, 1);
    expect(
      gap(
        joints.map(({ position }) => position),
        virtual.body.pose,
      ),
    ).toBeLessThan(0.005);
    expect(joints.every(({ lostReplies }) => lostReplies > 0)).toBe(true);
  });
});

describe('the supervisor', () => {
  test('writes the caps, reads them back and sets the goals, all before the torque comes on', async () => {
    const { supervisor, virtual, onSent } = await benchOf('so101');
    const steps = [];
    onSent.push((bytes) => {
      const [{ code, parameters }] = splitPackets(PROTOCOL_1, bytes).packets;
      steps.push({
        what: `${code === 0x83 ? 'write' : 'read'} ${parameters[0]}`,
        isOn: virtual.motors[0].isEnabled,
      });
    });
    await until(supervisor.confirm());
    const before = steps
      .filter(({ isOn }) => !isOn)
      .map(({ what }) => what)
      .join();
    expect(before).toMatch(/write 48,read 48,write 41,read 41,write 46,read 46,read 40$/);
    expect(steps.find(({ isOn }) => isOn).what).toBe('write 42');
    const [shoulder, gripper] = [virtual.motors[1], virtual.motors[5]];
    expect([
      shoulder.get('torqueLimit'),
      shoulder.get('goalSpeed'),
      shoulder.get('acceleration'),
      gripper.get('torqueLimit'),
    ]).toEqual([700, 783, 157, 250]);
  });

  test('does not enable a servo that will not take its cap', async () => {
    const { supervisor, virtual } = await benchOf('so101');
    const write = virtual.motors[2].write.bind(virtual.motors[2]);
    virtual.motors[2].write = (address, data) => (address === 48 ? 0 : write(address, data));
    await expect(until(supervisor.confirm())).rejects.toThrow(
      /elbow_flex \(id 3\): did not take 700 in its register 48/,
    );
    expect(virtual.motors.some(({ isEnabled }) => isEnabled)).toBe(false);
  });

  test('refuses NaN, and holds', async () => {
    const { supervisor } = await benchOf('so101');
    await goHome(supervisor);
    const before = goalsOf(supervisor);
    for (const order of [
      () => supervisor.drive([NaN, 0, 0, 0, 0, 0], 1),
      () => supervisor.drive([1], 1),
      () => supervisor.moveTo([0, Infinity, 0, 0, 0, 0]),
      () => supervisor.jog('gripper', NaN),
    ]) {
      await until(supervisor.confirm());
      await expect(async () => order()).rejects.toThrow(/Give finite numbers/);
      expect(supervisor.status().confirmed).toBe(false);
    }
    await pass(0.2);
    expect(goalsOf(supervisor)).toEqual(before);
  });

  test('brakes when no fresh command comes, and does not sag however often it is stopped', async () => {
    const { supervisor, virtual } = await benchOf('yam');
    await goHome(supervisor);
    supervisor.drive([0.5, 0, 0, 0, 0, 0, 0], 0.2);
    await pass(1);
    expect(goalsOf(supervisor)[0]).toBeCloseTo(0.1, 1);
    const { pose } = virtual.body;
    const goals = [];
    for (let i = 0; i < 10; i++) {
      supervisor.hold();
      await until(supervisor.confirm());
      await pass(0.1);
      goals.push(goalsOf(supervisor));
    }
    // The first stop leaves a joint that is still settling where it is. No later one moves a goal.
    expect(goals.at(-1)).toEqual(goals[0]);
    expect(gap(virtual.body.pose, pose)).toBeLessThan(0.003);
  });

  test('sends a stop without waiting for the next cycle, and a stop overtakes a confirmation', async () => {
    const { supervisor, onSent } = await benchOf('so101', { bus: { rate: 10 } });
    const confirming = supervisor.confirm();
    supervisor.hold();
    await expect(until(confirming)).rejects.toThrow(/stopped on request/);
    expect(supervisor.state).toBe('released');
    await until(supervisor.confirm());
    await until(new Promise((resolve) => onSent.push(resolve)));
    await pass(0.02);
    const stoppedAt = performance.now();
    supervisor.hold();
    await until(new Promise((resolve) => onSent.push(resolve)));
    expect(performance.now() - stoppedAt).toBeLessThanOrEqual(1);
  });

  test('warns of heat, then parks, and needs a cool motor and a new word', async () => {
    const { supervisor, virtual, arm } = await benchOf('so101');
    await goHome(supervisor);
    virtual.setFaults({ hot: 'shoulder_lift' });
    await pass(1.8);
    expect(supervisor.status()).toMatchObject({
      state: 'holding',
      warnings: [{ place: 'shoulder_lift (id 2)', cause: expect.stringContaining('55 °C') }],
    });
    await pass(0.6);
    expect(supervisor.status()).toMatchObject({
      state: 'moving',
      confirmed: false,
      problem: { cause: expect.stringMatching(/too hot.*parks/) },
    });
    await until(supervisor.finish());
    expect(supervisor.state).toBe('fault');
    expect(gap(goalsOf(supervisor), arm.poseOf(arm.config.rest, goalsOf(supervisor)))).toBeLessThan(1e-5);
    await expect(until(supervisor.confirm())).rejects.toThrow(/too hot/);
  });

  test('does not move a stopped arm, even to cool it', async () => {
    const { supervisor, virtual } = await benchOf('so101');
    await goHome(supervisor);
    supervisor.hold();
    const before = goalsOf(supervisor);
    virtual.setFaults({ hot: 'shoulder_lift' });
    await pass(3.5);
    expect(supervisor.state).toBe('fault');
    expect(gap(goalsOf(supervisor), before)).toBeLessThan(0.02);
  });

  test('holds on a wrong supply voltage, but not for one wild reading', async () => {
    const { supervisor, virtual } = await benchOf('so101');
    await goHome(supervisor);
    for (const [decivolts, seconds, state] of [
      [44, 0.2, 'holding'],
      [38, 0.015, 'holding'],
      [38, 0.2, 'fault'],
    ]) {
      virtual.motors[3].set('voltage', decivolts);
      await pass(seconds);
      virtual.motors[3].set('voltage', 74);
      await pass(0.1);
      expect(supervisor.state).toBe(state);
    }
    expect(supervisor.status().problem).toMatchObject({
      place: 'wrist_flex (id 4)',
      cause: 'has 3.8 V, and needs 4 to 14',
    });
  });

  test("feeds gravity forward by the maker's masses, ramped in and capped", async () => {
    const { supervisor, virtual, arm } = await benchOf('yam');
    await until(supervisor.confirm());
    const forward = () => virtual.motors[2].command.torque;
    expect(Math.abs(forward())).toBeLessThan(0.3);
    await pass(0.6);
    expect(forward()).toBeCloseTo(1.1 * arm.gravityTorques(virtual.body.pose)[2], 1);
    await until(supervisor.goHome());
    virtual.setFaults({ jammed: 'joint3' });
    supervisor.drive([0, 0, 0.5, 0, 0, 0, 0], 1);
    let most = 0;
    await pass(0.6, () => (most = Math.max(most, virtual.motors[2].torque)));
    expect(most).toBeGreaterThan(0.7 * 28);
    expect(most).toBeLessThan(0.76 * 28);
  });

  test('leaves an uncalibrated gripper where it is, and a gripper that has closed on something is no fault', async () => {
    const plain = await armOf('yam');
    const rig = await rigOf(plain);
    const { supervisor, close } = await rig.connect();
    const at = rig.virtual.motors[6].angle;
    await goHome(supervisor);
    supervisor.drive([0, 0, 0, 0, 0, 0, 1], 1);
    await pass(1);
    expect(rig.virtual.motors[6].angle).toBeCloseTo(at, 1);
    await until(close());

    const so101 = await benchOf('so101');
    await goHome(so101.supervisor);
    so101.virtual.setFaults({ jammed: 'gripper' });
    await until(so101.supervisor.jog('gripper', 1));
    expect(so101.supervisor.status()).toMatchObject({ state: 'holding', confirmed: true });
  });

  test('lets an arm that is not checked against its twin only jog, and not far', async () => {
    const arm = calibratedByDesign(await armOf('so101'));
    const { supervisor } = await (
      await rigOf(arm)
    ).connect(await armOf('so101', { calibration: arm.config.calibration }));
    await until(supervisor.confirm());
    await expect(supervisor.goHome()).rejects.toThrow(/has not been checked against its twin/);
    expect(await until(supervisor.jog('shoulder_pan', 2))).toBeCloseTo(0.25, 2);
    expect(await until(supervisor.jog('shoulder_pan', 2))).toBeCloseTo(0, 5);
  });

  const odriveMotors = Object.fromEntries(
    Object.entries(OWN_ARMS.odrive.motors).map(([name, motor]) => [
      name,
      { ...motor, stiffness: 2, damping: 0.05 },
    ]),
  );
  const manipulatorMotors = Object.fromEntries(
    ['joint1', 'joint2', 'joint3', 'joint4', 'gripper_left_joint'].map((name) => [
      name,
      { stiffness: 12, damping: 0.8 },
    ]),
  );
  test.each([
    ['open-manipulator-x', { control: 'velocity' }],
    ['open-manipulator-x', { control: 'torque', motors: manipulatorMotors }],
    ['yam', { control: 'velocity' }],
    ['odrive', { control: 'velocity', bus: { ...OWN_ARMS.odrive.bus, watchdog: 0.2 } }],
    ['odrive', { control: 'torque', motors: odriveMotors, bus: { ...OWN_ARMS.odrive.bus, watchdog: 0.2 } }],
  ])(
    "keeps %s within its limits in a motor's own mode, and the watchdog stops it: %j",
    async (kind, changes) => {
      const { supervisor, virtual, arm } = await benchOf(kind, changes);
      await goHome(supervisor);
      expect(supervisor.needsHost).toBe(true);
      await swing(supervisor, -9, 5.5);
      expect(supervisor.status().problem).toBeNull();
      expect(virtual.body.pose[0]).toBeCloseTo(arm.joints[0].low, 1);
      await swing(supervisor, 0.5, 0.5);
      const lostAt = virtual.body.pose[0];
      virtual.setFaults({ unplugged: true });
      await pass(1.5);
      const later = virtual.body.pose[0];
      await pass(1);
      expect(Math.abs(virtual.body.pose[0] - later)).toBeLessThan(0.02);
      expect(Math.abs(later - lostAt)).toBeLessThan(0.6);
    },
  );

  test("refuses a motor's own mode where the ODrive's watchdog does not fire", async () => {
    const { supervisor, virtual } = await benchOf('odrive', {
      control: 'velocity',
      bus: { ...OWN_ARMS.odrive.bus, watchdog: 0.2 },
    });
    virtual.motors[1].watchdog = undefined;
    await expect(until(supervisor.confirm())).rejects.toThrow(
      /joint2 \(id 2\): has no watchdog that fires within 0.2 s/,
    );
    expect(virtual.motors.some(({ isEnabled }) => isEnabled)).toBe(false);
  });

  test('leaves a Dynamixel arm holding with its watchdog off, and takes it up again from there', async () => {
    const { supervisor, virtual, connect, close } = await benchOf('open-manipulator-x');
    virtual.motors[0].set('driveMode', 5);
    await goHome(supervisor);
    expect([virtual.motors[0].get('watchdog'), virtual.motors[0].get('driveMode')]).toEqual([50, 1]);
    await until(close());
    const pose = virtual.body.pose;
    await pass(2);
    expect(virtual.motors.map((motor) => [motor.isEnabled, motor.get('watchdog')])).toEqual(
      virtual.motors.map(() => [true, 0]),
    );
    const again = (await connect()).supervisor;
    expect(again.status()).toMatchObject({ state: 'holding', confirmed: false });
    await until(again.confirm());
    await pass(0.5);
    expect(gap(virtual.body.pose, pose)).toBeLessThan(0.02);
  });

  test('names the missing motors and the wrong models together', async () => {
    const rig = await rigOf(await armOf('koch', { motors: { elbow_flex: { model: 'XL330-M077' } } }));
    rig.virtual.setFaults({ silent: 'gripper' });
    await expect(rig.connect(await armOf('koch'))).rejects.toThrow(
      'elbow_flex (id 3) is XL330-M077, not XL330-M288; gripper (id 6) does not answer',
    );
  });
});

describe('a whole-body command', () => {
  const tipTo = (position) => new WholeBodyCommand().addCartesianTarget('world', 'tip', { position });

  test('brings the tip to its target, needs the word, and is stopped by a guard', async () => {
    const { supervisor } = await benchOf('so101');
    await expect(supervisor.follow(tipTo([0.2, 0, 0.1]))).rejects.toThrow('may not move');
    await goHome(supervisor);
    const tip = () =>
      Array.from(
        supervisor.arm.posed(supervisor.status().joints.map(({ position }) => position)).position('tip'),
      );
    expect((await until(supervisor.follow(tipTo([0.22, 0.1, 0.12]).setHoldTime(0.3)))).reason).toBe(
      'reached',
    );
    expect(tip()).toEqual([0.22, 0.1, 0.12].map((value) => expect.closeTo(value, 1.7)));
    await expect(until(supervisor.follow(tipTo([0.22, 0.1, -0.1])))).rejects.toThrow('was stopped short');
    expect(tip()[2]).toBeGreaterThan(-0.005);
  });
});
