import { EventEmitter } from 'node:events';
import type * as Electron from 'electron';
import type { AppWindow, ElectronApi } from '../electron/electron-api.ts';

// Stands in for the `electron` module, whose binary cannot run where the tests do. It keeps the rules of
// Electron's documentation that the app could break: what must come before or after `ready`, and how quitting goes.

type Handler = Parameters<Electron.IpcMain['handle']>[1];
type PermissionCheck = NonNullable<Parameters<Electron.Session['setPermissionCheckHandler']>[0]>;

/** Emits an event, and says whether a listener prevented its default. */
export function isPrevented(emitter: EventEmitter, name: string, details: object = {}): boolean {
  let prevented = false;
  emitter.emit(name, { ...details, preventDefault: () => (prevented = true) });
  return prevented;
}

class Contents extends EventEmitter implements Pick<Electron.WebContents, 'send' | 'reload'> {
  /** Messages to the page. */
  readonly page = new EventEmitter();
  reloads = 0;
  openHandler: (() => unknown) | undefined;

  send(channel: string, message: unknown): void {
    this.page.emit(channel, {}, structuredClone(message));
  }

  reload(): void {
    this.reloads++;
  }

  setWindowOpenHandler(handler: () => unknown): void {
    this.openHandler = handler;
  }
}

type WindowMethods =
  | 'loadURL'
  | 'show'
  | 'focus'
  | 'maximize'
  | 'restore'
  | 'isMaximized'
  | 'isMinimized'
  | 'isFocused'
  | 'isDestroyed'
  | 'getNormalBounds'
  | 'setProgressBar';

export class StandInWindow extends EventEmitter implements Pick<AppWindow, WindowMethods> {
  readonly webContents = new Contents();
  readonly state = {
    url: '',
    shown: false,
    focused: false,
    maximised: false,
    minimised: false,
    destroyed: false,
    progress: -1,
  };
  bounds: Electron.Rectangle;

  constructor(readonly options: Electron.BrowserWindowConstructorOptions) {
    super();
    this.state.shown = options.show ?? true;
    this.bounds = {
      x: options.x ?? 0,
      y: options.y ?? 0,
      width: options.width ?? 800,
      height: options.height ?? 600,
    };
  }

  loadURL = (url: string): Promise<void> => {
    this.state.url = url;
    this.emit('ready-to-show');
    return Promise.resolve();
  };
  show = (): void => void (this.state.shown = true);
  focus = (): void => void (this.state.focused = true);
  maximize = (): void => void (this.state.maximised = true);
  restore = (): void => void (this.state.minimised = false);
  isMaximized = (): boolean => this.state.maximised;
  isMinimized = (): boolean => this.state.minimised;
  isFocused = (): boolean => this.state.focused;
  isDestroyed = (): boolean => this.state.destroyed;
  getNormalBounds = (): Electron.Rectangle => this.bounds;
  setProgressBar = (progress: number): void => void (this.state.progress = progress);
}

export class ElectronStandIn {
  readonly events = new EventEmitter();
  readonly windows: StandInWindow[] = [];
  readonly handlers = new Map<string, Handler>();
  readonly messages: Electron.MessageBoxOptions[] = [];
  readonly openDialogs: Electron.OpenDialogOptions[] = [];
  readonly sessionEvents = new EventEmitter();
  readonly notifications: (EventEmitter & Electron.NotificationConstructorOptions)[] = [];
  readonly blockers = new Set<number>();
  readonly revealed: string[] = [];
  /** What the user does in the next dialogs. */
  readonly user = { button: 0, paths: [] as string[] };
  displays: Electron.Rectangle[] = [{ x: 0, y: 0, width: 1920, height: 1080 }];
  menu: Electron.MenuItemConstructorOptions[] = [];
  serve: Parameters<Electron.Protocol['handle']>[1] | undefined;
  permits: PermissionCheck | null = null;
  exitCode: number | undefined;
  private ready = false;

  constructor(
    private readonly home: string,
    private readonly isFirstInstance = true,
  ) {}

