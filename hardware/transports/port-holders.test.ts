import { spawn } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { findOnPath } from '../../testing/programs.ts';
import { scratchFile } from '../../testing/scratch.ts';
import { holdersByLsof, macNamesOf } from './port-holders.ts';

test('a port on macOS is looked for under both of its names, and a pty under none', () => {
  expect(macNamesOf('/dev/tty.usbmodem58')).toEqual(['/dev/cu.usbmodem58', '/dev/tty.usbmodem58']);
  expect(macNamesOf('/dev/ttys003')).toEqual([]);
});

test.runIf(findOnPath('lsof'))('lsof names another holder, and not this process', async () => {
  const idle = await scratchFile('idle', '');
  const held = await scratchFile('held', '');
  const descriptor = openSync(held, 'r');
  const rival = spawn('sleep', ['60'], { stdio: [descriptor, 'ignore', 'ignore'] });
  onTestFinished(() => {
    rival.kill();
    closeSync(descriptor);
  });
  expect(await holdersByLsof([idle, held])).toEqual([`sleep (process ${rival.pid})`]);
  expect(await holdersByLsof([idle])).toEqual([]);
});
