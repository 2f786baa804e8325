import { expect, test } from 'vitest';
import { parseEnvArg } from './arguments.ts';

test.each([
  ['g=9.81', 9.81],
  ['g = -.5e1', -5],
  ['g=True', true],
  ['g=None', null],
  ['g=(1, 2,)', [1, 2]],
  [`g={'a': [False, "x)"]}`, { a: [false, 'x)'] }],
  ['g=rgb_array', 'rgb_array'],
  ['g=models/arm 2.xml', 'models/arm 2.xml'],
  ['g=a=b', 'a=b'],
  ['g="7"', '7'],
  ['g=', ''],
])('%s', (text, value) => expect(parseEnvArg(text)).toEqual({ g: value }));

test.each(['9.81', '=1', 'a b=1'])('%s has no name', (text) => expect(parseEnvArg(text)).toBeUndefined());
