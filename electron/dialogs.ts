import { dirname } from 'node:path';
import type { MessageBoxOptions, OpenDialogOptions } from 'electron';
import { ROBOT_EXTENSIONS } from '../core/robot/extensions.ts';
import { problemOf } from '../core/errors.ts';
import type { DialogKind } from '../lab/api/protocol.ts';
import type { Lab } from '../lab/lab.ts';
import type { AppWindow, ElectronApi } from './electron-api.ts';
import { bringForward } from './window.ts';

export const OPEN_DIALOGS: Record<DialogKind, OpenDialogOptions> = {
  run: { title: 'Open a run', properties: ['openDirectory', 'multiSelections'] },
  scenario: {
    title: 'Open a scenario',
    properties: ['openFile'],
    filters: [{ name: 'Scenarios', extensions: ['ts', 'js', 'mts', 'mjs'] }],
  },
  robot: {
    title: 'Open a robot',
    properties: ['openFile'],
    filters: [{ name: 'Robots', extensions: ROBOT_EXTENSIONS }],
  },
  'robot-folder': { title: "Open a robot's folder", properties: ['openDirectory'] },
  problem: {
    title: 'Open a planning problem',
    properties: ['openFile'],
    filters: [{ name: 'Problems', extensions: ['yaml', 'yml', 'json'] }],
  },
  zip: {
    title: 'Open a zip of runs',
    properties: ['openFile'],
    filters: [{ name: 'Zip files', extensions: ['zip'] }],
  },
};

function problemBox(error: unknown): MessageBoxOptions {
  const { place, cause, remedy } = problemOf(error);
  return { type: 'error', message: place ? `${place}: ${cause}` : cause, detail: remedy ?? '' };
}

/** For an error that leaves the app without its window. A blank one is made, since a message box needs a parent. */
export async function showStartupProblem(electron: ElectronApi, error: unknown): Promise<void> {
  const parent = new electron.BrowserWindow({ width: 640, height: 400, title: 'Droplab' });
  await electron.dialog.showMessageBox(parent, problemBox(error));
}

/** The window's native dialogs. Each hides Stop and takes Esc for itself, so the arm is stopped before it opens. */
export class Dialogs {
  /** Where each kind of dialog last found something. */
  private readonly lastFolders = new Map<DialogKind, string>();

  constructor(
    private readonly electron: ElectronApi,
    private readonly window: AppWindow,
    private readonly lab: Lab,
  ) {
    // Electron opens a Save dialog for each file that the page saves.
    electron.session.defaultSession.on('will-download', () => lab.bench.stop());
  }

  /** Returns the index of the button that was pressed. */
  async ask(options: MessageBoxOptions): Promise<number> {
    this.prepare();
    const { response } = await this.electron.dialog.showMessageBox(this.window, options);
    return response;
  }

  async showProblem(error: unknown): Promise<void> {
    await this.ask(problemBox(error));
  }

  async choosePaths(kind: DialogKind): Promise<string[]> {
    this.prepare();
    // Without a default, Electron starts in Downloads each time.
    const defaultPath = this.lastFolders.get(kind) ?? this.lab.root;
    const options = { ...OPEN_DIALOGS[kind], defaultPath };
    const { filePaths } = await this.electron.dialog.showOpenDialog(this.window, options);
    if (filePaths.length > 0) this.lastFolders.set(kind, dirname(filePaths[0]));
    return filePaths;
  }

  private prepare(): void {
    this.lab.bench.stop();
    // On macOS a dialog is a sheet of its parent, and is hidden with it.
    bringForward(this.window);
  }
}
