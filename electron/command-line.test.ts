import { expect, test } from 'vitest';
import { isCommand } from './command-line.ts';

test.each([
  ['run cartpole', true],
  ['--no-sandbox --workspace lab --json arm status bench', true],
  ['--version', true],
  ['help run', true],
  ['--no-sandbox --remote-debugging-port=0', false],
  ['--workspace run', false],
  ['./run cartpole.ts', false],
])('whether "%s" is a command: %s', (line, expected) => {
  expect(isCommand(line.split(' '))).toBe(expected);
});
