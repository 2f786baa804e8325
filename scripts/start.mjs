// `npm start` opens the desktop app, or serves the lab where it cannot. `npm start -- <command>` is the command line.
import { spawnSync } from 'node:child_process';
import { ensure } from './ensure.mjs';
import { runElectron } from './open-app.mjs';
import { root } from './stamps.mjs';

/** Electron's package downloads its binary the first time that it is asked for it. */
function findElectron() {
  const { status, stdout } = spawnSync(process.execPath, ['-p', 'require("electron")'], {
    cwd: root,
    encoding: 'utf8',
  });
  return status === 0 ? stdout.trim().split('\n').at(-1) : undefined;
}

/** @returns {Promise<{ cause: string, remedy?: string }>} Why the app could not be opened. If it can, this process ends with it. */
async function openApp() {
  if (process.platform === 'linux' && !process.env.DISPLAY && !process.env.WAYLAND_DISPLAY)
    return { cause: 'there is no display' };
  console.error('droplab: opening the desktop app (the first time, Electron is downloaded)…');
  const electron = findElectron();
  if (!electron) return { cause: "Electron's binary could not be had" };
  const outcome = await runElectron(electron, [root]);
  return 'status' in outcome ? process.exit(outcome.status) : outcome;
}

const args = process.argv.slice(2);
ensure(args.length === 0 || args.includes('serve') ? undefined : ['kernels', 'node']);
// npm moves to the package's folder, but paths on the command line are relative to where it was typed.
if (process.env.INIT_CWD) process.chdir(process.env.INIT_CWD);
if (args.length === 0) {
  const { cause, remedy } = await openApp();
  console.error(`droplab: ${cause}, so the lab is served to a browser instead.`);
  if (remedy) console.error(remedy);
  process.argv.push('serve');
}
await import(new URL('../dist/cli.js', import.meta.url).href);
