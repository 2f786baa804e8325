import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FreeList } from './free-list.ts';

const SIZE = 200;
const steps = fc.array(fc.record({ takes: fc.boolean(), value: fc.integer({ min: 1, max: 60 }) }), {
  maxLength: 80,
  size: 'max',
});

test('gives the lowest gap that fits, as a map of every address does, and is whole again at the end', () => {
  fc.assert(
    fc.property(steps, (sequence) => {
      const list = new FreeList(0, SIZE);
      const map = Array(SIZE).fill('.');
      const held = [];
      for (const { takes, value } of sequence) {
        if (takes) {
          const start = list.take(value);
          expect(start ?? -1).toBe(map.join('').indexOf('.'.repeat(value)));
          if (start === undefined) continue;
          map.fill('#', start, start + value);
          held.push({ start, size: value });
        } else if (held.length > 0) {
          const [{ start, size }] = held.splice(value % held.length, 1);
          list.release(start, size);
          map.fill('.', start, start + size);
        }
      }
      for (const { start, size } of held) list.release(start, size);
      expect(list.take(SIZE)).toBe(0);
    }),
  );
});
