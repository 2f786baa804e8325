// The faults that people have met with such arms, and what Droplab does about each.
import { EventEmitter } from 'node:events';
import { expect, test, vi } from 'vitest';
import { armOf, benchOf, goHome, pass, rigOf, swing, until } from '../testing/arms.ts';
import { scriptedLink } from '../testing/wires.ts';
import { Arm } from './arms/arm.ts';
import { FAULT_BITS, faultsIn } from './buses/motor-faults.ts';
import { connectOver } from './connection.ts';
import { radiansToTicks } from './protocols/servo-models.ts';
import { assignId } from './setup/assign-id.ts';
import { Calibration } from './setup/calibration.ts';
import { scanPort } from './setup/scan.ts';
import { findPort, serialNumberOf } from './transports/ports.ts';
import { explainOpenError } from './transports/serial.ts';
import { openSlcan } from './transports/slcan-link.ts';
import { openSocketCan } from './transports/socketcan.ts';
import { calibratedByDesign } from './virtual/mounting.ts';

const anyEnabled = (virtual) => virtual.motors.some(({ isEnabled }) => isEnabled);
const storedIn = (virtual) =>
  virtual.motors.map((motor) => ['offset', 'minPosition', 'maxPosition'].map((name) => motor.get(name)));

/** Calibrates by hand, and gives the supervisor the result. */
async function calibrate(supervisor, virtual) {
  await until(virtual.poseByHand());
  await pass(0.05);
  const calibration = new Calibration(supervisor);
  await until(virtual.sweepByHand());
  const { name, config, robot } = supervisor.arm;
  supervisor.redefine(new Arm(name, { ...config, calibration: await until(calibration.finish()) }, robot));
  await pass(0.05);
}

test('1. a lost reply is asked for again and counted, a run of them holds, and no reading is made up', async () => {
  const { supervisor, virtual } = await benchOf('koch');
  await goHome(supervisor);
  let whole = 0;
  supervisor.observe({ onSample: () => whole++ });
  virtual.setFaults({ lostReplies: 0.03 });
  await pass(2);
  expect(supervisor.state).toBe('holding');
  expect(supervisor.lostReplies.reduce((a, b) => a + b)).toBeGreaterThan(20);
  expect(whole).toBeGreaterThan(185);

  virtual.setFaults({ lostReplies: 0 });
  await swing(supervisor, 0.5, 0.3);
  virtual.setFaults({ silent: 'shoulder_pan' });
  await pass(0.04);
  const [last, wholeBefore] = [supervisor.status().joints[0].position, whole];
  await swing(supervisor, 0.5, 1);
  const { state, problem, joints } = supervisor.status();
  expect([state, problem.place, problem.cause]).toEqual([
    'fault',
    'shoulder_pan (id 1)',
    'has not answered for 400 ms',
  ]);
  expect(joints.map(({ stale }) => stale)).toEqual([true, false, false, false, false, false]);
  expect([joints[0].position, whole]).toEqual([last, wholeBefore]);
  expect(virtual.motors.every(({ isEnabled }) => isEnabled)).toBe(true);
});

test('2. a servo at another rate is found by a scan that writes nothing', async () => {
  const { virtual, link } = await rigOf(await armOf('koch'));
  virtual.motors[2].set('id', 1);
  virtual.motors[2].set('baud', 1);
  const writes = virtual.motors.map((motor) => vi.spyOn(motor, 'write'));
  const { motors } = await until(scanPort(link, { bauds: [1_000_000, 57_600], lastId: 6 }));
  expect(motors.map(({ id, baud }) => `${id}@${baud}`)).toEqual([
    '1@1000000',
    '2@1000000',
    '4@1000000',
    '5@1000000',
    '6@1000000',
    '1@57600',
  ]);
  expect(motors.at(-1)).toEqual({ protocol: 'dynamixel2', baud: 57_600, id: 1, model: 'XL330-M288' });
  for (const write of writes) expect(write).not.toHaveBeenCalled();
});

