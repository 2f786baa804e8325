import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { learn, openRun } from '../core/index.ts';
import { ElectronStandIn, isPrevented, StandInProcess } from '../testing/electron-stand-in.ts';
import { launch, PAGE } from '../testing/desktop-app.ts';
import { slider } from '../testing/scenarios.ts';
import { scratchFolder } from '../testing/scratch.ts';
import { startApp } from './app.ts';

const soon = (check) => vi.waitFor(check, { timeout: 120_000, interval: 50 });

test('the window is sandboxed, shows our own pages only, and is granted only the camera', async () => {
  const { electron, window } = await launch();
  expect(window.options.webPreferences).toMatchObject({
    sandbox: true,
    contextIsolation: true,
    nodeIntegration: false,
    webSecurity: true,
  });
  expect(window.state).toMatchObject({ url: 'droplab://lab/', shown: true });
  const page = await electron.serve({ url: 'droplab://lab/' });
  expect(await page.text()).toContain('<div id="app">');
  expect(page.headers.get('content-security-policy')).toContain("connect-src 'none'");
  for (const url of ['droplab://lab/..%2fcli.js', 'droplab://other/'])
    expect((await electron.serve({ url })).status).toBe(404);

  const { webContents } = window;
  expect(
    ['https://example.org/', 'file:///a.html', 'droplab://lab.example/', 'droplab://lab/'].map((url) =>
      isPrevented(webContents, 'will-navigate', { url }),
    ),
  ).toEqual([true, true, true, false]);
  expect([webContents.openHandler(), isPrevented(webContents, 'will-attach-webview')]).toEqual([
    { action: 'deny' },
    true,
  ]);
  const camera = { isMainFrame: true, requestingUrl: 'droplab://lab/', mediaType: 'video' };
  const others = [
    { mediaType: 'audio' },
    { mediaType: undefined },
    { isMainFrame: false },
    { requestingUrl: 'droplab://other/' },
  ];
  expect(
    [{}, ...others].map((change) => electron.permits(null, 'media', '', { ...camera, ...change })),
  ).toEqual([true, false, false, false, false]);
  expect(electron.permits(null, 'geolocation', '', camera)).toBe(false);
  webContents.emit('render-process-gone', {}, { reason: 'crashed' });
  expect(webContents.reloads).toBe(1);
});

test('IPC is refused from any frame but our own top one', async () => {
  const { bridgeFor, call } = await launch();
  expect(await call('listRuns')).toEqual([]);
  for (const frame of [null, { url: 'https://example.org/', parent: null }, { ...PAGE, parent: {} }]) {
    await expect(bridgeFor(frame).call('listRuns', {})).rejects.toThrow('refused');
    await expect(bridgeFor(frame).openDropped([{ path: '/' }])).rejects.toThrow('refused');
  }
});

test('a run opens by dialog, by drop and from a second instance; anything else is explained', async () => {
  const { electron, window, bridge, call, events, home } = await launch();
  const outside = await scratchFolder();
  const folders = ['dialog', 'drop', 'second'].map((name) => join(outside, name));
  for (const out of folders) await learn(slider, { out, episodes: 0 });
  await call('describeLab');

  electron.user.paths = [folders[0]];
  await bridge.openDialog('run');
  await bridge.openDropped([{ path: folders[1] }, { name: 'made by a script' }]);
  window.state.minimised = true;
  electron.events.emit('second-instance', {}, [], '', { paths: [folders[2]] });
  await soon(() =>
    expect(events.filter(({ type }) => type === 'opened').map(({ opened }) => opened.path)).toEqual(folders),
  );
  expect(window.state.minimised).toBe(false);
  electron.user.paths = [];
  await bridge.openDialog('run');
  expect(electron.openDialogs.map(({ defaultPath }) => defaultPath)).toEqual([
    join(home, 'workspace'),
    outside,
  ]);
  await call('revealRun', { folder: folders[0] });
  expect(electron.revealed).toEqual([folders[0]]);

  await bridge.openDropped([{ path: outside }]);
  expect(electron.messages).toMatchObject([
    { type: 'error', message: expect.stringContaining('is not a run, a scenario') },
  ]);
});

