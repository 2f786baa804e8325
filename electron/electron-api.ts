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
  dialog: Pick<Electron.Dialog, 'showOpenDialog' | 'showMessageBox'>;
  ipcMain: Pick<Electron.IpcMain, 'handle'>;
  Menu: Pick<typeof Electron.Menu, 'buildFromTemplate' | 'setApplicationMenu'>;
  Notification: Pick<typeof Electron.Notification, 'isSupported'> &
    (new (options: Electron.NotificationConstructorOptions) => Pick<Electron.Notification, 'on' | 'show'>);
  powerSaveBlocker: Pick<Electron.PowerSaveBlocker, 'start' | 'stop'>;
  protocol: Pick<Electron.Protocol, 'registerSchemesAsPrivileged' | 'handle'>;
  screen: Pick<Electron.Screen, 'getAllDisplays'>;
  session: {
    defaultSession: Pick<Electron.Session, 'setPermissionRequestHandler' | 'setPermissionCheckHandler'>;
  };
  shell: Pick<Electron.Shell, 'showItemInFolder'>;
}