test.each([
  ['so101', 0],
  ['koch', 1],
  ['mx28', 34],
])(
  '3. new servos of %s with one id are told from silence, and get their ids one at a time',
  async (kind, factoryBaud) => {
    const arm = await armOf(kind);
    const { virtual, link, connect } = await rigOf(arm);
    const options = { bauds: [1_000_000, 57_600], lastId: 3, servosOnly: true };
    const fresh = virtual.motors.slice(1, 3);
    for (const motor of fresh) {
      motor.set('id', 1);
      motor.set('baud', factoryBaud);
    }
    virtual.plugged = fresh;
    expect(await until(scanPort(link, options))).toMatchObject({
      motors: [],
      warnings: [
        { cause: expect.stringContaining('garbled'), remedy: expect.stringContaining('share an id') },
      ],
    });
    await expect(until(assignId(link, arm.config, arm.joints[1].name, options))).rejects.toThrow(
      /share an id/,
    );
    for (const [i, motor] of fresh.entries()) {
      virtual.plugged = [motor];
      expect(await until(assignId(link, arm.config, arm.joints[i + 1].name, options))).toMatchObject({
        id: 1,
      });
    }
    virtual.plugged = fresh;
    await expect(until(assignId(link, arm.config, arm.joints[0].name, options))).rejects.toThrow(
      /2 servos answer/,
    );
    virtual.plugged = virtual.motors;
    await link.setBaud(1_000_000);
    virtual.setFaults({ powerOff: true });
    virtual.setFaults({ powerOff: false });
    expect((await connect()).supervisor.state).toBe('released');
  },
);

test("4. travel across the encoder's seam is recorded whole, and the seam ends up outside it", async () => {
  const { virtual, connect } = await rigOf(await armOf('so101'));
  const { supervisor } = await connect();
  const raw = new Set();
  supervisor.observe({ onSample: () => raw.add(radiansToTicks(supervisor.readings[3].position) >> 7) });
  await calibrate(supervisor, virtual);
  expect([raw.has(0), raw.has(31)]).toEqual([true, true]);
  const [, min, max] = storedIn(virtual)[3];
  expect(max - min).toBeCloseTo((2 * 1.658 * 4096) / (2 * Math.PI), -1);
  expect((min + max) / 2).toBeCloseTo(2047, -0.5);

  const stored = storedIn(virtual);
  virtual.setFaults({ powerOff: true });
  virtual.setFaults({ powerOff: false });
  expect(storedIn(virtual)).toEqual(stored);
  await until(virtual.body.moveByHand([1.5, -1, 1, -1.6, 2, 1]));
  await pass(0.05);
  supervisor
    .status()
    .joints.forEach(({ position }, i) => expect(position).toBeCloseTo(virtual.body.pose[i], 2));
});

test('4. a joint with stops that reads nearly a full turn is rejected', async () => {
  const { virtual, connect } = await rigOf(
    await armOf('so101', { motors: { elbow_flex: { range: [-3.1, 3.1] } }, limits: { floor: null } }),
  );
  const { supervisor } = await connect(await armOf('so101'));
  await expect(calibrate(supervisor, virtual)).rejects.toThrow(/elbow_flex has read nearly a full turn/);
});

test('5. calibration clears the multi-turn bit, wraps the offset, and writes nothing unless all is good', async () => {
  const designed = calibratedByDesign(await armOf('so101')).config.calibration;
  // The middle of this joint's travel is at raw 4095, which needs an offset of 2048.
  const calibration = {
    ...designed,
    shoulder_pan: {
      ...designed.shoulder_pan,
      offset: 2047,
      travel: designed.shoulder_pan.travel.map((end) => end + 0.00153),
    },
  };
  const { virtual, connect } = await rigOf(await armOf('so101', { calibration }));
  for (const motor of virtual.motors) {
    motor.set('offset', 0);
    motor.set('phase', 0x1c);
  }
  const { supervisor } = await connect(await armOf('so101'));
  const before = storedIn(virtual);
  const hasty = new Calibration(supervisor);
  await until(virtual.body.moveByHand(virtual.body.pose.with(0, 1.9)));
  await until(virtual.body.moveByHand(virtual.body.pose.with(0, -1.9)));
  await expect(until(hasty.finish())).rejects.toThrow(/shoulder_lift has moved 0.\d\d of about 3.49 rad/);
  expect(storedIn(virtual)).toEqual(before);

  await calibrate(supervisor, virtual);
  expect(virtual.motors.map((motor) => [motor.get('phase'), motor.get('lock')])).toEqual(
    virtual.motors.map(() => [0x0c, 1]),
  );
  expect(virtual.motors[0].get('offset')).toBe(2047);
  expect(supervisor.status().joints[0].position).toBeCloseTo(virtual.body.pose[0], 2);
});

