// The only file of the main process that imports Electron, so that all the rest can run against a stand-in.
import * as electron from 'electron';
import { startApp } from './app.ts';

// Not awaited: Electron becomes ready only after this module has finished loading.
void startApp(electron, process);
