import { expect, test } from 'vitest';
import { ElectronStandIn } from '../testing/electron-stand-in.ts';
import { Dialogs } from './dialogs.ts';

test.each([
  ['an Open dialog', (dialogs) => dialogs.choosePaths('robot')],
  ['a question', (dialogs) => dialogs.ask({ message: 'Quit?' })],
  ['an error box', (dialogs) => dialogs.showProblem(new Error('broken'))],
  [
    'the Save dialog of a download',
    (_dialogs, electron) => {
      electron.sessionEvents.emit('will-download');
      electron.events.emit('dialog');
    },
  ],
])('the arm is stopped before %s opens', async (_, open) => {
  const electron = new ElectronStandIn('home');
  const { api } = electron;
  await api.app.whenReady();
  const order = [];
  electron.events.on('dialog', () => order.push('dialog'));
  const lab = { root: 'workspace', bench: { stop: () => order.push('stop') } };
  await open(new Dialogs(api, new api.BrowserWindow({ show: false }), lab), electron);
  expect(order).toEqual(['stop', 'dialog']);
});