test("6. a gripper's torque is capped and it stays in its travel; an overload keeps its data and is named", async () => {
  const { supervisor, virtual } = await benchOf('so101');
  await goHome(supervisor);
  const gripper = virtual.motors[5];
  await until(supervisor.jog('gripper', -5));
  expect(gripper.get('torqueLimit')).toBe(250);
  expect(gripper.get('goal')).toBe(gripper.get('minPosition'));
  virtual.setFaults({ overloaded: 'gripper' });
  await pass(1);
  const { problem, joints } = supervisor.status();
  expect(problem).toMatchObject({
    place: 'gripper (id 6)',
    cause: 'reports an overload',
    remedy: expect.stringContaining('switch its power off and on'),
  });
  expect(joints[5]).toMatchObject({
    stale: false,
    lostReplies: 0,
    faults: ['overload'],
    position: expect.closeTo(virtual.body.pose[5], 2),
  });
});

test('7. a port that is not yours is told from one that is in use', () => {
  expect(
    explainOpenError('/dev/ttyACM0', 'Error: Permission denied, cannot open /dev/ttyACM0').message,
  ).toMatch(/may not be opened by you\n.*dialout.*log in again/);
  expect(
    explainOpenError('/dev/ttyACM0', 'Error Resource temporarily unavailable Cannot lock port').message,
  ).toMatch(/in use by another program/);
});

test('8. an adapter is found again by its serial number, the arm is checked anew, and nothing resumes', async () => {
  const listing =
    (...pairs) =>
    async () =>
      pairs.map(([path, serialNumber]) => ({ path, serialNumber }));
  const serialNumber = await serialNumberOf(
    '/dev/ttyUSB0',
    listing(['/dev/ttyUSB0', 'FT1'], ['/dev/ttyUSB1', 'FT2']),
  );
  expect(
    await findPort('/dev/ttyUSB0', serialNumber, listing(['/dev/ttyUSB0', 'FT2'], ['/dev/ttyUSB1', 'FT1'])),
  ).toBe('/dev/ttyUSB1');
  await expect(findPort('/dev/ttyUSB0', serialNumber, listing(['/dev/ttyUSB0', 'FT2']))).rejects.toThrow(
    /adapter FT1: is not plugged in/,
  );

  const { supervisor, virtual, connect } = await benchOf('so101');
  await goHome(supervisor);
  await swing(supervisor, 0.5, 0.3);
  virtual.setFaults({ unplugged: true });
  await pass(0.5);
  expect(supervisor.status()).toMatchObject({
    state: 'disconnected',
    problem: { cause: 'was disconnected' },
  });
  const pose = virtual.body.pose;
  virtual.setFaults({ unplugged: false });
  const again = (await connect()).supervisor;
  await pass(0.5);
  expect(again.status()).toMatchObject({ state: 'holding', confirmed: false });
  expect(virtual.body.pose[0]).toBeCloseTo(pose[0], 2);
  virtual.motors[1].set('offset', 300);
  await expect(until(again.confirm())).rejects.toThrow(
    /disagrees with the servos' registers: shoulder_lift \(id 2\) has offset 300, not/,
  );
});

test('9. a Damiao arm holds, parks from its last goal without a dip, and is released only at rest', async () => {
  const { supervisor, virtual, onSent } = await benchOf('yam', {}, { payload: 0.2 });
  await goHome(supervisor);
  supervisor.hold();
  await pass(2);
  expect([supervisor.needsHost, virtual.motors.every(({ isEnabled }) => isEnabled)]).toEqual([true, true]);
  const elbow = virtual.motors[2];
  expect(Math.abs(elbow.command.position - elbow.angle)).toBeGreaterThan(0.002);
  const goals = [elbow.command.position];
  onSent.push(() => elbow.command.position !== goals.at(-1) && goals.push(elbow.command.position));
  await until(supervisor.confirm());
  await until(supervisor.park());
  expect(Math.abs(goals[1] - goals[0])).toBeLessThan(0.001);
  await pass(0.3);
  const parked = virtual.body.pose;
  await until(supervisor.release());
  await pass(0.1);
  expect(Math.max(...[1, 2].map((i) => Math.abs(virtual.body.pose[i] - parked[i])))).toBeLessThan(0.05);
});

