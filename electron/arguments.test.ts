import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { readArguments } from './arguments.ts';

test("a file manager's address opens the same file as its path", () => {
  const path = resolve('my robot.urdf');
  const args = ['--no-zygote', '--workspace', 'lab', 'my robot.urdf', pathToFileURL(path).href];
  expect(readArguments(args)).toEqual({ workspace: 'lab', paths: [path, path] });
});
