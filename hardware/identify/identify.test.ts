import { describe, expect, test } from 'vitest';
import { armOf } from '../../testing/arms.ts';
import { swayedTwin } from '../../testing/motion.ts';
import { referencePath, withoutReference } from '../../testing/reference.ts';
import { calibratedByDesign } from '../virtual/mounting.ts';
import { withFit } from './dynamics.ts';
import { afterJump } from './episodes.ts';
import { identifyLogs } from './from-logs.ts';
import { identify } from './identify.ts';

const valueOf = (estimates, name) => estimates.find((estimate) => estimate.name === name);

describe('a fit to a simulated arm', () => {
  test('finds its stiffness, lag and payload, and says that an unloaded joint cannot show its stiffness', async () => {
    const arm = calibratedByDesign(await armOf('so101'));
    const joints = {
      shoulder_pan: { delay: 0.06 },
      shoulder_lift: { stiffness: 12 },
      elbow_flex: { stiffness: 4.5, friction: 0.1 },
    };
    const found = identify(arm, await swayedTwin(withFit(arm, { joints, payload: 0.08 }), 32), {
      holdOut: 1,
    });
    const [pan, lift, elbow] = found.joints;
    expect(found.tip.errorAfter).toBeLessThan(found.tip.errorBefore / 8);
    expect(valueOf(lift.parameters, 'stiffness').after / 12).toBeCloseTo(1, 0.4);
    expect(valueOf(elbow.parameters, 'stiffness').after / 4.5).toBeCloseTo(1, 0.4);
    expect(Math.abs(found.payload.after - 0.08)).toBeLessThan(Math.min(0.03, 3 * found.payload.uncertainty));
    const lag = valueOf(pan.ratios, 'lag');
    expect(lag.after - lag.before).toBeCloseTo(0.05, 1.7);
    expect(lag.fixed).toBe(true);
    expect(valueOf(pan.parameters, 'stiffness').fixed).toBe(false);
  });

  test('stores the torque limit without the cap, and the twin applies that again', async () => {
    const arm = calibratedByDesign(await armOf('lone'));
    const { fit, joints } = identify(arm, await swayedTwin(arm, 12), { holdOut: 1 });
    const capped = valueOf(joints[0].parameters, 'maxTorque').after;
    expect(fit.joints.joint1.maxTorque).toBeCloseTo(capped / arm.config.limits.torque, 2);
    expect(withFit(arm, fit).servos[0].maxTorque).toBeCloseTo(capped, 2);
  });

  test('is not changed by the episodes that are held out', async () => {
    const arm = calibratedByDesign(await armOf('lone'));
    const [first, second] = await swayedTwin(arm, 12);
    const spoiled = {
      ...second,
      positions: second.positions.map(([position], row) => [position + row / 1e3]),
    };
    const [clean, other] = [second, spoiled].map((last) => identify(arm, [first, last], { holdOut: 1 }));
    expect(other.fit).toEqual(clean.fit);
    expect(other.joints[0].errorAfter).toBeGreaterThan(10 * clean.joints[0].errorAfter);
  });

  test('refuses episodes that it cannot use', async () => {
    const arm = calibratedByDesign(await armOf('lone'));
    const good = { times: [0, 0.1], commands: [[0], [0]], positions: [[0], [0]] };
    const fitting = (episode, holdOut) => () => identify(arm, [episode], { holdOut });
    expect(fitting(good, 1)).toThrow(/--hold-out.*the logs have 1 episode/);
    expect(fitting({ ...good, times: [0, 0] }, 0)).toThrow(/episode 1.*rising times/);
    expect(fitting({ ...good, positions: [[0], [NaN]] }, 0)).toThrow(/lacks a command or a position/);
  });
});

test('a jump at the start of an episode is left out, and a calm start is kept', async () => {
  const arm = calibratedByDesign(await armOf('lone'));
  const times = Array.from({ length: 100 }, (_, row) => row / 10);
  const from = (start) => ({
    times,
    commands: times.map(() => [1]),
    positions: times.map((time) => [Math.min(1, start + 2 * time)]),
  });
  expect(afterJump(arm, from(0)).times[0]).toBeCloseTo(0.8);
  expect(afterJump(arm, from(0.9)).times).toEqual(times);
});

test.skipIf(withoutReference)(
  'a fit to a recording of a physical SO-101 predicts its other episodes',
  async () => {
    const found = await identifyLogs(await armOf('so101'), [referencePath('so101-recording')], {
      holdOut: 2,
    });
    expect(found.units).toBe('normalised');
    // The errors of an ideal servo, as the recording's notes give them.
    const ideal = [1.57, 3.84, 4.74, 2.86, 1.07, 3.78];
    found.joints.forEach(({ errorIdeal, errorBefore }, i) => {
      expect(errorIdeal).toBeCloseTo(ideal[i], 1.8);
      expect(errorBefore).toBeLessThan(errorIdeal);
    });
    for (const name of ['shoulder_lift', 'elbow_flex', 'wrist_flex'])
      expect(valueOf(found.joints, name).errorAfter).toBeLessThan(1.2);
  },
);
