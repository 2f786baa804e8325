import type { Lab } from '../lab/lab.ts';
import type { Dialogs } from './dialogs.ts';
import type { AppWindow, ElectronApi } from './electron-api.ts';
import { rememberWindow } from './window.ts';

/** Closing the window quits. Runs under way are asked about, and stopped in good order before the process ends. */
export function guardQuitting(electron: ElectronApi, window: AppWindow, lab: Lab, dialogs: Dialogs): void {
  let state: 'open' | 'asking' | 'closed' = 'open';

  async function mayQuit(): Promise<boolean> {
    if (!lab.isBusy) return true;
    const response = await dialogs.ask({
      type: 'question',
      message: 'A run is under way. Stop it and quit?',
      detail: 'Its finished episodes are kept, and you can resume it later.',
      buttons: ['Keep Running', 'Stop and Quit'],
      defaultId: 0,
      cancelId: 0,
    });
    return response === 1;
  }

  /** An arm that falls without its host is parked and released first, or the app stays. */
  async function mayLetGo(): Promise<boolean> {
    if (!lab.bench.needsHost) return true;
    const response = await dialogs.ask({
      type: 'warning',
      message: 'The arm falls if Droplab quits now.',
      detail: 'It is being held. To quit, it first moves to its rest pose, and is released there.',
      buttons: ['Keep Holding', 'Park, Release and Quit'],
      defaultId: 0,
      cancelId: 0,
    });
    if (response !== 1) return false;
    try {
      await lab.stopRuns();
      lab.bench.hear();
      for (const arm of lab.bench.falling) await arm.parkAndRelease();
      return true;
    } catch (error) {
      await dialogs.showProblem(error);
      return false;
    }
  }

  async function quit(): Promise<void> {
    state = 'asking';
    // The window may go at once, and its Stop button with it.
    lab.bench.stop();
    if (!(await mayQuit()) || !(await mayLetGo())) {
      state = 'open';
      return;
    }
    await Promise.allSettled([rememberWindow(electron, window), lab.close()]);
    state = 'closed';
    electron.app.quit();
  }

  const intercept = (event: { preventDefault(): void }): void => {
    if (state === 'closed') return;
    event.preventDefault();
    if (state === 'open') void quit();
  };
  window.on('close', intercept);
  electron.app.on('before-quit', intercept);
}
