// `npm run bench`: bundles the benchmarks as the product is bundled, so that both run at the same speed.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ensure } from './ensure.mjs';
import { root } from './stamps.mjs';

ensure();
const { bundle } = await import('./bundle.mjs');
await bundle({ bench: 'bench/main.ts' }, '.cache');
if (process.env.INIT_CWD) process.chdir(process.env.INIT_CWD);
await import(pathToFileURL(join(root, '.cache', 'bench.js')).href);
