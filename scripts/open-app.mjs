// Runs Electron for `npm start`, and explains why it did not start. Plain JavaScript: it is loaded before any build.
import { spawn } from 'node:child_process';
import { dirname, join } from 'node:path';

/** electron/app.ts writes this to standard error once it runs. Any later end is the app's own, however soon it comes. */
const STARTED = 'droplab: the desktop app has started';
/** Helper processes may keep the pipe open after Electron has ended. */
const DRAIN_MS = 500;

/** @typedef {{ status: number } | { cause: string, remedy: string }} Outcome */

/** @param {string} electron @param {string} output @returns {Outcome} */
function diagnose(electron, output) {
  if (/SUID sandbox helper|No usable sandbox/.test(output)) {
    const helper = `'${join(dirname(electron), 'chrome-sandbox').replaceAll("'", "'\\''")}'`;
    return {
      cause:
        "this system does not let Electron set up its sandbox (Ubuntu's AppArmor forbids that since 24.04)",
      remedy: `For the desktop app, install the deb package, or run: sudo chown root ${helper} && sudo chmod 4755 ${helper}`,
    };
  }
  if (output.includes('Running as root'))
    return { cause: "Electron's sandbox does not run as root", remedy: 'Start Droplab as an ordinary user.' };
  const library = /error while loading shared libraries: ([^:\s]+)/.exec(output)?.[1];
  if (library)
    return {
      cause: `Electron needs ${library}`,
      remedy: 'For the desktop app, install the package that has it.',
    };
  return { cause: 'Electron did not start', remedy: 'Its messages above say why.' };
}

/**
 * Waits for the app to end, and passes on what it writes.
 * @param {string} electron @param {string[]} args @returns {Promise<Outcome>}
 */
export function runElectron(electron, args) {
  const child = spawn(electron, args, {
    stdio: ['inherit', 'inherit', 'pipe'],
    env: { ...process.env, ELECTRON_RUN_AS_NODE: undefined },
  });
  let output = '';
  child.stderr.setEncoding('utf8').on('data', (/** @type {string} */ text) => {
    process.stderr.write(text);
    if (!output.includes(STARTED)) output += text;
  });
  return new Promise((resolve) => {
    const end = () => {
      const status = child.exitCode ?? 1;
      resolve(status === 0 || output.includes(STARTED) ? { status } : diagnose(electron, output));
    };
    child.once('error', (error) =>
      resolve({
        cause: `Electron could not be run (${error.message})`,
        remedy: 'Remove node_modules, and start again.',
      }),
    );
    child.once('exit', () => setTimeout(end, DRAIN_MS).unref());
    child.once('close', end);
  });
}
