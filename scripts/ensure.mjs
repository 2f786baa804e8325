import { spawnSync } from 'node:child_process';
import { buildStamp, installStamp, PARTS, root } from './stamps.mjs';

/** @param {string} doing @param {string} command @param {string[]} args @param {boolean} shell */
function run(doing, command, args, shell = false) {
  console.error(`droplab: ${doing}…`);
  // Standard output is kept for the results of the command that follows.
  const { status } = spawnSync(command, args, { cwd: root, shell, stdio: ['ignore', 2, 2] });
  if (status === 0) return;
  console.error(`droplab: ${doing} failed; the messages above say why.`);
  process.exit(1);
}

/** Installs and builds whatever is missing or stale, and nothing else. */
export function ensure(parts = PARTS) {
  const install = installStamp();
  if (!install.isCurrent()) {
    const args = ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
    run('installing dependencies', 'npm', args, process.platform === 'win32');
    install.record();
  }
  const stale = parts.filter((part) => !buildStamp(part).isCurrent());
  if (stale.length > 0) run('building', process.execPath, ['scripts/build.mjs', ...stale]);
}
