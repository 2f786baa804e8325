import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Random } from '../../core/math/random.ts';
import { RobotState } from '../../core/robot/dynamics/robot-state.ts';
import { loadRobot } from '../../core/robot/load.ts';
import { armOf } from '../../testing/arms.ts';
import { readReference, referencePath, withoutReference } from '../../testing/reference.ts';
import { scratchFile, scratchFolder } from '../../testing/scratch.ts';
import { PROTOCOLS } from '../protocols/protocol-table.ts';
import { findPath } from '../safety/paths.ts';
import { withReversed } from '../setup/twin-check.ts';
import { calibratedByDesign } from '../virtual/mounting.ts';
import { readArmFile, updateArmFile } from './arm-file.ts';
import { Arm } from './arm.ts';
import {
  halfTurnOffset,
  lerobotCalibration,
  lerobotToTicks,
  readLerobotCalibration,
  ticksToLerobot,
  toLerobotCalibration,
} from './lerobot.ts';
import { presetFile, PRESETS } from './presets.ts';

const SO101_JOINTS = ['shoulder_pan', 'shoulder_lift', 'elbow_flex', 'wrist_flex', 'wrist_roll', 'gripper'];
const lerobotFile = (changes = {}) =>
  Object.fromEntries(
    SO101_JOINTS.map((name, i) => [
      name,
      {
        id: i + 1,
        drive_mode: 0,
        homing_offset: 100 * i - 300,
        range_min: 800,
        range_max: 3300,
        ...changes[name],
      },
    ]),
  );

test.each(PRESETS)('the preset %s loads without a warning, and can go from home to rest', async (preset) => {
  const arm = calibratedByDesign(await armOf(preset));
  expect([...arm.warnings, ...arm.robot.warnings]).toEqual([]);
  const rest = arm.poseOf(arm.config.rest);
  expect(await findPath(arm, arm.poseOf(arm.config.home), rest)).toEqual([rest]);
  expect(arm.guards.describe(rest)).toBeUndefined();
});

