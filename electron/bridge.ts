import type { IpcRenderer, WebUtils } from 'electron';
import type { DesktopBridge } from '../lab/api/protocol.ts';
import { CHANNELS } from './channels.ts';

/** What the page may do, and no more: it never gets `ipcRenderer`, or an IPC event that leads to it. */
export function createBridge(
  ipc: Pick<IpcRenderer, 'invoke' | 'on' | 'off'>,
  files: Pick<WebUtils, 'getPathForFile'>,
): DesktopBridge {
  const subscribe = (channel: string) => (listener: (message: never) => void) => {
    const relay = (_event: unknown, message: unknown): void => listener(message as never);
    ipc.on(channel, relay);
    return () => void ipc.off(channel, relay);
  };
  return {
    call: (method, args) => ipc.invoke(CHANNELS.call, method, args) as Promise<string>,
    onEvent: subscribe(CHANNELS.event),
    onCommand: subscribe(CHANNELS.command),
    openDialog: (kind) => ipc.invoke(CHANNELS.openDialog, kind) as Promise<void>,
    // A File that a script made has no path, and anything else makes getPathForFile throw.
    openDropped: (dropped) =>
      ipc.invoke(
        CHANNELS.openDropped,
        dropped.map((file) => files.getPathForFile(file as File)).filter(Boolean),
      ) as Promise<void>,
  };
}
