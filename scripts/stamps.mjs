// Tells whether node_modules and dist are current. Plain JavaScript: it runs before anything is installed.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/** What each part of dist/ is built from, besides the scripts and the packages. */
const SOURCES = {
  kernels: ['core/simd/assembly'],
  node: ['core', 'hardware', 'scenarios', 'lab', 'cli', 'electron'],
  renderer: ['core', 'renderer'],
};

/** @typedef {keyof typeof SOURCES} Part */
export const PARTS = /** @type {Part[]} */ (Object.keys(SOURCES));

/** @param {string} path @returns {string[]} A line per source file, which changes when the file does. */
function describe(path) {
  const info = statSync(path);
  if (!info.isDirectory()) return path.endsWith('.test.ts') ? [] : [`${path} ${info.size} ${info.mtimeMs}`];
  return readdirSync(path).flatMap((name) => describe(join(path, name)));
}

/** @param {string} file @param {string} inputs */
function stamp(file, inputs) {
  const path = join(root, file);
  const fingerprint = createHash('sha256').update(inputs).digest('hex');
  return {
    isCurrent: () => existsSync(path) && readFileSync(path, 'utf8') === fingerprint,
    record: () => writeFileSync(path, fingerprint),
  };
}

export function installStamp() {
  return stamp('node_modules/.droplab-stamp', readFileSync(join(root, 'package-lock.json'), 'utf8'));
}

/** @param {Part} part */
export function buildStamp(part) {
  const sources = [...SOURCES[part], 'scripts', 'package.json', 'package-lock.json'];
  return stamp(`dist/.${part}-stamp`, sources.flatMap((name) => describe(join(root, name))).join('\n'));
}
