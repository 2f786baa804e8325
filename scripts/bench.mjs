// `npm run bench`: bundles the benchmarks as the product is bundled, so that both run at the same speed.
import './ensure.mjs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { root } from './stamps.mjs';

const { bundle } = await import('./bundle.mjs');
await bundle({ bench: 'bench/main.ts' }, '.cache');
if (process.env.INIT_CWD) process.chdir(process.env.INIT_CWD);
await import(pathToFileURL(join(root, '.cache', 'bench.js')).href);