test.each(['so101', 'koch', 'mx28', 'yam', 'odrive'])(
  '10. %s does not snap to an old goal after it was moved by hand',
  async (kind) => {
    const { supervisor, virtual } = await benchOf(kind);
    await goHome(supervisor);
    await until(supervisor.release());
    await until(virtual.body.moveByHand(virtual.body.pose.with(0, 1)));
    let furthest = 0;
    await until(supervisor.confirm());
    await pass(1, () => (furthest = Math.max(furthest, Math.abs(virtual.body.pose[0] - 1))));
    expect(furthest).toBeLessThan(0.01);
    expect(supervisor.state).toBe('holding');
  },
);

test('11. a gripper that has lost a turn is not enabled', async () => {
  const { supervisor, virtual } = await benchOf('koch');
  virtual.motors[5].folded -= 4096;
  await expect(until(supervisor.confirm())).rejects.toThrow(
    /gripper \(id 6\): reads 6.\d+ rad, outside its calibrated range/,
  );
  expect(anyEnabled(virtual)).toBe(false);
});

test('12. with the cable pulled nothing keeps turning: wheel mode is undone, and velocity mode needs a watchdog', async () => {
  await expect(armOf('mx28', { control: 'velocity' })).rejects.toThrow(
    /control: is velocity, and dynamixel1 servos have no watchdog/,
  );
  await expect(armOf('odrive', { control: 'velocity' })).rejects.toThrow(/bus.watchdog: is missing/);
  const { supervisor, virtual } = await benchOf('mx28');
  virtual.motors[0].set('maxPosition', 0);
  await goHome(supervisor);
  await swing(supervisor, 0.5, 0.5);
  virtual.setFaults({ unplugged: true });
  await pass(2);
  expect(virtual.body.pose[0]).toBeLessThan(0.3);

  const yam = await benchOf('yam');
  yam.virtual.motors[3].registers.timeout = 0;
  await until(yam.supervisor.confirm());
  expect(yam.virtual.motors[3].registers.timeout).toBe(8_000);
});

test("13. an adapter's latency is measured and explained, and a rate that it cannot carry is refused", async () => {
  const arm = calibratedByDesign(await armOf('open-manipulator-x'));
  const { virtual, connect } = await rigOf(arm);
  virtual.setFaults({ latency: 15 });
  const fixed = await connect(await armOf('open-manipulator-x', { bus: { rate: 100 } }));
  await expect(until(fixed.supervisor.confirm())).rejects.toThrow(
    /takes 15.0 ms, which is too long for 100 Hz\n.*latency_timer.*bus.rate .* up to 56/,
  );
  expect(anyEnabled(virtual)).toBe(false);
  await until(fixed.close());
  const { supervisor } = await connect();
  await goHome(supervisor);
  expect(supervisor.status()).toMatchObject({
    state: 'holding',
    timing: { rate: 50 },
    warnings: [{ remedy: expect.stringContaining('latency_timer') }],
  });
});

test("14. after a stall of the host, the motors' timeout is named, the gap is logged, and only the user recovers", async () => {
  const { supervisor, virtual } = await benchOf('yam');
  await until(supervisor.confirm());
  await pass(1.005);
  // Timers fire, but no promise runs: the loop is as good as blocked.
  vi.advanceTimersByTime(600);
  await pass(1);
  const { state, problem, timing } = supervisor.status();
  expect([state, problem.cause]).toEqual(['fault', 'reports lost communication: its watchdog fired']);
  expect(timing.longestGap).toBeGreaterThan(590);
  expect(anyEnabled(virtual)).toBe(false);
  await until(virtual.body.moveByHand(virtual.arm.poseOf(virtual.arm.config.rest)));
  await goHome(supervisor);
  expect(supervisor.state).toBe('holding');
});

test('15. frames that do not leave are a fault that names the wiring, and stale commands are dropped', async () => {
  const { supervisor, virtual, onSent } = await benchOf('yam');
  await goHome(supervisor);
  let queued = 0;
  virtual.setFaults({ stuck: true });
  onSent.push(() => queued++);
  await swing(supervisor, 0.5, 0.3);
  const early = queued;
  await pass(2);
  expect(queued).toBe(early);
  expect(supervisor.status().problem).toMatchObject({
    cause: expect.stringContaining('no buffer space'),
    remedy: expect.stringMatching(/power.*wiring.*termination.*bit rate/),
  });
});

