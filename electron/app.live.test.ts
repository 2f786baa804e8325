import { expect, test, vi } from 'vitest';
import { launch } from '../testing/desktop-app.ts';
import { isPrevented } from '../testing/electron-stand-in.ts';

const soon = (check) => vi.waitFor(check, { timeout: 120_000, interval: 50 });

test('a crashed page holds the arm, and an arm that falls without a host is parked and released before quitting', async () => {
  const { electron, window, bridge, call, events, quit } = await launch();
  bridge.onEvent(({ type }) => type === 'arm' && bridge.call('watchArm', {}));
  const arm = () => events.findLast((event) => event.arm).arm;
  await call('addArm', { name: 'yam', preset: 'yam', port: 'virtual' });
  await call('connectArm', { name: 'yam' });
  expect(await bridge.call('confirmArm', {})).toBe('{"value":null}');
  const travelling = bridge.call('homeArm', {});
  await soon(() => expect(arm().joints[1].position).toBeGreaterThan(0.2));
  window.webContents.emit('render-process-gone', {}, { reason: 'crashed' });
  expect(await travelling).toContain('its window closed or fell silent');
  await soon(() => expect(arm()).toMatchObject({ state: 'holding', confirmed: false }));
  expect(await bridge.call('disconnectArm', {})).toContain('would fall');
  expect(electron.blockers.size).toBe(1);

  expect(isPrevented(window, 'close')).toBe(true);
  await soon(() =>
    expect(electron.messages).toMatchObject([{ message: 'The arm falls if Droplab quits now.' }]),
  );
  expect([electron.exitCode, arm().state]).toEqual([undefined, 'holding']);
  await quit();
  expect(arm().joints[1].position).toBeLessThan(0.1);
});
