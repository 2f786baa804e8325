import { expect, onTestFinished, test, vi } from 'vitest';
import { ElectronStandIn } from '../testing/electron-stand-in.ts';
import { scratchFolder } from '../testing/scratch.ts';
import { bringForward, createWindow } from './window.ts';

test.each([
  ['its page has loaded', (window) => window.webContents.emit('did-finish-load')],
  ['3 s have passed', () => vi.advanceTimersByTime(3_000)],
  ['a second launch asks for it', bringForward],
])('without ready-to-show, the window is shown when %s', async (_, happen) => {
  const { api } = new ElectronStandIn(await scratchFolder());
  await api.app.whenReady();
  vi.useFakeTimers({ toFake: ['setTimeout'] });
  onTestFinished(() => vi.useRealTimers());
  const window = await createWindow(api);
  expect(window.state.shown).toBe(false);
  happen(window);
  expect(window.state.shown).toBe(true);
});
