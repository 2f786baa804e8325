import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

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
    maxWorkers: 2,
    reporters: 'dot',
    setupFiles: ['testing/setup.ts'],
  },
});
