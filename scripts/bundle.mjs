import { build } from 'esbuild';
import { root } from './stamps.mjs';

/** Every thread loads these. As hundreds of files they take twice as long as all the rest, so they are bundled. */
export const BUNDLED = ['commander', 'csv-parse', 'ml-matrix', 'yaml', 'zod'];

/** @type {import('esbuild').Plugin} */
const leaveOthers = {
  name: 'leave-other-packages',
  setup({ onResolve }) {
    onResolve({ filter: /^[^.]/ }, ({ path, kind }) =>
      kind === 'entry-point' || ['droplab', ...BUNDLED].includes(path.split('/')[0])
        ? undefined
        : { external: true },
    );
  },
};

/**
 * Bundles Node-side entries, with the code that they share in chunks.
 * @param {Record<string, string>} entryPoints @param {string} outdir @param {import('esbuild').BuildOptions} options
 */
export async function bundle(entryPoints, outdir, options = {}) {
  await build({
    absWorkingDir: root,
    entryPoints,
    outdir,
    chunkNames: 'chunks/[hash]',
    alias: { droplab: './core/index.ts', 'droplab/hardware': './hardware/index.ts' },
    bundle: true,
    splitting: true,
    minifyWhitespace: true,
    plugins: [leaveOthers],
    // Some of those are CommonJS, and require Node's own modules.
    banner: {
      js: "import { createRequire as requireAt } from 'node:module'; const require = requireAt(import.meta.url);",
    },
    platform: 'node',
    format: 'esm',
    target: 'node20',
    logLevel: 'warning',
    ...options,
  });
}
