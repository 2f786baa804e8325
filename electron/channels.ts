/** The IPC channels between the preload and the main process. */
export const CHANNELS = {
  call: 'droplab:call',
  openDialog: 'droplab:open-dialog',
  openDropped: 'droplab:open-dropped',
  event: 'droplab:event',
  command: 'droplab:command',
} as const;

export const SCHEME = 'droplab';
export const ORIGIN = `${SCHEME}://lab`;
