import { describe, expect, test } from 'vitest';
import { Random } from '../../core/math/random.ts';
import { armOf } from '../../testing/arms.ts';
import { mayFollow } from '../arms/guards.ts';
import { calibratedByDesign } from '../virtual/mounting.ts';
import { findPath } from './paths.ts';

describe('a path', () => {
  test('goes round where the straight line would touch the floor', async () => {
    const arm = calibratedByDesign(await armOf('so101'));
    const [from, to] = [
      [0, 1.3, -1.5, 0, 0, 0],
      [0, -1.2, 1.5, 0.3, 0, 0],
    ];
    const [near, far] = [
      [0, 0.1, 0.44, -1, 0, 0],
      [0, 0.1, 0.44, 1.62, 0, 0],
    ];
    expect([near, far, from, to].map((pose) => arm.guards.describe(pose))).toEqual([
      undefined,
      undefined,
      undefined,
      undefined,
    ]);
    expect(arm.guards.describe(near.with(3, 1))).toMatch(/floor/);
    expect((await findPath(arm, near, far)).length).toBeGreaterThan(1);
    expect(await findPath(arm, from, to)).toEqual([to]);
    await expect(findPath(arm, near, near.with(3, 1))).rejects.toThrow(
      /cannot go there: it would have .* too near the floor/,
    );
  });

  test.each(['so101', 'koch', 'open-manipulator-x', 'yam'])(
    'leads %s home from wherever it may lie, and never deepens a breach',
    async (kind) => {
      const arm = calibratedByDesign(await armOf(kind));
      const [random, home] = [new Random(5), arm.poseOf(arm.config.home)];
      const starts = Array.from({ length: 400 }, () =>
        arm.joints.map(({ travel: [low, high] }, i) =>
          i === 0 ? random.uniform(-1, 1) : random.uniform(low, high),
        ),
      )
        .map((pose) => ({ pose, depth: Math.max(...Object.values(arm.guards.breachAt(pose))) }))
        .filter(({ depth }) => depth > 0 && depth < 0.03)
        .slice(0, 12);
      expect(starts.length).toBeGreaterThan(5);
      for (const { pose } of starts) {
        const corners = [pose, ...(await findPath(arm, pose, home))];
        const breaches = corners
          .slice(1)
          .flatMap((end, leg) =>
            Array.from({ length: 20 }, (_, i) =>
              arm.guards.breachAt(
                end.map((value, j) => corners[leg][j] + ((value - corners[leg][j]) * i) / 20),
              ),
            ),
          );
        expect(breaches.slice(1).every((breach, i) => mayFollow(breaches[i], breach))).toBe(true);
      }
    },
  );
});
