import type { OpenDialogOptions } from 'electron';
import { ROBOT_EXTENSIONS } from '../core/robot/extensions.ts';
import { problemOf } from '../core/errors.ts';
import type { DialogKind } from '../lab/api/protocol.ts';
import type { ElectronApi } from './electron-api.ts';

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

export async function showProblem({ dialog }: ElectronApi, error: unknown): Promise<void> {
  const { place, cause, remedy } = problemOf(error);
  await dialog.showMessageBox({
    type: 'error',
    message: place ? `${place}: ${cause}` : cause,
    detail: remedy ?? '',
  });
}
