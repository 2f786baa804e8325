import { expect, onTestFinished, test } from 'vitest';
import { readPreset, updateArmFile } from '../../hardware/arms/arm-file.ts';
import { Arm } from '../../hardware/arms/arm.ts';
import { lerobotCalibration, toLerobotCalibration } from '../../hardware/arms/lerobot.ts';
import { calibratedByDesign } from '../../hardware/virtual/mounting.ts';
import { scratchFolder } from '../../testing/scratch.ts';
import { ArmShelf } from './arm-shelf.ts';
import { ConnectedArm } from './connected-arm.ts';

/** The true calibration of a preset's virtual arm, by way of a LeRobot file with changes to one joint. */
async function imported(preset, joint = 'elbow_flex', changes = {}) {
  const { config } = await readPreset(preset);
  const file = toLerobotCalibration(calibratedByDesign(await Arm.load(preset, config)).config, preset);
  Object.assign(file[joint], changes);
  return lerobotCalibration(file, 'arm.json', config);
}

async function connected(record) {
  const arm = await ConnectedArm.open(record);
  onTestFinished(() => arm.connection.close());
  return arm;
}

test.each([
  ['so101', 'elbow_flex', { range_min: 2047, range_max: 3147 }, 'elbow_flex has moved 1.69 of about'],
  ['so101', 'shoulder_lift', { range_min: 0, range_max: 4095 }, 'shoulder_lift has read nearly a full turn'],
  ['koch', 'gripper', { range_min: 1950, range_max: 2150 }, 'gripper has moved 0.31 of about'],
])('%s: an import whose %s has %j is refused, and not stored', async (preset, joint, changes, cause) => {
  const shelf = new ArmShelf(await scratchFolder());
  const calibration = await imported(preset, joint, changes);
  const arm = { name: 'bench', preset, port: 'virtual' };
  await expect(shelf.add({ ...arm, calibration: async () => calibration })).rejects.toThrow(cause);
  expect(await shelf.list()).toEqual([]);

  const record = await shelf.add(arm);
  await expect((await connected(record)).importCalibration(calibration)).rejects.toThrow(cause);
  expect((await shelf.read('bench')).config).toEqual(record.config);
});

test('a calibration that is already stored opens as it is, however short its travel', async () => {
  const shelf = new ArmShelf(await scratchFolder());
  const { path } = await shelf.add({ name: 'bench', preset: 'so101', port: 'virtual' });
  const calibration = await imported('so101', 'elbow_flex', { range_min: 1500, range_max: 2600 });
  await updateArmFile(path, { calibration });
  const arm = await connected(await shelf.read('bench'));
  expect(arm.supervisor.arm.config).toMatchObject({ calibration, checked: true });
});

test.each([
  ['so101', true],
  ['koch', false],
])('%s: after a good import, checked is %s', async (preset, checked) => {
  const shelf = new ArmShelf(await scratchFolder());
  const calibration = await imported(preset);
  const record = await shelf.add({
    name: 'bench',
    preset,
    port: 'virtual',
    calibration: async () => calibration,
  });
  expect(record.config.checked).toBe(checked);

  const arm = await connected(record);
  await arm.markChecked();
  expect((await shelf.read('bench')).config.checked).toBe(true);
  await arm.importCalibration(calibration);
  expect((await shelf.read('bench')).config.checked).toBe(checked);
});

test('an import onto an arm with a joint that was found reversed needs a new check', async () => {
  const shelf = new ArmShelf(await scratchFolder());
  const arm = await connected(await shelf.add({ name: 'bench', preset: 'so101', port: 'virtual' }));
  await arm.reverse('shoulder_pan');
  await arm.markChecked();
  await arm.importCalibration(await imported('so101'));
  expect(await shelf.list()).toMatchObject([{ needs: 'check' }]);
});
