import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { runElectron } from '../scripts/open-app.mjs';
import { ElectronStandIn, StandInProcess } from '../testing/electron-stand-in.ts';
import { scratchFile, scratchFolder } from '../testing/scratch.ts';
import { startApp } from './app.ts';

function captureStderr() {
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => write.mockRestore());
  return () => write.mock.calls.map(([text]) => text).join('');
}

/** Node stands in for an Electron that writes `text` and fails. */
const failWith = (text) =>
  runElectron(process.execPath, ['-e', `console.error(${JSON.stringify(text)}); process.exitCode = 5`]);

test.each([
  [
    'FATAL:setuid_sandbox_host.cc(158)] The SUID sandbox helper binary was found, but is not configured correctly.',
    /AppArmor/,
    /sudo chown root '.*chrome-sandbox' && sudo chmod 4755/,
  ],
  ['Running as root without --no-sandbox is not supported.', /as root/, /ordinary user/],
  ['error while loading shared libraries: libnss3.so: cannot open', /needs libnss3\.so$/, /install/],
  ['Missing X server or $DISPLAY', /did not start/, /messages above/],
])('npm start explains "%s", and never advises against the sandbox', async (text, cause, remedy) => {
  const written = captureStderr();
  const outcome = await failWith(text);
  expect(outcome).toEqual({ cause: expect.stringMatching(cause), remedy: expect.stringMatching(remedy) });
  expect(outcome.remedy).not.toContain('--no-sandbox');
  expect(written()).toContain(text);
});

test('an app that started and then failed is not replaced by a browser, however soon it ends', async () => {
  const written = captureStderr();
  const electron = new ElectronStandIn(await scratchFolder());
  await startApp(electron.api, new StandInProcess('--workspace', await scratchFile('file', '')));
  expect(await failWith(written())).toEqual({ status: 5 });
});

test('a binary that is missing is explained', async () => {
  const { cause } = await runElectron(join(await scratchFolder(), 'electron'), []);
  expect(cause).toContain('could not be run');
});
