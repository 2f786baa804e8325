import { assert, integer, property } from 'fast-check';
import { expect, test } from 'vitest';
import { stoppingSpeed } from '../math/braking.ts';
import { Random } from '../math/random.ts';
import { BoxQp } from './box-qp.ts';

test('a solution is in its box, and no free direction leads downhill', () => {
  assert(
    property(integer(), integer({ min: 1, max: 12 }), (seed, size) => {
      const [random, qp] = [new Random(seed), new BoxQp(size)];
      for (let row = random.integer(2 * size); row >= 0; row--)
        qp.addRow(
          qp.x.map(() => random.normal()),
          0,
          random.normal(0, 3),
          random.uniform(),
        );
      qp.addDamping(1e-4);
      qp.lower.set(qp.x.map(() => [-Infinity, -1, 0][random.integer(3)]));
      qp.upper.set(qp.x.map(() => [Infinity, 1, 0][random.integer(3)]));
      expect(qp.solve()).toBe(true);
      const slope = qp.gradient.slice();
      qp.addProduct(slope, 1, qp.x);
      qp.x.forEach((x, i) => {
        expect(qp.lower[i] <= x && x <= qp.upper[i]).toBe(true);
        expect(Math.max(x > qp.lower[i] ? slope[i] : 0, x < qp.upper[i] ? -slope[i] : 0)).toBeLessThan(1e-8);
      });
    }),
  );
});

test('braking from the stopping speed covers just the distance', () => {
  assert(
    property(integer({ min: 1, max: 5_000 }), (millimetres) => {
      let covered = 0;
      for (let speed = stoppingSpeed(millimetres / 1000, 7, 0.02); speed > 0; speed -= 7 * 0.02)
        covered += speed * 0.02;
      expect(covered).toBeCloseTo(millimetres / 1000, 10);
    }),
  );
});
