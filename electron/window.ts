import { join } from 'node:path';
import * as z from 'zod';
import { makeFolder, writeAtomically } from '../core/io/files.ts';
import { readChecked } from '../core/io/text.ts';
import { packageFile } from '../core/package-files.ts';
import type { AppWindow, ElectronApi } from './electron-api.ts';

const boundsSchema = z.object({
  x: z.int(),
  y: z.int(),
  width: z.int().positive(),
  height: z.int().positive(),
});
const placementSchema = z.object({ bounds: boundsSchema, maximised: z.boolean() });
type Bounds = z.output<typeof boundsSchema>;

const FIRST_SIZE = { width: 1360, height: 860 };
/** So much of a window must lie on a display for the user to take hold of it. */
const GRIP_PIXELS = 80;
/** The window is shown after this long even if its page never loads. */
const SHOW_TIMEOUT_MS = 3_000;

function placementFile({ app }: ElectronApi): string {
  return join(app.getPath('userData'), 'window.json');
}

function overlaps(a: Bounds, b: Bounds): boolean {
  const across = Math.min(a.x + a.width, b.x + b.width) - Math.max(a.x, b.x);
  const down = Math.min(a.y + a.height, b.y + b.height) - Math.max(a.y, b.y);
  return Math.min(across, down) >= GRIP_PIXELS;
}

/** On Wayland a hidden window may never be drawn, and then `ready-to-show` never comes. */
function showWhenReady(window: AppWindow, isMaximised: boolean): void {
  let isPending = true;
  const show = (): void => {
    if (!isPending || window.isDestroyed()) return;
    isPending = false;
    if (isMaximised) window.maximize();
    window.show();
  };
  window.once('ready-to-show', show);
  window.webContents.once('did-finish-load', show);
  setTimeout(show, SHOW_TIMEOUT_MS).unref();
}

/** Makes the window where it was last, if that display is still there. */
export async function createWindow(electron: ElectronApi): Promise<AppWindow> {
  const saved = await readChecked(placementFile(electron), placementSchema).catch(() => undefined);
  const visible =
    saved && electron.screen.getAllDisplays().some(({ workArea }) => overlaps(saved.bounds, workArea));
  const window = new electron.BrowserWindow({
    ...(visible ? saved.bounds : FIRST_SIZE),
    minWidth: 960,
    minHeight: 600,
    show: false,
    title: 'Droplab',
    icon: packageFile('electron', 'icon.png'),
    webPreferences: {
      preload: packageFile('dist', 'preload.cjs'),
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
      webSecurity: true,
      spellcheck: false,
    },
  });
  showWhenReady(window, saved?.maximised ?? false);
  // Runs live in the main process, so a crashed page loses nothing.
  window.webContents.on('render-process-gone', (_event, { reason }) => {
    if (reason !== 'clean-exit' && reason !== 'launch-failed') window.webContents.reload();
  });
  return window;
}

export async function rememberWindow(electron: ElectronApi, window: AppWindow): Promise<void> {
  const placement = { bounds: window.getNormalBounds(), maximised: window.isMaximized() };
  await makeFolder(electron.app.getPath('userData'));
  await writeAtomically(placementFile(electron), JSON.stringify(placement));
}

export function bringForward(window: AppWindow): void {
  if (window.isMinimized()) window.restore();
  window.show();
  window.focus();
}