test('a failure to start is shown in a box that has a parent', async () => {
  const home = await scratchFolder();
  await writeFile(join(home, 'file'), '');
  const electron = new ElectronStandIn(home);
  await startApp(electron.api, new StandInProcess('--workspace', join(home, 'file')));
  expect(electron.messages).toMatchObject([{ message: expect.stringContaining('where a folder is needed') }]);
  expect(electron.exitCode).toBe(1);
});

test.each(['uncaughtException', 'unhandledRejection'])(
  'an %s stops the arm at once, and is logged and shown one time; a closed terminal is ignored',
  async (name) => {
    const { electron, call, events, home, host } = await launch();
    // Stop publishes the bench's view, also when no arm is connected.
    const stops = () => events.filter(({ type }) => type === 'arm').length;
    await call('stopArm');
    expect(stops()).toBe(1);
    for (const stream of [host.stdout, host.stderr]) stream.emit('error', new Error('write EPIPE'));
    expect(stops()).toBe(1);

    const error = new Error('a slip');
    host.emit(name, error);
    host.emit(name, error);
    expect(stops()).toBe(3);
    await soon(() =>
      expect(electron.messages).toMatchObject([{ message: expect.stringContaining('a slip') }]),
    );
    const log = await readFile(join(home, 'userData', 'errors.log'), 'utf8');
    expect(log.split(error.stack)).toHaveLength(2);
    expect(electron.exitCode).toBeUndefined();
  },
);

test('a second instance leaves at once', async () => {
  const electron = new ElectronStandIn(await scratchFolder(), false);
  await startApp(electron.api, new StandInProcess());
  expect([electron.exitCode, electron.windows]).toEqual([0, []]);
});

test('the first start shows the planar arm, keeps the computer awake for it, and notifies at its end', async () => {
  const { electron, window, call, events } = await launch({ welcomed: false });
  window.state.focused = false;
  await call('describeLab');
  expect(events.find(({ type }) => type === 'opened').opened.path).toContain('planar-arm');
  expect(electron.blockers.size).toBe(1);
  await soon(() => expect(electron.notifications).toHaveLength(1));
  expect(electron.notifications[0]).toMatchObject({
    title: 'planar-arm has finished',
    body: expect.stringContaining('Best return'),
  });
  expect([electron.blockers.size, window.state.progress]).toEqual([0, -1]);
});

test('quitting mid-run asks first, and then stops the run in good order', async () => {
  const { electron, window, call, quit } = await launch();
  const folder = await call('startRun', { scenario: 'cartpole', settings: { effort: 50, threads: 1 } });
  expect(isPrevented(window, 'close')).toBe(true);
  await soon(() => expect(electron.messages).toMatchObject([{ type: 'question' }]));
  expect([electron.exitCode, (await openRun(folder)).status]).toEqual([undefined, 'running']);
  await quit();
  expect((await openRun(folder)).status).toBe('stopped');
});

test('the window comes back where it was, unless that display is gone', async () => {
  const first = await launch();
  const bounds = (first.window.bounds = { x: 1000, y: 50, width: 1111, height: 777 });
  first.window.maximize();
  await first.quit();
  const second = await launch({ home: first.home });
  expect([second.window.bounds, second.window.isMaximized()]).toEqual([bounds, true]);
  await second.quit();
  expect(
    (await launch({ home: first.home, displays: [{ x: 0, y: 0, width: 1024, height: 768 }] })).window.options
      .x,
  ).toBeUndefined();
});

test('the menu reaches the page, with no shortcut used twice', async () => {
  const { electron, bridge } = await launch();
  const items = electron.menu.flatMap(({ submenu }) => submenu ?? []);
  const commands = [];
  const unsubscribe = bridge.onCommand((command) => commands.push(command));
  items.find(({ label }) => label === 'Model').click();
  unsubscribe();
  items.find(({ label }) => label === 'Files').click();
  expect(commands).toEqual(['model']);
  const shortcuts = items.flatMap(({ accelerator }) => accelerator ?? []);
  expect(new Set(shortcuts).size).toBe(shortcuts.length);
});
