import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { startApp } from '../electron/app.ts';
import { createBridge } from '../electron/bridge.ts';
import type { LabEvent, MethodName } from '../lab/api/protocol.ts';
import { ElectronStandIn, StandInProcess } from './electron-stand-in.ts';
import { scratchFolder } from './scratch.ts';

type Frame = Parameters<ElectronStandIn['ipcRenderer']>[0];
type Bridge = ReturnType<typeof createBridge>;

export const PAGE = { url: 'droplab://lab/#/runs', parent: null };

export interface LaunchOptions {
  home?: string;
  welcomed?: boolean;
  displays?: ElectronStandIn['displays'];
}

export interface LaunchedApp {
  electron: ElectronStandIn;
  window: ElectronStandIn['windows'][number];
  bridge: Bridge;
  bridgeFor: (frame: Frame) => Bridge;
  call: (name: MethodName, args?: object) => Promise<unknown>;
  events: LabEvent[];
  home: string;
  host: StandInProcess;
  quit: () => Promise<void>;
}

/** The desktop app on a stand-in for Electron, with a page's bridge to it. It quits when the test ends. */
export async function launch({ home, welcomed = true, displays }: LaunchOptions = {}): Promise<LaunchedApp> {
  home ??= await scratchFolder();
  const workspace = join(home, 'workspace');
  await mkdir(workspace, { recursive: true });
  if (welcomed)
    await writeFile(join(workspace, 'lab.json'), JSON.stringify({ format: 1, welcomed, opened: [] }));
  const electron = new ElectronStandIn(home);
  electron.displays = displays ?? electron.displays;
  const host = new StandInProcess('--no-zygote', '--workspace', workspace);
  await startApp(electron.api, host);
  const quit = async (): Promise<void> => {
    electron.user.button = 1;
    electron.quit();
    await vi.waitFor(() => expect(electron.exitCode).toBe(0), { timeout: 120_000, interval: 50 });
  };
  onTestFinished(quit);
  const bridgeFor = (frame: Frame): Bridge =>
    createBridge(electron.ipcRenderer(frame) as Parameters<typeof createBridge>[0], {
      getPathForFile: (file) => (file as { path?: string }).path ?? '',
    });
  const bridge = bridgeFor(PAGE);
  const events: LabEvent[] = [];
  bridge.onEvent((event) => events.push(event));
  const call: LaunchedApp['call'] = async (name, args = {}) =>
    (JSON.parse(await bridge.call(name, args)) as { value?: unknown }).value;
  return { electron, window: electron.windows[0], bridge, bridgeFor, call, events, home, host, quit };
}
