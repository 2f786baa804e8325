import { asyncBufferFromFile, parquetReadObjects } from 'hyparquet';
import { describe, expect, it, vi } from 'vitest';
import { mean } from '../../core/math/statistics.ts';
import { armOf, benchOf, rigOf, until } from '../../testing/arms.ts';
import { referencePath, withoutReference } from '../../testing/reference.ts';
import { ServoWorld } from '../plant/servo-world.ts';
import { radiansToTicks } from '../protocols/servo-models.ts';
import { calibratedByDesign } from './mounting.ts';

/** A virtual arm whose servos are set by their registers, as a program other than Droplab would. */
async function bareArm(kind, variation = {}) {
  const arm = calibratedByDesign(await armOf(kind, { limits: { floor: null } }));
  const { virtual } = await rigOf(arm, variation);
  const wait = (seconds) => {
    for (let ms = 0; ms < 1000 * seconds - 0.5; ms++) {
      vi.advanceTimersByTime(1);
      virtual.body.advance(true);
    }
  };
  const send = (pose) =>
    virtual.motors.forEach((motor, i) => {
      motor.set('goal', radiansToTicks(arm.joints[i].toMotor(pose[i]), motor.model));
      motor.set('torque', 1);
    });
  const startAt = (pose) => {
    for (const motor of virtual.motors) motor.set('torque', 0);
    void virtual.body.moveByHand(pose);
    wait(0.6);
    send(pose);
  };
  return { arm, virtual, wait, send, startAt };
}

const LEVEL = [0, 0, 0, 0, 0, 0];

async function sagOfElbow(kind, variation, gainP) {
  const { arm, virtual, wait, startAt } = await bareArm(kind, variation);
  const pose = arm.poseOf({});
  if (gainP) virtual.motors[2].set('gainP', gainP);
  startAt(pose);
  wait(2);
  return virtual.body.pose[2] - pose[2];
}

const frictionless = (_, nominal) => ({ ...nominal, friction: 0, loadFriction: 0, backlash: 0 });

describe('a virtual servo', () => {
  it.each([
    ['so101', 16, 5, 7.4],
    ['koch', 1500, 5, 6],
  ])('of the %s sags in inverse proportion to its gain and its supply', async (kind, gain, low, high) => {
    const sag = await sagOfElbow(kind, { servo: frictionless, supply: low }, gain);
    expect(sag).toBeGreaterThan(0.03);
    expect((await sagOfElbow(kind, { servo: frictionless, supply: low }, 2 * gain)) / sag).toBeCloseTo(
      0.5,
      1,
    );
    expect((await sagOfElbow(kind, { servo: frictionless, supply: high }, gain)) / sag).toBeCloseTo(
      low / high,
      1,
    );
  });

  it('sags further under a payload', async () => {
    expect(await sagOfElbow('so101', { payload: 0.1 })).toBeGreaterThan(1.4 * (await sagOfElbow('so101')));
  });

  it('stays where friction holds it, without creeping', async () => {
    const { virtual, wait, startAt } = await bareArm('so101');
    startAt(LEVEL);
    wait(2);
    const height = virtual.body.tip[2];
    wait(10);
    expect(Math.abs(virtual.body.tip[2] - height)).toBeLessThan(1e-4);
  });

  it('answers a step after its delay, and stops short by its backlash and its friction', async () => {
    const own = { delay: 0.05, backlash: 0.04, friction: 0.06, loadFriction: 0, stiffness: 6, damping: 1.2 };
    const { virtual, wait, send, startAt } = await bareArm('so101', {
      servo: (_, nominal) => ({ ...nominal, ...own }),
    });
    startAt(LEVEL);
    wait(1);
    send(LEVEL.with(0, 0.3));
    wait(0.046);
    expect(virtual.body.pose[0]).toBeCloseTo(0, 4);
    wait(0.05);
    expect(virtual.body.pose[0]).toBeGreaterThan(0.005);
    wait(3);
    expect(0.3 - virtual.body.pose[0]).toBeCloseTo(own.backlash / 2 + own.friction / own.stiffness, 2);
  });

  it.each(['so101', 'koch', 'mx28'])('of the %s moves as its twin does', async (kind) => {
    const { arm, virtual, wait, send, startAt } = await bareArm(kind);
    const home = arm.poseOf(arm.config.home);
    arm.joints.forEach(({ motor }, i) => motor.gains && virtual.motors[i].set('gainP', motor.gains[0]));
    const twin = await ServoWorld.create(arm, 0.01);
    twin.reset(home);
    startAt(home);
    const errors = { twin: 0, ideal: 0 };
    for (let step = 0; step < 300; step++) {
      const command = home.map((position, i) => position + 0.25 * Math.sin(0.02 * step) * (i % 2 ? 1 : -1));
      send(command);
      wait(0.01);
      twin.step(command);
      virtual.body.pose.forEach((position, i) => {
        errors.twin += (twin.pose[i] - position) ** 2;
        errors.ideal += (command[i] - position) ** 2;
      });
    }
    twin.close();
    // The virtual arm's links are up to a fifth heavier than the twin's.
    expect(Math.sqrt(errors.twin / errors.ideal)).toBeLessThan(0.25);
  });
});

