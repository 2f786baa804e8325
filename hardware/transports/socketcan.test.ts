import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../testing/scratch.ts';
import { explainLoadError, isCanInterface, isListedAsCan } from './socketcan.ts';

test('a CAN interface may have any name that is not that of a serial port', () => {
  const interfaces = ['can0', 'vcan1', 'can_follower_l', 'left-arm'];
  const ports = [
    '/dev/ttyACM0',
    'ttyUSB0',
    'COM3',
    'com12',
    '\\\\.\\COM10',
    './can0',
    'longer_than_linux_allows',
  ];
  expect([...interfaces, ...ports].filter(isCanInterface)).toEqual(interfaces);
});

test('a package that is missing is told from one that is not compiled, and each gets its command', () => {
  expect(explainLoadError('can0', { code: 'ERR_MODULE_NOT_FOUND' }).message).toMatch(
    /not installed\n.*npm install --include=optional/,
  );
  expect(explainLoadError('can0', new Error('Could not locate the bindings file')).message).toMatch(
    /not compiled.*\n.*run `npm rebuild socketcan`/,
  );
});

test('the system tells a CAN interface from other interfaces, whatever its name', async () => {
  const folder = await scratchFolder();
  for (const [name, type] of Object.entries({ tty_arm: 280, eth0: 1 })) {
    await mkdir(join(folder, name));
    await writeFile(join(folder, name, 'type'), `${type}\n`);
  }
  expect(['tty_arm', 'eth0', 'can0'].filter((name) => isListedAsCan(name, folder))).toEqual(['tty_arm']);
});