test('15. a SocketCAN send that returns −1 is noticed, and an error frame is no feedback', async () => {
  const arm = calibratedByDesign(await armOf('yam'));
  const { link } = await rigOf(arm);
  const [bus, channel] = [
    await openSlcan(link, 1_000_000),
    Object.assign(new EventEmitter(), { isOff: false, start() {}, stop() {} }),
  ];
  channel.send = ({ id, data }) => (channel.isOff ? -1 : void bus.send({ id, data: [...data] }));
  bus.listen(({ id, data }) => {
    channel.emit('onMessage', { id, data: Buffer.from(data).fill(0xff, 1), err: true });
    channel.emit('onMessage', { id, data: Buffer.from(data) });
  });
  const can = await openSocketCan('can0', 1_000_000, {
    createRawChannelWithOptions: (_name, { non_block_send }) => non_block_send && channel,
  });
  const { supervisor } = await until(connectOver(arm, { can }, 'can0'));
  await goHome(supervisor);
  expect(supervisor.state).toBe('holding');
  channel.isOff = true;
  await pass(0.05);
  expect(supervisor.status().problem).toMatchObject({
    place: 'can0',
    cause: expect.stringContaining('no buffer space'),
  });
});

test("16. a Damiao motor's ranges are read from the motor", async () => {
  const { virtual, connect } = await rigOf(calibratedByDesign(await armOf('yam')));
  Object.assign(virtual.motors[0].registers, { positionRange: 6.25, velocityRange: 8, torqueRange: 20 });
  const { supervisor } = await connect();
  await goHome(supervisor);
  await swing(supervisor, 0.5, 1);
  expect(virtual.motors[0].command.velocity).toBeCloseTo(0.5, 2);
  expect(supervisor.readings[0].velocity).toBeCloseTo(virtual.motors[0].speed, 1);
  expect(supervisor.readings[0].position).toBeCloseTo(virtual.body.pose[0], 1);
});

test.each(['so101', 'koch', 'yam', 'odrive'])(
  '17. with its power cut, %s shows that, its readings are stale, and it starts cleanly again',
  async (kind) => {
    const { supervisor, virtual } = await benchOf(kind);
    await goHome(supervisor);
    await swing(supervisor, 0.5, 0.3);
    virtual.setFaults({ powerOff: true });
    await pass(0.8);
    const { state, problem, joints } = supervisor.status();
    expect([state, problem.cause, supervisor.needsHost]).toEqual([
      'fault',
      'power lost: no motor answers',
      false,
    ]);
    expect(joints.every(({ stale }) => stale)).toBe(true);

    await until(virtual.body.moveByHand(virtual.arm.poseOf(virtual.arm.config.rest)));
    virtual.setFaults({ powerOff: false });
    await pass(1);
    expect(anyEnabled(virtual)).toBe(false);
    await goHome(supervisor);
    expect(supervisor.status()).toMatchObject({ state: 'holding', problem: null });
  },
);

test('a YAM that is stretched out level lifts itself home again', async () => {
  const { supervisor, virtual } = await benchOf('yam');
  await goHome(supervisor);
  await until(supervisor.goTo({ joint1: 1.5, joint2: 0.02, joint3: 2.9, joint4: -0.3 }));
  await until(supervisor.goHome());
  await pass(0.3);
  expect([supervisor.state, virtual.body.pose[1]]).toEqual(['holding', expect.closeTo(0.9, 1)]);
});

test("a gripper's cap stays below the overload threshold that LeRobot sets", async () => {
  const { virtual, connect } = await rigOf(calibratedByDesign(await armOf('so101')));
  virtual.motors[5].set('overloadTorque', 25);
  await until((await connect()).supervisor.confirm());
  expect(virtual.motors[5].get('torqueLimit')).toBe(200);
});

test("an ODrive's errors are named as its maker's header names them", () => {
  const bits = [0x100, 0x200, 0x400, 0x800, 0x1000, 0x2000, 0x4000];
  expect(bits.map((bit) => faultsIn(bit, FAULT_BITS['odrive 0.6']).join()).join(' ')).toBe(
    'voltage voltage current regeneration current heat heat',
  );
  expect(faultsIn(0x40100, FAULT_BITS['odrive 0.5'])).toEqual(['encoder', 'heat']);
});

test('an SLCAN adapter is sent no empty line, at which a CANable 2 repeats its last frame', async () => {
  const serial = scriptedLink(() => []);
  await (await openSlcan(serial, 1_000_000)).close();
  expect(Buffer.from(serial.sent.flat()).toString()).toBe('?\rC\rS8\rO\rC\r');
});
