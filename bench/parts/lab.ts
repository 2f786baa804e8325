import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cp, mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Locator, Page } from 'playwright-core';
import { learn } from '../../core/index.ts';
import { maximum, median, quantile } from '../../core/math/statistics.ts';
import { range } from '../../core/math/vectors.ts';
import { packageFile } from '../../core/package-files.ts';
import { Lab } from '../../lab/lab.ts';
import { Workspace } from '../../lab/workspace.ts';
import { launchBrowser } from '../../testing/browser.ts';
import { withTemporaryFolder } from '../../testing/folders.ts';
import { atMost, plain, type Figure, type Part } from '../figure.ts';
import { withServedLab, type ServedLab } from '../lab-client.ts';

const WHOLE_RUNS = 50;
const ALL_RUNS = 1_000;

async function milliseconds(work: () => Promise<unknown>): Promise<number> {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

/** Some whole runs to open, and many more with only the file that a list reads. */
async function fillWorkspace(home: string): Promise<string[]> {
  const folders = range(ALL_RUNS).map((i) => join(home, 'runs', `run-${i}`));
  await learn('cartpole', { seed: 1, episodes: 3, effort: 0.1, out: folders[0] });
  const manifest = await readFile(join(folders[0], 'run.json'));
  for (const folder of folders.slice(1, WHOLE_RUNS)) await cp(folders[0], folder, { recursive: true });
  for (const folder of folders.slice(WHOLE_RUNS)) {
    await mkdir(folder);
    await writeFile(join(folder, 'run.json'), manifest);
  }
  return folders.slice(0, WHOLE_RUNS);
}

async function duringSearch({ call }: ServedLab): Promise<Figure[]> {
  const folder = await call('startRun', { scenario: 'cartpole', settings: { seed: 1, effort: 10 } });
  await sleep(2_000);
  const requests = [
    ['describeLab', {}],
    ['listRuns', {}],
    ['getRun', { folder }],
    ['getEpisode', { folder, episode: 1 }],
  ] as const;
  for (const [method, args] of requests) await call(method, args);

  const stalls = monitorEventLoopDelay({ resolution: 1 });
  stalls.enable();
  const times: number[] = [];
  for (const i of range(400)) {
    const [method, args] = requests[i % requests.length];
    times.push(await milliseconds(() => call(method, args)));
    await sleep(15);
  }
  stalls.disable();
  return [
    atMost('during a search on all cores: the slowest of 400 answers', maximum(times), 50, 'ms'),
    plain('  median', median(times), 'ms'),
    plain('  99th percentile', quantile(times, 0.99), 'ms'),
    atMost('  the longest stall of the main thread', stalls.max / 1e6, 20, 'ms'),
  ];
}

/** Playwright's own waiting soon looks only twice a second, which would be timed too. */
async function showing(locator: Locator): Promise<void> {
  const deadline = performance.now() + 60_000;
  while (!(await locator.isVisible()) && performance.now() < deadline) await sleep(20);
  await locator.waitFor();
}

async function pageMegabytes(page: Page): Promise<number> {
  const session = await page.context().newCDPSession(page);
  await session.send('HeapProfiler.collectGarbage');
  const { usedSize } = await session.send('Runtime.getHeapUsage');
  await session.detach();
  return usedSize / 2 ** 20;
}

/** Resident memory, where the system tells it. */
async function processMegabytes(pid: number | undefined): Promise<number> {
  const status = await readFile(`/proc/${pid ?? 0}/status`, 'utf8').catch(() => '');
  return Number(/VmRSS:\s+(\d+)/.exec(status)?.[1]) / 1024;
}

async function inBrowser(home: string, folders: readonly string[]): Promise<Figure[]> {
  const browser = await launchBrowser();
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 }, reducedMotion: 'reduce' });
  const backend = spawn(
    process.execPath,
    [packageFile('dist', 'cli.js'), 'serve', '--port', '0', '--workspace', home],
    { stdio: ['ignore', 'pipe', 'ignore'] },
  );
  try {
    const url = String(await once(backend.stdout, 'data')).trim();
    const usable = await milliseconds(async () => {
      await page.goto(url);
      await showing(page.getByText('Start learning'));
    });
    const listed = await milliseconds(async () => {
      await page.getByRole('link', { name: 'Runs' }).click();
      await showing(page.getByText('1,000 runs'));
    });
    const visit = async (some: readonly string[]): Promise<number[]> => {
      for (const folder of some) {
        await page.goto(`${new URL(url).origin}/#/run?folder=${encodeURIComponent(folder)}`);
        await showing(page.getByTitle(folder, { exact: true }));
        await showing(page.locator('[role=img][aria-busy=false]'));
      }
      return [await pageMegabytes(page), await processMegabytes(backend.pid)];
    };
    // A first round loads and compiles code, which is no leak.
    const before = await visit(folders);
    const after = await visit(folders);
    return [
      atMost('the page is usable, on a backend just started', usable / 1000, 2, 's'),
      atMost('  then its list of 1,000 runs shows', listed / 1000, 1, 's'),
      atMost(
        `opening 50 runs in turn grows the page's ${before[0].toFixed(0)} MB by`,
        (100 * (after[0] - before[0])) / before[0],
        10,
        '%',
      ),
      atMost(
        `  and the backend's ${before[1].toFixed(0)} MB by`,
        (100 * (after[1] - before[1])) / before[1],
        10,
        '%',
      ),
    ];
  } finally {
    backend.kill();
    await Promise.all([browser.close(), once(backend, 'exit')]);
  }
}

export const lab: Part = () =>
  withTemporaryFolder(async (home) => {
    const folders = await fillWorkspace(home);
    const cold = await Lab.open(new Workspace(home));
    const listing = await milliseconds(() => cold.call('listRuns', {}));
    await cold.close();
    return [
      atMost('1,000 runs are listed, by a lab just opened', listing / 1000, 1, 's'),
      ...(await inBrowser(home, folders)),
      ...(await withTemporaryFolder((home) => withServedLab(home, duringSearch))),
    ];
  });
