// The governor against servos without inertia or lag, which yield at once by their load over their stiffness.
import { describe, expect, test } from 'vitest';
import { clamp, subtract } from '../../core/math/vectors.ts';
import { armOf } from '../../testing/arms.ts';
import { calibratedByDesign } from '../virtual/mounting.ts';
import { CompensatedGovernor } from './compensated-governor.ts';
import { along, settled, settling } from './motions.ts';

const PERIOD = 0.01;
const TICK = (2 * Math.PI) / 4096;
const FRICTION = 0.05;
const START = [0, -0.5, 0.5, 0.3, 0, 0.2];
const LEVEL = [0, 0, 0, 0, 0, 0.2];
const LOW = [0, 1, -0.65, 0, 0, 0.2];
const STILL = START.map(() => 0);

const inTicks = (pose) => pose.map((position) => TICK * Math.round(position / TICK));
const largest = (values) => Math.max(...values.map(Math.abs));

class SpringArm {
  pose = START;
  /** Per joint, the span that an obstacle leaves it. */
  walls = {};
  lowest = Infinity;
  highest = -Infinity;

  constructor(arm, stiffness) {
    Object.assign(this, { arm, stiffness, governor: new CompensatedGovernor(arm, START) });
  }

  get height() {
    return this.heightOf(this.pose);
  }

  get offsets() {
    return subtract(this.governor.command, this.governor.goal);
  }

  heightOf(pose) {
    return this.arm.posed(pose).position(this.arm.tip)[2];
  }

  cycle(wanted = STILL, mustArrive = false) {
    this.governor.advance(wanted, inTicks(this.pose), PERIOD, { mustArrive });
    const command = inTicks(this.governor.command);
    const play = FRICTION / this.stiffness;
    for (let round = 0; round < 3; round++) {
      this.pose = this.arm.gravityTorques(this.pose).map((weight, i) => {
        const rest = command[i] - weight / this.stiffness;
        return clamp(clamp(this.pose[i], rest - play, rest + play), ...(this.walls[i] ?? [-9, 9]));
      });
    }
    this.lowest = Math.min(this.lowest, this.height);
    this.highest = Math.max(this.highest, this.height);
  }

  wait(seconds, wanted = STILL) {
    for (let cycle = 0; cycle < seconds / PERIOD; cycle++) this.cycle(wanted);
  }

  run(motion) {
    this.lowest = this.highest = this.height;
    for (let cycle = 0; cycle < 2_000; cycle++) {
      const wanted = motion.next(this.governor, PERIOD, STILL);
      if (!wanted) return;
      this.cycle(wanted, motion.mustArrive);
    }
    throw new Error('the motion has not ended in 20 s');
  }

  moveTo(pose) {
    this.run(settled(along(this.arm.joints, [pose], 0.8)));
  }
}

async function springArm(stiffness, changes = {}) {
  const spring = new SpringArm(calibratedByDesign(await armOf('so101', changes)), stiffness);
  spring.run(settling());
  return spring;
}

describe.each([3, 4.5, 6.3, 9.3, 30, Infinity])('servos of %f N·m/rad', (stiffness) => {
  test('bring the tip to where it was sent, low over the floor and back', async () => {
    const spring = await springArm(stiffness);
    expect(Math.abs(spring.height - spring.heightOf(START))).toBeLessThan(0.003);
    spring.moveTo(LOW);
    expect(Math.abs(spring.height - spring.heightOf(LOW))).toBeLessThan(0.003);
    expect(spring.lowest).toBeGreaterThan(spring.heightOf(LOW) - 0.005);
    spring.moveTo(LEVEL);
    expect(Math.abs(spring.height - spring.heightOf(LEVEL))).toBeLessThan(0.003);
    expect(spring.highest).toBeLessThan(spring.heightOf(LEVEL) + 0.008);
  });

  test('are left alone once they have arrived, also by a governor that takes them over', async () => {
    const spring = await springArm(stiffness);
    spring.moveTo(LEVEL);
    const held = inTicks(spring.governor.command);
    for (let restart = 0; restart < 3; restart++) {
      spring.wait(1);
      expect(inTicks(spring.governor.command)).toEqual(held);
      spring.governor = new CompensatedGovernor(spring.arm, inTicks(spring.pose), { held });
    }
    spring.moveTo(LOW);
    expect(Math.abs(spring.height - spring.heightOf(LOW))).toBeLessThan(0.003);
  });
});

