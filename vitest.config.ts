import { fileURLToPath } from 'node:url';
import { defaultExclude, defineConfig } from 'vitest/config';

const IN_A_BROWSER = '**/*.browser.test.ts';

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
    // Chromium draws in software on every core, which starves the control loop of an arm beside it.
    projects: [
      { extends: true, test: { name: 'node', exclude: [...defaultExclude, IN_A_BROWSER], maxWorkers: 2 } },
      {
        extends: true,
        test: { name: 'browser', include: [IN_A_BROWSER], maxWorkers: 2, sequence: { groupOrder: 1 } },
      },
    ],
  },
});
