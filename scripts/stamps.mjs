// Tells whether node_modules and dist are current. Plain JavaScript: it runs before anything is installed.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

const SOURCES = ['core', 'scenarios', 'lab', 'cli', 'scripts', 'package.json', 'package-lock.json'];

/** @param {string} path @returns {string[]} A line per source file, which changes when the file does. */
function describe(path) {
  const info = statSync(path);
  if (!info.isDirectory()) return path.endsWith('.test.ts') ? [] : [`${path} ${info.size} ${info.mtimeMs}`];
  return readdirSync(path).flatMap((name) => describe(join(path, name)));
}

/** @param {string} file @param {() => string} inputs */
function stamp(file, inputs) {
  const path = join(root, file);
  const fingerprint = createHash('sha256').update(inputs()).digest('hex');
  return {
    isCurrent: () => existsSync(path) && readFileSync(path, 'utf8') === fingerprint,
    record() {
      writeFileSync(path, fingerprint);
    },
  };
}

export const installStamp = () =>
  stamp('node_modules/.droplab-stamp', () => readFileSync(join(root, 'package-lock.json'), 'utf8'));
export const buildStamp = () =>
  stamp('dist/.stamp', () => SOURCES.flatMap((name) => describe(join(root, name))).join('\n'));
