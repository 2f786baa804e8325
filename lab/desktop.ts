import { failure } from '../core/errors.ts';
import { launchAny, type Launcher } from './launch.ts';

/** What the lab asks of the computer's desktop. The Electron app replaces the parts that it does better. */
export interface Desktop {
  /** Shows a folder in the file manager. */
  reveal(folder: string): Promise<void> | void;
  edit(file: string): Promise<void>;
}

const FILE_MANAGERS: Partial<Record<NodeJS.Platform, Launcher>> = {
  darwin: ['open', '-R'],
  win32: ['explorer'],
};
// Never the system's handler for the file's type: Windows would run a .js file, and take a .ts file for a video.
const EDITORS: Launcher[] = [
  ['code'],
  ['cursor'],
  ['zed'],
  ['subl'],
  ['kate'],
  ['gnome-text-editor'],
  ['gedit'],
  ['mousepad'],
];
const PLAIN_EDITORS: Partial<Record<NodeJS.Platform, Launcher>> = {
  darwin: ['open', '-t'],
  win32: ['notepad'],
};

function hasDisplay(): boolean {
  return process.platform !== 'linux' || [process.env.DISPLAY, process.env.WAYLAND_DISPLAY].some(Boolean);
}

export const systemDesktop: Desktop = {
  async reveal(folder) {
    if (hasDisplay() && (await launchAny([FILE_MANAGERS[process.platform] ?? ['xdg-open']], folder))) return;
    throw failure(
      folder,
      "cannot be shown, since the lab's computer has no file manager on a display",
      'Go to that path on it.',
    );
  },

  async edit(file) {
    const chosen = process.env.DROPLAB_EDITOR;
    const plain = PLAIN_EDITORS[process.platform];
    const usual = hasDisplay() ? [...EDITORS, ...(plain ? [plain] : [])] : [];
    if (await launchAny(chosen ? [[chosen]] : usual, file)) return;
    throw failure(
      file,
      'no editor was found to open it',
      "Open it yourself, or set DROPLAB_EDITOR to your editor's program. The lab reloads it when you save.",
    );
  },
};
