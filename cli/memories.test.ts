import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { packageFile } from '../core/package-files.ts';
import { SLOT_LIMITS } from '../core/threads/slots.ts';
import { startDroplab, startProgram, words } from '../testing/cli.ts';
import { CAN_COUNT_MEMORIES, peakMemories } from '../testing/memories.ts';
import { scratchFolder } from '../testing/scratch.ts';

async function peakOf({ child, finished }) {
  const peak = await peakMemories(child);
  const { status, stderr } = await finished;
  expect(status).toBe(0);
  expect(stderr).not.toContain('Warning');
  return peak;
}

describe.runIf(CAN_COUNT_MEMORIES)('WebAssembly memories', () => {
  test.each([
    [12, 12],
    [256, SLOT_LIMITS.pool],
  ])('of a run with --threads %i are at most two a thread', async (asked, started) => {
    const line = `run planar-arm --seed 1 --episodes 1 --effort 0.05 --threads ${asked}`;
    const peak = await peakOf(startDroplab(await scratchFolder(), ...words(line)));
    expect(peak).toBeGreaterThan(2);
    expect(peak).toBeLessThanOrEqual(2 * (started + 1));
  });

  test('of a sweep with more --jobs than slots are one a slot', async () => {
    const folder = await scratchFolder();
    const spec = { scenario: 'pendulum', seeds: 36, settings: { episodes: 1, effort: 0.01, threads: 8 } };
    await writeFile(join(folder, 'sweep.yaml'), JSON.stringify(spec));
    const peak = await peakOf(startDroplab(folder, ...words('sweep sweep.yaml --jobs 36')));
    expect(peak).toBeGreaterThan(2);
    // Node may make one of its own on the main thread.
    expect(peak).toBeLessThanOrEqual(SLOT_LIMITS.long + 1);
  });

  test('of a program that learns 30 times at once are those of one pool, and the runs agree', async () => {
    const folder = await scratchFolder();
    const program = `
      import { learn } from '${pathToFileURL(packageFile('dist', 'index.js')).href}';
      const settings = { seed: 1, episodes: 1, effort: 0.01, threads: 6 };
      const runs = await Promise.all(Array.from({ length: 30 }, () => learn('pendulum', settings)));
      console.log(new Set(runs.map(({ episodes }) => episodes[1].return)).size);
    `;
    await writeFile(join(folder, 'many.mjs'), program);
    const started = startProgram(folder, process.execPath, ['many.mjs']);
    const peak = await peakOf(started);
    expect(peak).toBeGreaterThan(2);
    expect(peak).toBeLessThanOrEqual(SLOT_LIMITS.pool + 2);
    expect((await started.finished).stdout.trim()).toBe('1');
  });
});
