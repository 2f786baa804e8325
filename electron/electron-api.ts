import type * as Electron from 'electron';

// The part of Electron that the app uses. Its types come from Electron's own, and the test stand-in has them too.

export type AppWindow = Electron.BrowserWindow;

export interface ElectronApi {
  app: Pick<
    Electron.App,
    | 'on'
    | 'whenReady'
    | 'quit'
    | 'exit'
    | 'getPath'
    | 'isPackaged'
    | 'requestSingleInstanceLock'
    | 'setAppUserModelId'
  >;
  BrowserWindow: new (options: Electron.BrowserWindowConstructorOptions) => AppWindow;
  /** Only the forms with a parent: on macOS a message box without one blocks the main thread. */
  dialog: {
    showOpenDialog(
      parent: AppWindow,
      options: Electron.OpenDialogOptions,
    ): Promise<Electron.OpenDialogReturnValue>;
    showMessageBox(
      parent: AppWindow,
      options: Electron.MessageBoxOptions,
    ): Promise<Electron.MessageBoxReturnValue>;
  };
  ipcMain: Pick<Electron.IpcMain, 'handle'>;
  Menu: Pick<typeof Electron.Menu, 'buildFromTemplate' | 'setApplicationMenu'>;
  Notification: Pick<typeof Electron.Notification, 'isSupported'> &
    (new (options: Electron.NotificationConstructorOptions) => Pick<Electron.Notification, 'on' | 'show'>);
  powerSaveBlocker: Pick<Electron.PowerSaveBlocker, 'start' | 'stop'>;
  protocol: Pick<Electron.Protocol, 'registerSchemesAsPrivileged' | 'handle'>;
  screen: Pick<Electron.Screen, 'getAllDisplays'>;
  session: {
    defaultSession: Pick<
      Electron.Session,
      'on' | 'setPermissionRequestHandler' | 'setPermissionCheckHandler'
    >;
  };
  shell: Pick<Electron.Shell, 'showItemInFolder'>;
}
