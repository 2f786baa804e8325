import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { pretendPlatform } from '../testing/platform.ts';
import { scratchFolder } from '../testing/scratch.ts';
import { systemDesktop } from './desktop.ts';

const FILE = '/work/a&b %PATH%.ts';

async function writeProgram(folder, name, body) {
  await writeFile(join(folder, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  return join(folder, name);
}

const expectOutput = (file, text) =>
  vi.waitFor(async () => expect(await readFile(file, 'utf8')).toBe(text), { timeout: 20_000 });

// Shell scripts stand in for the other systems' programs.
describe.skipIf(process.platform === 'win32')('Edit', () => {
  test("on Windows gives code.cmd to cmd.exe, and keeps the file's name out of the command line", async () => {
    const folder = await scratchFolder();
    const output = join(folder, 'output');
    await writeProgram(folder, 'code', 'exit 1');
    const batchFile = await writeProgram(folder, 'code.cmd', 'exit 1');
    const ComSpec = await writeProgram(
      folder,
      'cmd',
      `echo "$*|$DROPLAB_WORD_0|$DROPLAB_WORD_1" > '${output}'`,
    );
    pretendPlatform('win32', { PATH: folder, ComSpec, DROPLAB_EDITOR: undefined });
    await systemDesktop.edit(FILE);
    await expectOutput(
      output,
      `/d /v:off /s /c ""%DROPLAB_WORD_0%" "%DROPLAB_WORD_1%""|${batchFile}|${FILE}\n`,
    );
  });

  test("on macOS finds an editor on the login shell's PATH", async () => {
    const folder = await scratchFolder();
    const output = join(folder, 'output');
    await writeProgram(folder, 'zed', `echo "$1" > '${output}'`);
    const SHELL = await writeProgram(folder, 'shell', `echo Welcome; PATH='${folder}' "$2"`);
    pretendPlatform('darwin', {
      PATH: await scratchFolder(),
      SHELL,
      TERM: undefined,
      DROPLAB_EDITOR: undefined,
    });
    await systemDesktop.edit(FILE);
    await expectOutput(output, `${FILE}\n`);
  });

  test.each(['linux', 'win32'])('on %s explains an editor that does not exist', async (platform) => {
    pretendPlatform(platform, { PATH: await scratchFolder(), DROPLAB_EDITOR: 'missing.cmd' });
    await expect(systemDesktop.edit(FILE)).rejects.toThrow('no editor was found');
  });
});
