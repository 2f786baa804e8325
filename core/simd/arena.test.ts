import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { beforeEach, expect, test, vi } from 'vitest';

setFlagsFromString('--expose-gc');
const gc = runInNewContext('gc');

let allocate;
let withArrays;

// Each test has a memory of its own, so that addresses can be foretold.
beforeEach(async () => {
  vi.resetModules();
  ({ allocate, withArrays } = await import('./arena.ts'));
});

function nextAddress() {
  return withArrays(Float64Array, { values: 8 }, ({ values }) => values.byteOffset);
}

async function collect() {
  for (let round = 0; round < 5; round++) {
    await sleep(10);
    gc();
  }
}

test('blocks are zeroed and aligned, and keep their values while others come and go', () => {
  const length = fc.nat(3_000);
  const steps = fc.array(fc.record({ a: length, b: length, frees: fc.option(fc.nat(), { freq: 2 }) }), {
    maxLength: 30,
  });
  const first = nextAddress();
  fc.assert(
    fc.property(steps, (sequence) => {
      const held = [];
      const checkAndFree = ({ block, mark }) => {
        expect(block.a.every((value) => value === mark)).toBe(true);
        expect(block.b.every((value) => value === -mark)).toBe(true);
        block.free();
      };
      sequence.forEach(({ a, b, frees }, index) => {
        const block = allocate(Float32Array, { a, b });
        for (const array of [block.a, block.b]) {
          expect(array.byteOffset % 64).toBe(0);
          expect(array.every((value) => value === 0)).toBe(true);
        }
        const mark = index + 1;
        block.a.fill(mark);
        block.b.fill(-mark);
        held.push({ block, mark });
        if (frees !== null) checkAndFree(held.splice(frees % held.length, 1)[0]);
      });
      held.forEach(checkAndFree);
      expect(nextAddress()).toBe(first);
    }),
  );
});

test('arrays and kernels work on the same bytes after the memory grows, also past 2 GB', () => {
  const early = allocate(Float64Array, { matrix: 16 });
  const filler = allocate(Float64Array, { values: 2 ** 28 });
  const late = allocate(Float64Array, { matrix: 16 });
  expect(late.matrix.byteOffset).toBeGreaterThan(2 ** 31);
  for (const { matrix, kernels } of [early, late]) {
    for (let i = 0; i < 4; i++) matrix[5 * i] = 9;
    kernels.cholesky(matrix.byteOffset, 4);
    expect(matrix[15]).toBe(3);
  }
  filler.free();
});

test('a second free leaves the next owner of the block alone', () => {
  const first = allocate(Float64Array, { values: 8 });
  first.free();
  const second = allocate(Float64Array, { values: 8 });
  first.free();
  expect(nextAddress()).toBeGreaterThan(second.values.byteOffset);
});

test('lent arrays are freed when the work throws', () => {
  const first = nextAddress();
  const work = () => {
    throw new Error('failed');
  };
  expect(() => withArrays(Float64Array, { values: 8 }, work)).toThrow('failed');
  expect(nextAddress()).toBe(first);
});

test.each([
  ['an array', ({ values }) => values],
  ['a subarray', ({ values }) => values.subarray(2)],
  ['its kernels', ({ kernels }) => kernels],
  ['its free', ({ free }) => free],
])('a block that is not freed lasts as long as %s, and no longer', async (_name, part) => {
  const first = nextAddress();
  const kept = [];
  const keep = () => void kept.push(part(allocate(Float64Array, { values: 8 })));
  keep();
  await collect();
  expect(nextAddress()).toBeGreaterThan(first);
  kept.length = 0;
  await collect();
  expect(nextAddress()).toBe(first);
});

test('more than 4 GB is refused with a remedy, and the memory stays usable', () => {
  const first = nextAddress();
  expect(() => allocate(Float64Array, { values: 2 ** 29 })).toThrow(/only 4 GB\nLeave out --exact/);
  expect(nextAddress()).toBe(first);
});
