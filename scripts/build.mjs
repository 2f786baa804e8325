// Builds the parts of dist/ that are named, or all of them; with --stale, only those whose source has changed.
import { execFile } from 'node:child_process';
import {
  copyFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { bundle, BUNDLED } from './bundle.mjs';
import { buildStamp, PARTS, root } from './stamps.mjs';

const BUILDERS = {
  async kernels() {
    const options = ['-O3', '--enable', 'simd,threads', '--runtime', 'stub', '--noAssert', '--use', 'abort='];
    // core/simd/heap.ts makes the memory, with these limits in pages.
    const memory = ['--importMemory', '--sharedMemory', '--initialMemory', '1', '--maximumMemory', '65535'];
    const files = ['core/simd/assembly/index.ts', '--outFile', 'dist/kernels.wasm', '--baseDir', root];
    // Run, not imported: the compiler's types would redefine Array for the whole project.
    const compiler = join(root, 'node_modules', 'assemblyscript', 'bin', 'asc.js');
    await promisify(execFile)(process.execPath, [
      '--enable-source-maps',
      compiler,
      ...files,
      ...options,
      ...memory,
    ]);
  },

  async node() {
    for (const folder of ['chunks', 'scenarios', 'presets', 'problems'])
      rmSync(join(root, 'dist', folder), { recursive: true, force: true });
    const scenarios = readdirSync(join(root, 'scenarios')).filter((name) =>
      existsSync(join(root, 'scenarios', name, 'scenario.ts')),
    );
    const entries = {
      index: 'core/index.ts',
      hardware: 'hardware/index.ts',
      cli: 'cli/main.ts',
      electron: 'electron/main.ts',
      'arm-process': 'hardware/process/main.ts',
      'arm-formats': 'hardware/formats.ts',
      'serial-process': 'hardware/sensors/serial-process.ts',
      'camera-thread': 'hardware/vision/camera-thread.ts',
      'job-thread': 'lab/jobs/job-thread.ts',
      'reader-thread': 'lab/reading/reader-thread.ts',
      'sandbox-thread': 'lab/sandbox/sandbox-thread.ts',
      'planning-thread': 'lab/planning/planning-thread.ts',
      'round-thread': 'core/plan/round-thread.ts',
      'search-thread': 'core/learn/search-thread.ts',
      ...Object.fromEntries(scenarios.map((name) => [`scenarios/${name}`, `scenarios/${name}/scenario.ts`])),
    };
    await bundle(entries, 'dist');
    const licences = BUNDLED.map(
      (name) => `# ${name}\n\n${readFileSync(join(root, 'node_modules', name, 'LICENSE'), 'utf8')}`,
    );
    writeFileSync(join(root, 'dist', 'licences.md'), licences.join('\n'));
    cpSync(join(root, 'hardware', 'presets'), join(root, 'dist', 'presets'), { recursive: true });
    cpSync(join(root, 'scenarios', 'problems'), join(root, 'dist', 'problems'), { recursive: true });
    copyFileSync(join(root, 'core', 'gym', 'bridge.py'), join(root, 'dist', 'gym-bridge.py'));
    // A scenario finds its robot beside itself, in the source and in dist/ alike.
    for (const name of scenarios) {
      for (const file of readdirSync(join(root, 'scenarios', name)).filter((each) => !each.endsWith('.ts'))) {
        copyFileSync(join(root, 'scenarios', name, file), join(root, 'dist', 'scenarios', file));
      }
    }
    // A sandboxed preload cannot import: it must be one CommonJS file.
    await bundle({ preload: 'electron/preload.ts' }, 'dist', {
      format: 'cjs',
      banner: {},
      splitting: false,
      outExtension: { '.js': '.cjs' },
    });
  },

  async renderer() {
    const { build } = await import('vite');
    await build({ configFile: join(root, 'renderer', 'vite.config.ts') });
  },
};

mkdirSync(join(root, 'dist'), { recursive: true });
const named = process.argv.slice(2);
await Promise.all(
  PARTS.filter((part) =>
    named.includes('--stale') ? !buildStamp(part).isCurrent() : named.length === 0 || named.includes(part),
  ).map(async (part) => {
    // Taken first, so that a file saved during the build counts as stale.
    const stamp = buildStamp(part);
    await BUILDERS[part]();
    stamp.record();
  }),
);
