// `npm run smoke [-- PATH]`: launches the real Electron app, or the packaged one at PATH, in an empty workspace. Its
// first run being solved shows that the window, the preload, the threads and the kernels all work.
import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { ensure } from './ensure.mjs';
import { root } from './stamps.mjs';

const PATIENCE_MS = 180_000;

ensure();
const { chromium } = await import('playwright-core');
const [program, ...args] =
  process.argv.length > 2
    ? process.argv.slice(2)
    : [String(createRequire(import.meta.url)('electron')), root];
const workspace = mkdtempSync(join(tmpdir(), 'droplab-smoke-'));
// By Chromium's own protocol, since the packaged app's fuses refuse Node's inspector.
const app = spawn(program, [...args, '--remote-debugging-port=0'], {
  env: { ...process.env, DROPLAB_HOME: workspace, ELECTRON_RUN_AS_NODE: undefined },
  stdio: ['ignore', 'inherit', 'pipe'],
});
const closed = new Promise((resolve) => app.once('exit', resolve).once('error', resolve));

/** @returns {Promise<string>} */
function debuggerAddress() {
  return new Promise((resolve, reject) => {
    createInterface(app.stderr).on('line', (line) => {
      console.error(line);
      const address = /DevTools listening on (ws:\S+)/.exec(line)?.[1];
      if (address) resolve(address);
    });
    void closed.then((how) => reject(new Error(`the app ended before it opened a window: ${String(how)}`)));
    setTimeout(() => reject(new Error('the app did not start in time')), PATIENCE_MS).unref();
  });
}

try {
  const browser = await chromium.connectOverCDP(await debuggerAddress());
  const [context] = browser.contexts();
  context.setDefaultTimeout(PATIENCE_MS);
  const page = context.pages().at(0) ?? (await context.waitForEvent('page'));
  await page.getByText(/solved in episode/).waitFor();
  console.log(`${program} learned its first task.`);
  await browser.close();
} finally {
  // A gentler signal would have it ask about the run that is under way.
  app.kill('SIGKILL');
  await closed;
  rmSync(workspace, { recursive: true, force: true, maxRetries: 5 });
}
