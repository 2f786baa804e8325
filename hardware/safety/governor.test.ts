import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { armOf, gap } from '../../testing/arms.ts';
import { isClear } from '../arms/guards.ts';
import { calibratedByDesign } from '../virtual/mounting.ts';
import { Governor } from './governor.ts';

describe('the governor', () => {
  test.each(['so101', 'open-manipulator-x', 'yam'])(
    'keeps %s to its speeds, its accelerations and its guards',
    async (kind) => {
      const arm = calibratedByDesign(await armOf(kind));
      const speeds = fc.array(fc.double({ min: -4, max: 4, noNaN: true }), {
        minLength: arm.joints.length,
        maxLength: arm.joints.length,
      });
      let barred = 0;
      fc.assert(
        fc.property(
          fc.array(fc.tuple(speeds, fc.integer({ min: 1, max: 250 })), { minLength: 3, maxLength: 6 }),
          (moves) => {
            const governor = new Governor(arm, arm.poseOf(arm.config.home));
            for (const [wanted, cycles] of moves) {
              for (let cycle = 0; cycle < cycles; cycle++) {
                const last = governor.velocity;
                const obstacle = governor.advance(wanted, governor.goal, 0.01);
                barred += Number(obstacle !== undefined);
                const { goal, velocity } = governor;
                const isWithin = arm.joints.every(({ low, high, speed, acceleration }, i) => {
                  // Only a guard's last word may stop it harder than the limit.
                  const isSmooth =
                    Math.abs(velocity[i] - last[i]) <= 0.0101 * acceleration ||
                    (obstacle && governor.isStill) ||
                    Math.min(high - goal[i], goal[i] - low) < 0.002;
                  return (
                    goal[i] >= low - 1e-12 &&
                    goal[i] <= high + 1e-12 &&
                    Math.abs(velocity[i]) <= speed &&
                    isSmooth
                  );
                });
                if (!isWithin || !isClear(arm.guards.breachAt(goal))) return false;
              }
            }
            return true;
          },
        ),
        { seed: 3, numRuns: 25 },
      );
      expect(barred).toBeGreaterThan(100);
    },
  );

  test('lets a pose that is in the floor only come out of it', async () => {
    const arm = calibratedByDesign(await armOf('so101'));
    const sunk = [0, 0.9, 0.1, 0.3, 0, 0];
    expect(arm.guards.describe(sunk)).toMatch(/too near the floor/);
    const after = (wanted) => {
      const governor = new Governor(arm, sunk);
      for (let cycle = 0; cycle < 100; cycle++) governor.advance(wanted, governor.goal, 0.01);
      return governor.goal;
    };
    expect(after([0, 0.5, 0, 0, 0, 0])).toEqual(sunk);
    expect(gap(after([0.5, 0, 0, 0, 0, 0]), sunk)).toBeLessThan(0.002);
    expect(arm.guards.describe(after([0, -0.5, 0, 0, 0, 0]))).toBeUndefined();
  });
});
