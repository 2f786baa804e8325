// A gripper shuts, and uses its opening, whatever its travel. What was stored before keeps its meaning.
import { copyFile, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { armOf, benchOf, goHome, OWN_ARMS, pass, rigOf, until } from '../../testing/arms.ts';
import { scratchFile, scratchFolder } from '../../testing/scratch.ts';
import { defineArmScenario } from '../plant/arm-scenario.ts';
import { requireSameZeros, withFormat } from '../plant/stored-twin.ts';
import { radiansToTicks } from '../protocols/servo-models.ts';
import { Calibration, requirePlausibleCalibration } from '../setup/calibration.ts';
import { nudge, withReversed } from '../setup/twin-check.ts';
import { calibratedByDesign } from '../virtual/mounting.ts';
import { amendedArmFile, readArmFile, updateArmFile, writeArmFile } from './arm-file.ts';
import { Arm } from './arm.ts';
import { lerobotCalibration, toLerobotCalibration } from './lerobot.ts';

const STORED = 'testing/format-1/arms/bench.yaml';
const FINGER = 'gripper_left_joint';

const changed = (arm, changes) => new Arm(arm.name, { ...arm.config, ...changes }, arm.robot);
const gripperOf = (arm) => arm.joints.at(-1);
const loaded = async (path) => Arm.load('bench', (await readArmFile(path)).config);

/** An arm whose gripper has these keys. The arms with no preset are given the fingers of their robot file. */
function withGripper(kind, keys) {
  const own = OWN_ARMS[kind]?.motors;
  if (!own) return armOf(kind, { motors: { [kind === 'yam' ? 'joint7' : 'gripper']: keys } });
  const finger = { ...own.joint1, id: 4, gearing: 66.7, zero: 'closed', grips: true, ...keys };
  return armOf(kind, { motors: { ...own, [FINGER]: finger } });
}

/** An SO-101 with a LeRobot calibration in which the gripper has these keys. */
async function imported(keys) {
  const arm = calibratedByDesign(await armOf('so101'));
  const file = toLerobotCalibration(arm.config, 'arm');
  const stored = { ...file, gripper: { ...file.gripper, ...keys } };
  return changed(arm, { calibration: lerobotCalibration(stored, 'arm.json', arm.config) });
}

test.each([
  ['so101', -0.1745, 2.08, 1],
  ['so101', -0.1745, 1.3, -1],
  ['koch', -0.03, 1.9, -1],
  ['yam', 0, -0.04, 1],
  ['mx28', -0.011, 0.026, -1],
  ['odrive', -0.011, 0.015, 1],
])(
  'a gripper of %s that shuts at %d and opens to %d, mounted in direction %d, is calibrated and does both',
  async (kind, shut, open, direction) => {
    const range = [Math.min(shut, open), Math.max(shut, open)];
    const { virtual, connect } = await rigOf(await withGripper(kind, { range, direction }));
    const { supervisor } = await connect(await withGripper(kind, {}));
    await until(virtual.poseByHand());
    await pass(0.05);
    const calibration = new Calibration(supervisor);
    await until(virtual.sweepByHand());
    let arm = changed(supervisor.arm, { calibration: await until(calibration.finish()), checked: true });
    const { name, scale } = gripperOf(arm);
    if (direction < 0) arm = changed(arm, { calibration: withReversed(arm, name) });
    supervisor.redefine(arm);
    await goHome(supervisor);

    await until(supervisor.jog(name, 2 * (open - shut)));
    await pass(0.3);
    expect(Math.abs(virtual.body.pose.at(-1) - open) / scale).toBeLessThan(0.06);
    await until(supervisor.jog(name, 2 * (shut - open)));
    await pass(0.3);
    expect(Math.abs(virtual.body.pose.at(-1) - shut) / scale).toBeLessThan(0.025);
    expect(supervisor.status().joints.at(-1).goal).toBeCloseTo(shut, 5);
    expect(supervisor.state).toBe('holding');
    expect((await until(nudge(supervisor, name))).twin).toBe('the gripper opened');
  },
);

test("an OpenManipulator-X's fingers, whose zero is fixed, meet in spite of the distance between links", async () => {
  const { supervisor, virtual } = await benchOf('open-manipulator-x');
  await goHome(supervisor);
  await until(supervisor.jog(FINGER, -1));
  await pass(0.3);
  expect(virtual.body.pose[4]).toBeLessThan(-0.0108);
});

test('a gripper presses on something thinner than the margin of the other joints, and goes on holding', async () => {
  const { supervisor, virtual } = await benchOf('so101');
  await goHome(supervisor);
  // This is 1.5 mm at the tip.
  virtual.body.jammed = { index: 5, position: -0.1745 + 0.02 };
  await until(supervisor.jog('gripper', -1));
  await pass(1);
  expect(virtual.motors[5].torque).toBeLessThan(-0.03);
  expect(supervisor.state).toBe('holding');
});

test("under any LeRobot calibration, shut is LeRobot's 0 and the opening ends at the margin", async () => {
  const travels = fc.tuple(
    fc.integer({ min: 500, max: 2100 }),
    fc.integer({ min: 900, max: 1800 }),
    fc.constantFrom(0, 1),
  );
  const property = fc.asyncProperty(travels, async ([min, ticks, mode]) => {
    const arm = await imported({ range_min: min, range_max: min + ticks, drive_mode: mode });
    requirePlausibleCalibration(arm);
    const joint = gripperOf(arm);
    const reached = [joint.low, joint.high].map((end) => radiansToTicks(joint.toMotor(end)));
    expect(reached).toEqual(mode === 0 ? [min, min + ticks - 20] : [min + ticks, min + 20]);
    expect(joint.low).toBeCloseTo(-0.1745, 9);
  });
  await fc.assert(property, { seed: 1, numRuns: 12 });
});

test('`closedAt` names the end that shuts, and a `range` still limits the opening', async () => {
  const { calibration } = (await imported({ range_min: 2030, range_max: 3500 })).config;
  const load = async (gripper) => gripperOf(await armOf('so101', { calibration, motors: { gripper } }));
  const upper = await load({ closedAt: 'upper' });
  expect([upper.high, radiansToTicks(upper.toMotor(upper.high))]).toEqual([expect.closeTo(1.745, 9), 3500]);
  const narrow = await load({ range: [0, 1.5] });
  expect([radiansToTicks(narrow.toMotor(narrow.low)), narrow.high]).toEqual([2030, 1.47]);
});

describe('what format 1 stored', () => {
  /** The stored arm, with the 1,470 ticks of a real gripper and these lines more. */
  async function storedArm(lines = '') {
    const text = await readFile(STORED, 'utf8');
    return scratchFile('bench.yaml', text.replace('-0.961806, 0.958738', '-1.127476, 1.127476') + lines);
  }
  /** The position that format 1 gave to the middle of the gripper's travel. */
  const MIDDLE = (1.745 - 0.1745) / 2;

  /** The config as a run of format 1 has it. */
  function olderConfig({ config }) {
    const gripper = { ...config.motors.gripper, zero: 'middle', closedAt: undefined };
    return JSON.parse(JSON.stringify({ ...config, motors: { ...config.motors, gripper } }));
  }

  test('an arm file opens, and stays in format 1 when it is saved', async () => {
    const path = join(await scratchFolder(), 'bench.yaml');
    await copyFile(STORED, path);
    expect(gripperOf(await loaded(path)).fromMotor(-0.001534)).toBeCloseTo(MIDDLE, 2);
    await updateArmFile(path, { checked: true });
    expect(await readFile(path, 'utf8')).toBe(await readFile(STORED, 'utf8'));
  });

  test("an arm file gets its preset's zero at the closed stop", async () => {
    const joint = gripperOf(await loaded(await storedArm()));
    expect([joint.low, joint.toMotor(joint.low)]).toEqual(
      [-0.1745, -1.127476].map((x) => expect.closeTo(x, 6)),
    );
  });

  test.each(['home: { gripper: 0.5 }\n', 'motors: { gripper: { zero: middle } }\n'])(
    'with %j its positions mean what they did, and it shuts too, also once it is in format 2',
    async (lines) => {
      const path = await storedArm(lines);
      for (const format of [1, 2]) {
        expect(await readFile(path, 'utf8')).toContain(`format: ${format}`);
        const joint = gripperOf(await loaded(path));
        expect([joint.fromMotor(0), joint.toMotor(joint.low)]).toEqual(
          [MIDDLE, -1.127476].map((x) => expect.closeTo(x, 6)),
        );
        await updateArmFile(path, { fit: { joints: {}, payload: 0.01 } });
      }
    },
  );

  test('a new arm file is in format 2 only if the first release would misread it', async () => {
    const formatOf = async (keys) => {
      const path = join(await scratchFolder(), 'new.yaml');
      await writeArmFile(amendedArmFile(path, keys));
      return /^format: (\d)/.exec(await readFile(path, 'utf8'))[1];
    };
    const files = [{ preset: 'so101' }, { preset: 'open-manipulator-x' }, OWN_ARMS.mx28];
    expect(await Promise.all(files.map(formatOf))).toEqual(['2', '1', '1']);
  });

  test("a run's twin keeps its zero and its limits, and only a newer twin raises the run's format", async () => {
    const arm = await loaded(await storedArm());
    const twin = { name: 'bench', config: olderConfig(arm) };
    const { joints } = await defineArmScenario((made) => made).forArm(twin);
    expect(joints[5]).toMatchObject({ low: expect.closeTo(-0.1445, 9), high: expect.closeTo(1.715, 9) });
    expect([withFormat(twin).format, withFormat(arm).format]).toEqual([undefined, 2]);
  });

  test('a run on the default twin, which it does not store, keeps its limits too', async () => {
    const lowIn = async (format) =>
      (await defineArmScenario((made) => made).forArm(undefined, { format })).joints[5].low;
    expect([await lowIn(1), await lowIn(2)]).toEqual([-0.1445, -0.1745].map((x) => expect.closeTo(x, 2)));
  });

  test('a run that drove the gripper is refused on an arm whose zero has moved since', async () => {
    const arm = await loaded(await storedArm());
    const source = { twin: { name: 'bench', config: olderConfig(arm) } };
    const admit = (kind, now, joint) =>
      requireSameZeros('run', { plant: { kind, arm: 'bench' }, source }, now, [joint]);
    await expect(admit('arm', arm, 'gripper')).rejects.toThrow(/differ by 0.17 rad\n.*`zero: middle`/);
    await admit('arm', arm, 'elbow_flex');
    await admit('twin', arm, 'gripper');
    await admit('arm', await loaded(await storedArm('motors: { gripper: { zero: middle } }\n')), 'gripper');
  });
});
