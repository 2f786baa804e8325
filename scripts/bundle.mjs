import { build } from 'esbuild';
import { root } from './stamps.mjs';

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
    packages: 'external',
    platform: 'node',
    format: 'esm',
    target: 'node20',
    logLevel: 'warning',
    ...options,
  });
}
