import { join } from 'node:path';
import * as z from 'zod';
import type { LabEvent, DialogKind } from '../lab/api/protocol.ts';
import { Lab } from '../lab/lab.ts';
import { LabLog } from '../lab/terminal/lab-log.ts';
import { say } from '../lab/terminal/output.ts';
import { Workspace } from '../lab/workspace.ts';
import { readArguments } from './arguments.ts';
import { CHANNELS, ORIGIN } from './channels.ts';
import { isCommand, runCommand } from './command-line.ts';
import type { AppWindow, ElectronApi } from './electron-api.ts';
import { Dialogs, OPEN_DIALOGS, showStartupProblem } from './dialogs.ts';
import { menuTemplate } from './menu.ts';
import { guardQuitting } from './quitting.ts';
import { watchRuns } from './run-watch.ts';
import { declareScheme, requireTrusted, secureSession } from './security.ts';
import { handleUncaughtErrors, type ErrorSource } from './uncaught-errors.ts';
import { bringForward, createWindow } from './window.ts';

const APP_ID = 'org.droplab.app';

/** The part of Node's `process` that the app uses. */
export interface HostProcess extends ErrorSource {
  argv: readonly string[];
}

export async function startApp(electron: ElectronApi, host: HostProcess): Promise<void> {
  const { app } = electron;
  // Unpackaged, the first argument is the app's folder.
  const args = host.argv.slice(app.isPackaged ? 1 : 2);
  if (isCommand(args)) {
    app.exit(runCommand(args));
    return;
  }
  const { workspace, paths } = readArguments(args);
  if (!app.requestSingleInstanceLock({ paths })) {
    app.quit();
    return;
  }
  if (process.platform === 'win32') app.setAppUserModelId(APP_ID);
  declareScheme(electron);

  const ready = app
    .whenReady()
    .then(() => DesktopApp.start(electron, new Workspace(workspace, app.getPath('documents'))));
  let started: DesktopApp | undefined;
  handleUncaughtErrors(host, {
    logFile: join(app.getPath('userData'), 'errors.log'),
    holdArm: () => started?.holdArm(),
    show: async (error) => (await ready).showProblem(error),
  });
  const open = (opened: readonly string[]): void =>
    void ready.then((desktop) => desktop.open(opened)).catch(() => undefined);
  app.on('second-instance', (_event, _argv, _folder, data) =>
    open(z.object({ paths: z.array(z.string()) }).safeParse(data).data?.paths ?? []),
  );
  // macOS sends this for a drop on the Dock icon, possibly before the app is ready.
  app.on('open-file', (event, path) => {
    event.preventDefault();
    open([path]);
  });

  try {
    started = await ready;
    await started.open(paths);
    await started.welcome();
  } catch (error) {
    await showStartupProblem(electron, error);
    app.exit(1);
  }
}

/** Joins one window to one lab. */
class DesktopApp {
  /** What was opened before the page was listening. Null once it is. */
  private unseen: LabEvent[] | null = [];
  private readonly dialogs: Dialogs;

  private constructor(
    private readonly electron: ElectronApi,
    private readonly lab: Lab,
    private readonly window: AppWindow,
  ) {
    this.dialogs = new Dialogs(electron, window, lab);
  }

  static async start(electron: ElectronApi, workspace: Workspace): Promise<DesktopApp> {
    // `npm start` takes any end before this line for a failure of Electron itself.
    say('droplab: the desktop app has started');
    const log = new LabLog();
    const reveal = (folder: string): void => electron.shell.showItemInFolder(folder);
    const lab = await Lab.open(workspace, { desktop: { reveal }, onRunEvent: log.onRunEvent });
    lab.subscribe(log.onLabEvent);
    secureSession(electron);
    const desktop = new DesktopApp(electron, lab, await createWindow(electron));
    desktop.connect();
    await desktop.window.loadURL(`${ORIGIN}/`);
    return desktop;
  }

  async open(paths: readonly string[]): Promise<void> {
    bringForward(this.window);
    for (const path of paths)
      await this.lab.openPath(path).catch((error: unknown) => this.showProblem(error));
  }

  welcome(): Promise<void> {
    return this.lab.welcome().catch((error: unknown) => this.showProblem(error));
  }

  holdArm(): void {
    this.lab.bench.stop();
  }

  showProblem(error: unknown): Promise<void> {
    return this.dialogs.showProblem(error);
  }

  private connect(): void {
    const { electron, lab, window } = this;
    const handle = (channel: string, handler: (...args: unknown[]) => Promise<unknown>): void =>
      electron.ipcMain.handle(channel, (event, ...args: unknown[]) => {
        requireTrusted(event, window);
        return handler(...args);
      });
    handle(CHANNELS.call, (method, args) => {
      for (const event of this.unseen ?? []) this.send(CHANNELS.event, event);
      this.unseen = null;
      return lab.call(method, args);
    });
    handle(CHANNELS.openDialog, (kind) =>
      this.askAndOpen(z.enum(Object.keys(OPEN_DIALOGS) as DialogKind[]).parse(kind)),
    );
    handle(CHANNELS.openDropped, (paths) => this.open(z.array(z.string()).max(100).parse(paths)));

    lab.subscribe((event) => {
      if (event.type === 'opened' && this.unseen) this.unseen.push(event);
      else this.send(CHANNELS.event, event);
    });
    lab.subscribe(watchRuns(electron, window, (folder) => void this.open([folder])));
    guardQuitting(electron, window, lab, this.dialogs);
    window.webContents.on('render-process-gone', () => lab.bench.abandon());

    const template = menuTemplate(
      {
        send: (command) => this.send(CHANNELS.command, command),
        open: (kind) => void this.askAndOpen(kind),
        showWorkspace: () => electron.shell.showItemInFolder(lab.root),
        stopRuns: () => void lab.stopRuns(),
      },
      { isMac: process.platform === 'darwin', isPackaged: electron.app.isPackaged },
    );
    electron.Menu.setApplicationMenu(electron.Menu.buildFromTemplate(template));
  }

  private send(channel: string, message: unknown): void {
    if (!this.window.isDestroyed()) this.window.webContents.send(channel, message);
  }

  private async askAndOpen(kind: DialogKind): Promise<void> {
    await this.open(await this.dialogs.choosePaths(kind));
  }
}