  get api(): ElectronApi {
    const notifications = this.notifications;
    const makeWindow = (options: Electron.BrowserWindowConstructorOptions): StandInWindow => {
      const window = this.whenReady(new StandInWindow(options));
      this.windows.push(window);
      this.events.emit('web-contents-created', {}, window.webContents);
      return window;
    };
    return {
      app: {
        on: this.events.on.bind(this.events) as Electron.App['on'],
        whenReady: () => new Promise((resolve) => setImmediate(resolve)).then(() => void (this.ready = true)),
        quit: () => this.quit(),
        exit: (code = 0) => void (this.exitCode = code),
        getPath: (name) => `${this.home}/${name}`,
        isPackaged: true,
        requestSingleInstanceLock: () => this.isFirstInstance,
        setAppUserModelId: () => undefined,
      },
      BrowserWindow: new Proxy(StandInWindow, {
        construct: (_target, [options]: [Electron.BrowserWindowConstructorOptions]) => makeWindow(options),
      }) as unknown as ElectronApi['BrowserWindow'],
      dialog: {
        showOpenDialog: (parent, options) => {
          this.beginDialog(parent);
          this.openDialogs.push(options);
          return Promise.resolve({ canceled: this.user.paths.length === 0, filePaths: this.user.paths });
        },
        showMessageBox: (parent, options) => {
          this.beginDialog(parent);
          this.messages.push(options);
          return Promise.resolve({ response: this.user.button, checkboxChecked: false });
        },
      },
      ipcMain: { handle: (channel, handler) => void this.handlers.set(channel, handler) },
      Menu: {
        buildFromTemplate: (template) =>
          (this.menu = template as typeof this.menu) as unknown as Electron.Menu,
        setApplicationMenu: () => undefined,
      },
      Notification: class extends EventEmitter {
        static isSupported = (): boolean => true;
        constructor(private readonly options: Electron.NotificationConstructorOptions) {
          super();
        }
        show = (): void => void notifications.push(Object.assign(new EventEmitter(), this.options));
      } as unknown as ElectronApi['Notification'],
      powerSaveBlocker: {
        start: () => this.blockers.add(this.blockers.size).size - 1,
        stop: (id) => this.blockers.delete(id),
      },
      protocol: {
        registerSchemesAsPrivileged: () => {
          if (this.ready) throw new Error('schemes must be registered before the app is ready');
        },
        handle: (_scheme, handler) => void (this.serve = this.whenReady(handler)),
      },
      screen: {
        getAllDisplays: () =>
          this.whenReady(this.displays.map((workArea) => ({ workArea }) as Electron.Display)),
      },
      session: {
        defaultSession: {
          on: this.sessionEvents.on.bind(this.sessionEvents) as Electron.Session['on'],
          setPermissionRequestHandler: () => undefined,
          setPermissionCheckHandler: (check) => void (this.permits = this.whenReady(check)),
        },
      },
      shell: { showItemInFolder: (path) => void this.revealed.push(path) },
    };
  }

  /** The renderer's end of IPC, for a frame of the first window. */
  ipcRenderer(frame: { url: string; parent: object | null } | null): object {
    const sender = this.windows[0].webContents;
    const invoke = async (channel: string, ...args: unknown[]): Promise<unknown> =>
      await this.handlers.get(channel)?.(
        { sender, senderFrame: frame } as unknown as Electron.IpcMainInvokeEvent,
        ...structuredClone(args),
      );
    return { invoke, on: sender.page.on.bind(sender.page), off: sender.page.off.bind(sender.page) };
  }

  quit(): void {
    if (
      isPrevented(this.events, 'before-quit') ||
      this.windows.some((window) => isPrevented(window, 'close'))
    )
      return;
    for (const window of this.windows) window.state.destroyed = true;
    this.exitCode = 0;
  }

  private beginDialog(parent: unknown): void {
    if (!(parent instanceof StandInWindow) || !parent.state.shown || parent.state.destroyed)
      throw new Error('a dialog needs a parent window that is shown');
    this.events.emit('dialog');
  }

  private whenReady<Value>(value: Value): Value {
    if (!this.ready) throw new Error('this part of Electron cannot be used before the app is ready');
    return value;
  }
}

/** Stands in for `process`, so that the app's listeners stay off the test runner's own. */
export class StandInProcess extends EventEmitter {
  readonly stdout = new EventEmitter();
  readonly stderr = new EventEmitter();
  readonly argv: string[];

  constructor(...args: string[]) {
    super();
    this.argv = ['droplab', ...args];
  }
}
