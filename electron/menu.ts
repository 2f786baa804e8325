import type { MenuItemConstructorOptions } from 'electron';
import { VIEWS } from '../core/views.ts';
import type { DialogKind, MenuCommand } from '../lab/api/protocol.ts';

export interface MenuActions {
  send(command: MenuCommand): void;
  open(kind: DialogKind): void;
  showWorkspace(): void;
  stopRuns(): void;
}

export function menuTemplate(
  actions: MenuActions,
  { isMac, isPackaged }: { isMac: boolean; isPackaged: boolean },
): MenuItemConstructorOptions[] {
  const separator = { type: 'separator' } as const;
  const views = VIEWS.map(({ label, name, key }) => ({
    label,
    accelerator: `CmdOrCtrl+${key}`,
    click: () => actions.send(name),
  }));
  return [
    ...(isMac ? [{ role: 'appMenu' } as const] : []),
    {
      label: '&File',
      submenu: [
        { label: 'New Scenario…', accelerator: 'CmdOrCtrl+N', click: () => actions.send('new-scenario') },
        { label: 'Open Run…', accelerator: 'CmdOrCtrl+O', click: () => actions.open('run') },
        { label: 'Open Zip of Runs…', click: () => actions.open('zip') },
        { label: 'Open Scenario…', accelerator: 'CmdOrCtrl+Shift+O', click: () => actions.open('scenario') },
        { label: 'Open Robot…', click: () => actions.open('robot') },
        { label: 'Open Planning Problem…', click: () => actions.open('problem') },
        { label: 'Show Workspace', click: () => actions.showWorkspace() },
        separator,
        { label: 'Stop the Arm and All Runs', accelerator: 'CmdOrCtrl+.', click: () => actions.stopRuns() },
        separator,
        { role: isMac ? 'close' : 'quit' },
      ],
    },
    { role: 'editMenu' },
    {
      label: '&View',
      submenu: [
        ...views,
        separator,
        { label: 'Switch Theme', click: () => actions.send('toggle-theme') },
        { role: 'resetZoom' },
        { role: 'zoomIn' },
        { role: 'zoomOut' },
        { role: 'togglefullscreen' },
        separator,
        { role: 'reload' },
        ...(isPackaged ? [] : [{ role: 'toggleDevTools' } as const]),
      ],
    },
    { role: 'windowMenu' },
  ];
}
