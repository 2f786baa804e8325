// What Droplab writes into a motor is put back on release.
import { readdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { armOf, benchOf, pass, rigOf, until } from '../../testing/arms.ts';
import { scratchFile } from '../../testing/scratch.ts';
import { amendedArmFile, readArmFile, recordOf, updateArmFile } from '../arms/arm-file.ts';
import { Arm } from '../arms/arm.ts';
import { LedgerFile } from '../arms/ledger-file.ts';
import { Calibration } from '../setup/calibration.ts';
import { calibratedByDesign } from '../virtual/mounting.ts';
import { memoryStore } from './register-ledger.ts';

/** Registers as another program may have left them. */
const STARTS = {
  so101: {
    mode: 1,
    lock: 0,
    gainP: 16,
    gainI: 1,
    gainD: 30,
    acceleration: 254,
    goalSpeed: 90,
    torqueLimit: 900,
  },
  mx28: { minPosition: 4095, maxPosition: 4095, goalSpeed: 300, torqueLimit: 800 },
  koch: {
    ...{ mode: 3, driveMode: 4, gainP: 555, gainI: 7, gainD: 9 },
    ...{ goalPwm: 800, goalCurrent: 300, profileAcceleration: 10, profileSpeed: 20, watchdog: 0 },
  },
  yam: { mode: 2, timeout: 0 },
};
const GAINS = { motors: { shoulder_pan: { gains: [32, 0, 24] } } };

const read = (motor, names) =>
  Object.fromEntries(names.map((name) => [name, motor.registers ? motor.registers[name] : motor.get(name)]));
const readAll = (virtual, names) => virtual.motors.map((motor) => read(motor, names));

async function startedAs(kind) {
  const bench = await benchOf(kind, kind === 'so101' ? GAINS : {});
  for (const motor of bench.virtual.motors)
    for (const [name, value] of Object.entries(STARTS[kind]))
      if (motor.registers) motor.registers[name] = value;
      else motor.set(name, value);
  const registers = () => readAll(bench.virtual, Object.keys(STARTS[kind]));
  return { ...bench, registers, before: registers() };
}

describe.each(Object.keys(STARTS))('the registers of %s', (kind) => {
  test('are put back by a release', async () => {
    const { supervisor, registers, before } = await startedAs(kind);
    await until(supervisor.confirm());
    expect(registers()).not.toEqual(before);
    await until(supervisor.release());
    expect(registers()).toEqual(before);
  });

  test.each([false, true])('are put back by a later process, which confirms first: %s', async (confirms) => {
    const { supervisor, registers, before, connect, close } = await startedAs(kind);
    await until(supervisor.confirm());
    await until(close());
    expect(registers()).not.toEqual(before);
    const later = (await connect()).supervisor;
    if (confirms) await until(later.confirm());
    await until(later.release());
    expect(registers()).toEqual(before);
  });

  test('are put back when the confirmation was refused', async () => {
    const { supervisor, virtual, registers, before, close } = await startedAs(kind);
    virtual.motors[0].temperature = 95;
    await expect(until(supervisor.confirm())).rejects.toThrow(/too hot/);
    await until(close());
    expect(registers()).toEqual(before);
  });
});

test.each([
  ['so101', ['goalSpeed', 'acceleration', 'torqueLimit']],
  ['mx28', ['goalSpeed', 'torqueLimit']],
  ['koch', ['goalPwm', 'goalCurrent', 'profileSpeed', 'profileAcceleration', 'watchdog']],
])('caps that were left in %s with no ledger go back to their power-on values', async (kind, names) => {
  const { supervisor, virtual, arm, connect } = await benchOf(kind);
  const before = readAll(virtual, names);
  await until(supervisor.confirm());
  virtual.setFaults({ unplugged: true });
  await pass(1.1);
  virtual.setFaults({ unplugged: false });
  await until((await connect(arm, memoryStore())).supervisor.release());
  expect(readAll(virtual, names)).toEqual(before);
});

test('what another program has written since is left alone, and a silent servo does not keep the others capped', async () => {
  const { supervisor, virtual } = await benchOf('so101');
  await until(supervisor.confirm());
  virtual.motors[0].set('torqueLimit', 333);
  virtual.setFaults({ silent: 'gripper' });
  await expect(until(supervisor.release())).rejects.toThrow(/gripper/);
  const limits = () => virtual.motors.map((motor) => motor.get('torqueLimit'));
  expect(limits()).toEqual([333, 1000, 1000, 1000, 1000, 250]);
  virtual.setFaults({ silent: null });
  await until(supervisor.release());
  expect(limits()[5]).toBe(1000);
});

test('calibrating a Dynamixel arm sets its modes, and neither caps nor a watchdog', async () => {
  const { virtual, connect } = await rigOf(await armOf('koch'));
  const { supervisor } = await connect();
  await until(virtual.poseByHand());
  await pass(0.05);
  const calibration = new Calibration(supervisor);
  await until(virtual.sweepByHand());
  await until(calibration.finish());
  expect(readAll(virtual, ['mode', 'watchdog', 'profileSpeed'])).toEqual(
    [4, 4, 4, 4, 4, 5].map((mode) => ({ mode, watchdog: 0, profileSpeed: 0 })),
  );
});

test("a Feetech servo's gains are written, but not into its EEPROM", async () => {
  const { supervisor, virtual } = await benchOf('so101', {
    motors: { shoulder_pan: { gains: [40, 2, 24] } },
  });
  const [pan] = virtual.motors;
  pan.set('lock', 0);
  await until(supervisor.confirm());
  expect(pan.read(21, 3)).toEqual([40, 24, 2]);
  pan.restart();
  expect(pan.read(21, 3)).toEqual([16, 32, 0]);
});

test("the ledger lies beside the arm's file until it is empty, and a damaged one only warns", async () => {
  const path = await scratchFile('bench.yaml', 'preset: so101');
  const entries = [{ id: 1, register: 'goalSpeed', original: 0, written: [783] }];
  await (await LedgerFile.beside(path)).save(entries);
  const later = await LedgerFile.beside(path);
  expect([later.entries, later.warning]).toEqual([entries, undefined]);
  await later.save([]);
  expect(await readdir(dirname(path))).toEqual(['bench.yaml']);
  await writeFile(join(dirname(path), '.bench.yaml.registers.json'), '{');
  expect(await LedgerFile.beside(path)).toMatchObject({
    entries: [],
    warning: { cause: expect.stringContaining('cannot be read') },
  });
});

test.each([
  ['preset: so101\nmotors: { gripper: { gains: [1500, 0, 600] } }', 'motors.gripper.gains'],
  ['preset: so101\nmotors: { gripper: { gains: [0, 0, 32] } }', 'motors.gripper.gains'],
  ['preset: so101\nmotors: { gripper: { mode: 4 } }', 'motors.gripper.mode'],
  ['preset: koch\nmotors: { gripper: { stiffness: 4 } }', 'motors.gripper.stiffness'],
  ['preset: yam\nmotors: { joint7: { gains: [1, 0, 0] } }', 'motors.joint7.gains'],
  ['preset: koch\nbus: { firmware: 0.5 }', 'bus.firmware'],
  ['preset: yam\nbus: { watchdog: 0.2 }', 'bus.watchdog'],
])('%j is refused for a new arm, and a stored one opens with a warning', async (text, key) => {
  const file = await scratchFile('old.yaml', text);
  await expect(recordOf(amendedArmFile('new.yaml', { file }))).rejects.toThrow(`old.yaml:2: ${key}: `);
  await updateArmFile(file, { checked: true });
  const arm = await Arm.load('old', (await readArmFile(file)).config);
  expect(arm.warnings).toMatchObject([{ place: `old: ${key}`, cause: expect.stringContaining('ignored') }]);
  expect(arm.joints.at(-1).motor.gains).toBeUndefined();
});

test.each([
  ['so101', 0, 'maxTorque', 'torqueLimit'],
  ['mx28', 0, 'maxTorque', 'torqueLimit'],
  ['koch', 0, 'pwmLimit', 'goalPwm'],
  ['koch', 5, 'currentLimit', 'goalCurrent'],
])('the cap of %s in motor %i keeps within its own %s', async (kind, index, limit, cap) => {
  const { virtual, connect } = await rigOf(calibratedByDesign(await armOf(kind)));
  const motor = virtual.motors[index];
  motor.set(limit, 300);
  motor.set(cap, 280);
  const { supervisor } = await connect();
  await until(supervisor.confirm());
  expect(motor.get(cap)).toBe(300);
  await until(supervisor.release());
  expect(motor.get(cap)).toBe(280);
});

test('a Dynamixel whose torque comes on at any goal stays limp through a refused confirmation and a release', async () => {
  const { supervisor, virtual } = await benchOf('koch');
  const [pan] = virtual.motors;
  const write = pan.write.bind(pan);
  pan.set('driveMode', 8);
  pan.write = (address, data) => {
    if (pan.get('driveMode') & 8 && [100, 102, 104, 116].includes(address)) pan.set('torque', 1);
    return write(address, data);
  };
  virtual.motors[1].temperature = 95;
  await expect(until(supervisor.confirm())).rejects.toThrow(/too hot/);
  expect(pan.isEnabled).toBe(false);
  await until(supervisor.release());
  expect(read(pan, ['torque', 'driveMode', 'goalPwm'])).toEqual({ torque: 0, driveMode: 8, goalPwm: 885 });
});

test.each(Object.keys(STARTS))(
  'a silent motor of %s does not keep the others from being put back',
  async (kind) => {
    const { supervisor, virtual, arm, registers, before } = await startedAs(kind);
    await until(supervisor.confirm());
    virtual.setFaults({ silent: arm.joints[0].name });
    await expect(until(supervisor.release())).rejects.toThrow(arm.joints[0].name);
    expect(registers().slice(1)).toEqual(before.slice(1));
  },
);
