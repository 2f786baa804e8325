import { cp, symlink } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packageFile } from '../core/package-files.ts';
import { startProgram } from '../testing/cli.ts';
import { scratchFolder } from '../testing/scratch.ts';

test('serve without the built pages says what to run, and prints no address', async () => {
  const copy = await scratchFolder();
  for (const part of ['package.json', 'dist/cli.js', 'dist/chunks'])
    await cp(packageFile(part), join(copy, part), { recursive: true });
  await symlink(packageFile('node_modules'), join(copy, 'node_modules'), 'junction');
  const serve = startProgram(copy, process.execPath, ['dist/cli.js', 'serve', '--port', 0]);
  await expect(serve.saying(/http:/)).rejects.toThrow('have not been built\nRun `npm run build` in');
  expect(await serve.finished).toMatchObject({ status: 1, stdout: '' });
});
