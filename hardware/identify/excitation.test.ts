import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { range } from '../../core/math/vectors.ts';
import { armOf, benchOf, EVERY_PROTOCOL, pass, until } from '../../testing/arms.ts';
import { isClear } from '../arms/guards.ts';
import { calibratedByDesign } from '../virtual/mounting.ts';
import { randomVariation } from '../virtual/variation.ts';
import { EXCITATION_SECONDS, planExcitation, poseAt } from './excitation.ts';
import { identify } from './identify.ts';
import { recordExcitation } from './recording.ts';

const planOf = (arm, seconds, still = []) => planExcitation(arm, arm.poseOf(arm.config.home), seconds, still);

describe('the motion of an identification', () => {
  it('keeps to the limits and the guards of any arm, and begins and ends at home', async () => {
    const anArm = fc.record({
      kind: fc.constantFrom(...EVERY_PROTOCOL, 'open-manipulator-x'),
      speed: fc.double({ min: 0.1, max: 3, noNaN: true }),
      acceleration: fc.double({ min: 0.5, max: 20, noNaN: true }),
      floor: fc.constantFrom(0.005, 0.04),
      seconds: fc.integer({ min: EXCITATION_SECONDS.least, max: EXCITATION_SECONDS.most }),
    });
    const property = fc.asyncProperty(anArm, async ({ kind, seconds, ...limits }) => {
      const arm = calibratedByDesign(await armOf(kind, { limits }));
      const h = 0.02;
      for (const episode of planOf(arm, seconds)) {
        const poses = range(Math.ceil(episode.seconds / h) + 1).map((step) => poseAt(episode, step * h));
        for (const end of [poses[0], poses.at(-1)])
          end.forEach((position, i) => expect(position).toBeCloseTo(episode.start[i], 9));
        expect(poses.every((pose) => isClear(arm.guards.breachAt(pose)))).toBe(true);
        arm.joints.forEach(({ low, high, speed }, i) => {
          const path = poses.map((pose) => pose[i]);
          expect(Math.min(...path)).toBeGreaterThanOrEqual(low);
          expect(Math.max(...path)).toBeLessThanOrEqual(high);
          expect(Math.max(...path.slice(1).map((q, k) => Math.abs(q - path[k]) / h))).toBeLessThan(speed);
          expect(Math.max(...path)).toBeGreaterThan(Math.min(...path));
        });
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 12 });
  });

  it('leaves a gripper that holds something as it is', async () => {
    const arm = calibratedByDesign(await armOf('so101'));
    const [episode] = planOf(arm, 20, [false, false, false, false, false, true]);
    expect(poseAt(episode, 2.5)[5]).toBe(episode.start[5]);
    expect(poseAt(episode, 2.5)[0]).not.toBe(episode.start[0]);
  });

  it('ends at a stop, and the arm holds', async () => {
    const { supervisor, arm, virtual } = await benchOf('so101');
    await until(supervisor.confirm());
    const recording = recordExcitation(
      supervisor,
      planOf(arm, 20),
      (share) => share > 0.1 && supervisor.hold(),
    );
    await expect(until(recording)).rejects.toMatchObject({ problem: { kind: 'interrupted' } });
    await pass(1);
    const { pose } = virtual.body;
    await pass(1);
    expect(supervisor.state).toBe('holding');
    const tick = (2 * Math.PI) / 4096;
    virtual.body.pose.forEach((position, i) => expect(Math.abs(position - pose[i])).toBeLessThan(tick));
  });

  it("reveals a virtual arm's hidden servos, and cuts the tip's error fourfold", async () => {
    const variation = randomVariation(await armOf('so101'), 1);
    const { supervisor, arm } = await benchOf('so101', {}, variation);
    await until(supervisor.confirm());
    const episodes = await until(recordExcitation(supervisor, planOf(arm, 32)));
    const { tip, fit } = identify(arm, episodes, { holdOut: 1 });
    expect(tip.errorAfter).toBeLessThan(tip.errorBefore / 4);
    for (const i of [1, 2]) {
      const truth = variation.servo(i, arm.servos[i]);
      const found = fit.joints[arm.joints[i].name];
      expect(found.damping / found.stiffness / (truth.damping / truth.stiffness)).toBeCloseTo(1, 0);
      expect(Math.abs(found.delay - truth.delay)).toBeLessThan(0.012);
    }
  });
});
