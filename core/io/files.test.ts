import fs from 'node:fs/promises';
import { syncBuiltinESMExports } from 'node:module';
import { expect, onTestFinished, test, vi } from 'vitest';
import { pretendPlatform } from '../../testing/platform.ts';
import { scratchFile } from '../../testing/scratch.ts';
import { retryWhileInUse, writeAtomically } from './files.ts';

const systemError = (code) => Object.assign(new Error(code), { code });

test('on Windows, a file that another program has open for a moment is still replaced', async () => {
  const path = await scratchFile('run.json', 'old');
  pretendPlatform('win32');
  const rename = vi.spyOn(fs, 'rename');
  rename.mockRejectedValueOnce(systemError('EPERM')).mockRejectedValueOnce(systemError('EBUSY'));
  syncBuiltinESMExports();
  onTestFinished(() => {
    rename.mockRestore();
    syncBuiltinESMExports();
  });
  await writeAtomically(path, 'new');
  expect(rename).toHaveBeenCalledTimes(3);
  expect(await fs.readFile(path, 'utf8')).toBe('new');
});

test.each([
  ['win32', 'EPERM', 3, 'run.json: is open in another program'],
  ['win32', 'ENOENT', 1, 'ENOENT'],
  ['linux', 'EPERM', 1, 'EPERM'],
])('on %s, a lasting %s is tried %i times', async (platform, code, attempts, message) => {
  pretendPlatform(platform);
  const action = vi.fn().mockRejectedValue(systemError(code));
  await expect(retryWhileInUse('run.json', action, [1, 1])).rejects.toThrow(message);
  expect(action).toHaveBeenCalledTimes(attempts);
});