describe('an arm file', () => {
  test('changes what it names of a preset, and keeps its comments when it is calibrated', async () => {
    const path = await scratchFile(
      'bench.yaml',
      '# On the left bench\r\npreset: SO-101\r\nport: COM3\r\nlimits: { speed: 0.3 }\r\nmotors:\r\n  gripper: { id: 9 } # swapped\r\n',
    );
    const { config, name, preset, port } = await updateArmFile(path, { checked: true });
    expect([name, preset, port, config.checked]).toEqual(['bench', 'so101', 'COM3', true]);
    expect(config.limits).toMatchObject({ speed: 0.3, torque: 0.7 });
    expect(config.motors.gripper).toMatchObject({ id: 9, grips: true });
    expect(await readFile(path, 'utf8')).toMatch(/# On the left bench[^]*# swapped/);
  });

  test.each([
    ['preset: so102', /bad.yaml:1: preset: is not a preset\nChoose from: so101/],
    ['preset: so101\nlimits:\n  sped: 1', /bad.yaml:3: limits.sped: is not a known key/],
    ['preset: so101\nlimits:\n  torque: 70', /bad.yaml:3: limits.torque: must be at most 1/],
    [
      'preset: so101\nmotors:\n  gripper: { id: 2 }',
      /bad.yaml:3: motors.gripper.id: is also that of shoulder_lift/,
    ],
    ['preset: so101\nhome: { elbow: 1 }', /bad.yaml:2: home.elbow: is not a joint with a motor/],
    ['preset: so101\nlimits:\n\tspeed: 1', /bad.yaml:3: is not valid YAML: Tabs/],
    ['preset: yam\nmotors:\n  joint9: { id: 9 }', /bad.yaml:3: motors.joint9.stiffness: is missing/],
    ['format: 3\npreset: so101', /is in format 3.*\nUpdate Droplab/],
    ['file: bad.yaml', /leads round in a circle/],
    ['', /bad.yaml: is empty/],
    [`a: ${'['.repeat(5_000)}`, /bad.yaml:1: nests more than 100 deep/],
  ])('%j is refused, with the place', async (text, message) => {
    await expect(readArmFile(await scratchFile('bad.yaml', text))).rejects.toThrow(message);
  });

  test('finds its robot beside itself, and says what does not fit it', async () => {
    const folder = await scratchFolder();
    const link = (name, parent) =>
      `<link name="${name}"/><joint name="${name}" type="continuous"><parent link="${parent}"/><child link="${name}"/><origin xyz="0 0 0.2"/><axis xyz="0 1 0"/></joint>`;
    await writeFile(
      join(folder, 'two.urdf'),
      `<robot name="two"><link name="base"/>${link('a', 'base')}${link('b', 'a')}</robot>`,
    );
    const load = async (motors, home = '{}') => {
      await writeFile(
        join(folder, 'two.yaml'),
        `bus: { protocol: Feetech }\nrobot: two.urdf\nmotors: ${motors}\nhome: ${home}\nrest: {}\n`,
      );
      return Arm.load('two', (await readArmFile(join(folder, 'two.yaml'))).config);
    };
    const good = '{ a: { id: 1, zero: 0, range: [-3, 3] }, b: { id: 2, endless: true } }';
    expect((await load(good)).warnings).toMatchObject([
      { cause: 'its links have no shapes, so they are not kept apart' },
    ]);
    await expect(load(good, '{ a: 2.95 }')).rejects.toThrow('two: home: has b too near the floor');
    await expect(load('{ a: { id: 1 } }')).rejects.toThrow('motors.a: has no limits in the robot file');
    await expect(load('{ c: { id: 1 } }')).rejects.toThrow(
      /has no joint of one axis named "c"\nChoose from: a, b/,
    );
  });

  test('a joint that is reversed keeps its travel, the other way round', async () => {
    for (const arm of [calibratedByDesign(await armOf('so101')), await armOf('open-manipulator-x')]) {
      const [before] = arm.joints.slice(2);
      const [after] = new Arm(
        'reversed',
        { ...arm.config, calibration: withReversed(arm, before.name) },
        arm.robot,
      ).joints.slice(2);
      expect(after.fromMotor(before.toMotor(0.5))).toBeCloseTo(-0.5, 5);
      after.travel.forEach((end, i) => expect(end).toBeCloseTo(before.travel[i], 2));
    }
  });

  test('presets name no path of the installation', async () => {
    expect((await readArmFile(presetFile('so100'))).config.robot).toBe('preset:so101');
  });
});

describe("LeRobot's calibration", () => {
  test('is read, puts zero in the middle of the range without applying the offset again, and is written back the same', async () => {
    const { config } = await armOf('so101');
    const file = lerobotFile({
      elbow_flex: { drive_mode: 1 },
      wrist_roll: { range_min: 0, range_max: 4095 },
    });
    const saved = Buffer.from(`\uFEFF${JSON.stringify(file, null, 4).replaceAll('\n', '\r\n')}`, 'utf16le');
    const arm = await armOf('so101', {
      calibration: await readLerobotCalibration(await scratchFile('arm.json', saved), config),
    });
    const at = (joint, ticks) => arm.joints[joint].fromMotor(((ticks - 2048) * 2 * Math.PI) / 4096);
    expect([at(1, 2050), at(1, 3074), at(2, 3074), at(4, 2047)]).toEqual(
      [0, Math.PI / 2, -Math.PI / 2, 0].map((value) => expect.closeTo(value, 4)),
    );
    expect(toLerobotCalibration(arm.config, 'arm')).toEqual(file);
  });

  test.each([
    [{ gripper: { id: 7 } }, 'arm.json: gripper.id: is 7, and this arm has 6 there'],
    [{ gripper: { range_max: 800 } }, 'arm.json: gripper: must have range_min below range_max'],
    [{ gripper: { homing_offset: 1.5 } }, 'arm.json: gripper.homing_offset: must be a whole number'],
  ])('with %j is refused', async (changes, message) => {
    const { config } = await armOf('so101');
    expect(() => lerobotCalibration(lerobotFile(changes), 'arm.json', config)).toThrow(message);
  });
});

describe.skipIf(withoutReference)('against the reference', () => {
  test("LeRobot's arithmetic", async () => {
    const { vectors } = readReference('motor-frames', 'lerobot-calibration.json');
    const operations = {
      ticksToValue: ticksToLerobot,
      valueToTicks: lerobotToTicks,
      halfTurnHomingOffset: (raw, _, family) =>
        halfTurnOffset(
          Object.values(PROTOCOLS).find((facts) => facts.lerobotFamily === family).offsetSign,
          raw,
        ),
    };
    expect(vectors).toHaveLength(29);
    for (const { name, op, args, expect: wanted } of vectors)
      expect(operations[op](args.input, args.calibration, args.family, args.mode), name).toBeCloseTo(
        wanted,
        9,
      );
  });

  test.each([
    ['so101', 'so101/so101_new_calib.urdf', 'gripper_frame_link', 'tip', 0.002, 0.005],
    ['yam', 'yam/yam.urdf', 'gripper', 'hand', 0.0005, 0.02],
  ])(
    "the twin of %s moves and weighs like the maker's model, which can take its place",
    async (preset, file, theirTip, ourTip, metres, newtonMetres) => {
      const arm = calibratedByDesign(await armOf(preset));
      const theirs = new RobotState(await loadRobot(referencePath('robots', file), { base: 'fixed' }));
      const random = new Random(1);
      for (let trial = 0; trial < 50; trial++) {
        const pose = arm.joints.map(({ low, high, config }) =>
          config.grips ? 0 : random.uniform(low, high),
        );
        theirs.assign(theirs.q, Object.fromEntries(arm.joints.map(({ name }, i) => [name, pose[i]])));
        arm
          .posed(pose)
          .position(ourTip)
          .forEach((value, axis) =>
            expect(Math.abs(value - theirs.position(theirTip)[axis])).toBeLessThan(metres),
          );
        arm
          .gravityTorques(pose)
          .slice(0, -1)
          .forEach((torque, i) =>
            expect(
              Math.abs(torque - theirs.gravityTorques()[theirs.indexOf(arm.joints[i].name)]),
            ).toBeLessThan(newtonMetres),
          );
      }
      const replaced = calibratedByDesign(await armOf(preset, { robot: referencePath('robots', file) }));
      expect(replaced.joints.map(({ low }) => low)).toEqual(
        arm.joints.map(({ low }) => expect.closeTo(low, 2)),
      );
    },
  );
});
