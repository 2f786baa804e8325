// Builds dist/: the WebAssembly kernels, and the Node-side entries with the code they share.
import { execFile } from 'node:child_process';
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { bundle } from './bundle.mjs';
import { buildStamp, root } from './stamps.mjs';

async function buildKernels() {
  const options = ['-O3', '--enable', 'simd', '--runtime', 'stub', '--noAssert', '--use', 'abort='];
  const files = ['core/simd/assembly/index.ts', '--outFile', 'dist/kernels.wasm', '--baseDir', root];
  // Run, not imported: the compiler's types would redefine Array for the whole project.
  const compiler = join(root, 'node_modules', 'assemblyscript', 'bin', 'asc.js');
  await promisify(execFile)(process.execPath, ['--enable-source-maps', compiler, ...files, ...options]);
}

async function buildNodeSide() {
  const scenarios = readdirSync(join(root, 'scenarios')).filter((name) =>
    existsSync(join(root, 'scenarios', name, 'scenario.ts')),
  );
  const entries = {
    index: 'core/index.ts',
    cli: 'cli/main.ts',
    'job-thread': 'lab/jobs/job-thread.ts',
    'search-thread': 'core/learn/search-thread.ts',
    ...Object.fromEntries(scenarios.map((name) => [`scenarios/${name}`, `scenarios/${name}/scenario.ts`])),
  };
  await bundle(entries, 'dist');
}

// Taken first, so that a file saved during the build counts as stale.
const stamp = buildStamp();
rmSync(join(root, 'dist'), { recursive: true, force: true });
await Promise.all([buildKernels(), buildNodeSide()]);
stamp.record();