test('a servo that does not yield is never sent more than a tick from its goal', async () => {
  const spring = await springArm(Infinity);
  expect(spring.highest - spring.heightOf(START)).toBeLessThan(0.002);
  for (const speed of [0.8, -0.8, 0]) {
    for (let cycle = 0; cycle < 60; cycle++) {
      spring.cycle(STILL.with(1, speed));
      expect(largest(spring.offsets)).toBeLessThan(TICK);
    }
  }
});

test('the offset keeps to limits.sag, and with 0 there is none', async () => {
  for (const sag of [0, 0.05]) {
    const spring = await springArm(6.3, { limits: { sag } });
    spring.moveTo(LEVEL);
    expect(largest(spring.offsets)).toBeCloseTo(sag, 9);
  }
});

test('a gripper and an unchecked arm get no offset, and a joint that sags beyond its following error still rises', async () => {
  const checked = await springArm(3);
  checked.moveTo(LEVEL.with(5, 1));
  expect(checked.offsets[5]).toBe(0);

  const arm = await armOf('so101', {
    calibration: checked.arm.config.calibration,
    limits: { followingError: 0.08 },
  });
  const spring = new SpringArm(arm, 3);
  spring.wait(0.2);
  const hanging = spring.pose[2];
  expect(hanging - spring.governor.goal[2]).toBeGreaterThan(0.08);
  spring.moveTo(START.with(2, 0.3));
  expect(hanging - spring.pose[2]).toBeGreaterThan(0.1);
  expect(spring.offsets).toEqual(STILL);
});

test('a fitted stiffness is fed forward before anything is measured', async () => {
  const joints = { elbow_flex: { stiffness: 4 } };
  const arm = calibratedByDesign(await armOf('so101', { fit: { joints, payload: 0.05 } }));
  const { command } = new CompensatedGovernor(arm, START);
  expect(command[2] - START[2]).toBeCloseTo(arm.gravityTorques(START)[2] / 4, 9);
});

test('the integral is taken back from an obstacle, and a stop ends the pressing for good', async () => {
  const spring = await springArm(6.3);
  spring.walls[0] = [-1, 0.2];
  spring.moveTo(START.with(0, 0.28));
  spring.wait(3);
  expect(spring.pose[0]).toBe(0.2);
  expect(spring.offsets[0]).toBeLessThan(0.05);

  spring.wait(0.2, STILL.with(0, 0.3));
  const pressing = spring.governor.command[0];
  spring.governor.halt(inTicks(spring.pose));
  spring.wait(1);
  const { command } = spring.governor;
  expect(command[0]).toBeLessThan(pressing - 0.08);
  // It does not fight a load that comes after the stop.
  spring.stiffness = 4;
  spring.wait(2);
  expect(spring.governor.command).toEqual(command);
});

test('a held arm makes up for a new load', async () => {
  const spring = await springArm(9.3);
  spring.moveTo(LEVEL);
  spring.stiffness = 5;
  spring.wait(2.5);
  expect(spring.lowest).toBeLessThan(spring.heightOf(LEVEL) - 0.01);
  expect(Math.abs(spring.height - spring.heightOf(LEVEL))).toBeLessThan(0.003);
});

test('without compensation, the guards stop the measured pose and not just the goal', async () => {
  const spring = await springArm(4.5, { limits: { sag: 0 } });
  spring.wait(4, STILL.with(1, 0.8));
  const { guards } = spring.arm;
  expect(guards.describe(spring.pose)).toBeUndefined();
  expect(guards.intrusionsAt(spring.pose, 0.01).floor.depth).toBeGreaterThan(0);
  expect(guards.intrusionsAt(spring.governor.goal, 0.02).floor.depth).toBe(0);
});
