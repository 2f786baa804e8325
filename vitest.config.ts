import { fileURLToPath } from 'node:url';
import { defaultExclude, defineConfig } from 'vitest/config';

const IN_A_BROWSER = '**/*.browser.test.ts';
/** Its motors are in another process, with watchdogs of 400 ms, so it has the machine to itself. */
const ON_THE_WIRE = 'cli/arm.test.ts';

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
    setupFiles: ['testing/setup.ts'],
    // Three groups, one after another. Chromium draws in software on every core, which starves whatever is beside it.
    projects: [
      {
        extends: true,
        test: { name: 'node', exclude: [...defaultExclude, IN_A_BROWSER, ON_THE_WIRE], maxWorkers: 2 },
      },
      {
        extends: true,
        test: { name: 'wire', include: [ON_THE_WIRE], maxWorkers: 1, sequence: { groupOrder: 1 } },
      },
      {
        extends: true,
        test: { name: 'browser', include: [IN_A_BROWSER], maxWorkers: 2, sequence: { groupOrder: 2 } },
      },
    ],
  },
});