it("starts a virtual YAM's gripper, which makes more than a turn, where it is read to be", async () => {
  const { supervisor, virtual } = await benchOf('yam');
  expect(supervisor.status().joints[6].position).toBeCloseTo(virtual.body.pose[6], 4);
  await until(supervisor.confirm());
  await until(supervisor.jog('joint7', -0.005));
  expect(virtual.body.pose[6]).toBeCloseTo(-0.005, 3);
});

describe.skipIf(withoutReference)('the virtual SO-101 under the commands of a real one', () => {
  it('lags and sags as that arm did', async () => {
    const file = await asyncBufferFromFile(
      referencePath('so101-recording', 'data/chunk-000/file-000.parquet'),
    );
    const rows = await parquetReadObjects({ file });
    const { arm, virtual, wait, send, startAt } = await bareArm('so101');
    // The recording is normalised to ±100 over each joint's travel, which is taken as the twin's range.
    const halves = arm.joints.map(({ range }) => (range[1] - range[0]) / 2);
    const radians = (values) => arm.joints.map(({ range }, i) => mean(range) + (values[i] / 100) * halves[i]);
    const frames = [];
    for (const row of rows) {
      if (row.frame_index === 0n) startAt(radians(row['observation.state']));
      frames.push({
        real: radians(row['observation.state']),
        virtual: virtual.body.pose,
        command: radians(row.action),
      });
      send(radians(row.action));
      wait(frames.length % 3 === 0 ? 0.034 : 0.033);
    }
    for (const joint of [0, 1, 2, 3]) {
      const inUnits = (radians) => (100 * radians) / halves[joint];
      const rms = (errors) => inUnits(Math.sqrt(mean(errors.map((error) => error ** 2))));
      const behind = (which, lag) =>
        frames.slice(lag).map((frame, i) => frame[which][joint] - frames[i].command[joint]);
      const sag = (which) => inUnits(mean(behind(which, 0)));
      const lag = (which) => {
        const spreads = [0, 1, 2, 3, 4, 5, 6, 7, 8].map((frames) => rms(behind(which, frames)));
        return spreads.indexOf(Math.min(...spreads));
      };
      const error = rms(frames.map((frame) => frame.virtual[joint] - frame.real[joint]));
      expect(error).toBeLessThan(0.6 * rms(behind('real', 1)));
      expect(Math.abs(lag('virtual') - lag('real'))).toBeLessThanOrEqual(1);
      expect(Math.abs(sag('virtual') - sag('real'))).toBeLessThan(1.5);
    }
  });
});
