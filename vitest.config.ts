import { fileURLToPath } from 'node:url';
import { defaultExclude, defineConfig } from 'vitest/config';

const IN_A_BROWSER = '**/*.browser.test.ts';
/** These move arms in real time, under watchdogs of 400 ms, so nothing that computes for long runs beside them. */
const LIVE = '**/*.live.test.ts';

export default defineConfig({
  resolve: {
    alias: {
      'droplab/hardware': fileURLToPath(new URL('hardware/index.ts', import.meta.url)),
      droplab: fileURLToPath(new URL('core/index.ts', import.meta.url)),
    },
  },
  // Generous: timeouts catch hangs. Speed is the benchmark's business.
  test: {
    testTimeout: 240_000,
    hookTimeout: 240_000,
    reporters: 'dot',
    maxWorkers: 2,
    // Loading and compiling the source anew for each file would take a minute more.
    isolate: false,
    // With the default, a sixth of the time goes to collecting short-lived garbage.
    execArgv: ['--max-semi-space-size=64'],
    setupFiles: ['testing/setup.ts'],
    // Three groups, one after another. Chromium draws in software on every core, which starves whatever is beside it.
    projects: [
      {
        extends: true,
        test: { name: 'node', exclude: [...defaultExclude, IN_A_BROWSER, LIVE] },
      },
      {
        extends: true,
        test: { name: 'live', include: [LIVE], sequence: { groupOrder: 1 } },
      },
      {
        extends: true,
        test: { name: 'browser', include: [IN_A_BROWSER], sequence: { groupOrder: 2 } },
      },
    ],
  },
});
