import { link, mkdir, readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { median } from '../../core/math/statistics.ts';
import { range } from '../../core/math/vectors.ts';
import { inBatches } from '../../core/queue.ts';
import { EPISODES_FOLDER } from '../../core/runs/episode-files.ts';
import type { Exported } from '../../core/runs/export/export.ts';
import { MANIFEST_FILE, readManifest } from '../../core/runs/manifest.ts';
import { withTemporaryFolder } from '../../testing/folders.ts';
import { atMost, plain, type Figure } from '../figure.ts';
import { measureCommand, type Measured } from '../measured-run.ts';

/** Copies of a run, in four groups, that share its episode files. */
async function multiply(pattern: string, parent: string, copies: number): Promise<string> {
  const manifest = await readManifest(pattern);
  const episodes = (await readdir(join(pattern, EPISODES_FOLDER))).map((name) => join(EPISODES_FOLDER, name));
  const files = [
    ...episodes,
    ...(await readdir(pattern)).filter((name) => /^(times|results).*\.dat$/.test(name)),
  ];
  for (const seed of range(copies)) {
    const folder = join(parent, String(seed));
    const settings = { ...manifest.settings, seed, hiddenNeurons: 1 + (seed % 4) };
    await mkdir(join(folder, EPISODES_FOLDER), { recursive: true });
    await writeFile(join(folder, MANIFEST_FILE), JSON.stringify({ ...manifest, seed, settings }));
    await inBatches(files, (file) => link(join(pattern, file), join(folder, file)));
  }
  return parent;
}

export function datasets(): Promise<Figure[]> {
  return withTemporaryFolder(async (folder) => {
    const [learned, random] = [join(folder, 'learned'), join(folder, 'random')];
    await measureCommand(['run', 'cartpole', '--seed', 1, '--effort', 0.05, '--out', learned]);
    await measureCommand([
      'run',
      'cartpole',
      '--seed',
      1,
      '--random-episodes',
      1000,
      '--episodes',
      0,
      '--out',
      random,
    ]);

    const many = await multiply(learned, join(folder, 'many'), 200);
    const seconds: number[] = [];
    while (seconds.length < 5) seconds.push((await measureCommand(['compare', many])).wallSeconds);

    const exportOf = async (copies: number): Promise<Measured<Exported>> =>
      measureCommand([
        'export',
        await multiply(random, join(folder, `set-${copies}`), copies),
        '--out',
        join(folder, `${copies}.parquet`),
      ]);
    const [small, large] = [await exportOf(25), await exportOf(250)];
    return [
      atMost('comparing 200 runs, the whole command', median(seconds), 1, 's'),
      atMost(
        `${small.summary.steps?.toLocaleString('en') ?? ''} steps to Parquet`,
        small.wallSeconds,
        10,
        's',
      ),
      atMost('its peak memory', small.peakMegabytes, 300, 'MB'),
      plain('ten times the steps: time, against that', large.wallSeconds / small.wallSeconds, '×'),
      atMost('its peak memory', large.peakMegabytes, 300, 'MB'),
    ];
  });
}
