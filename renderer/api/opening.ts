import { ROBOT_EXTENSIONS } from '../../core/robot/extensions.ts';
import type { DialogKind } from '../../lab/api/protocol.ts';
import { useLab } from '../stores/lab.ts';

// The desktop app opens things in place, by their paths. A browser has only their contents, and uploads a copy.

interface Item {
  path: string[];
  file: File;
}

const PIECE_BYTES = 600_000;
const LOG_EXTENSIONS = ['csv', 'tsv', 'txt', 'dat', 'parquet'];
/** The other kinds are folders. */
const ACCEPTED: Partial<Record<DialogKind, string[]>> = {
  scenario: ['ts', 'js', 'mts', 'mjs'],
  robot: ROBOT_EXTENSIONS,
  zip: ['zip'],
  problem: ['yaml', 'yml', 'json'],
};

/** Files with these endings, or else a folder. */
async function choose(extensions: readonly string[] | undefined, multiple = false): Promise<Item[]> {
  const input = Object.assign(document.createElement('input'), {
    type: 'file',
    multiple,
    webkitdirectory: !extensions,
    accept: extensions?.map((extension) => `.${extension}`).join() ?? '',
  });
  // The system's dialog hides Stop, and takes Esc for itself.
  useLab().stopArm();
  await new Promise((resolve) => {
    input.onchange = input.oncancel = resolve;
    input.click();
  });
  return Array.from(input.files ?? [], (file) => ({
    path: (file.webkitRelativePath || file.name).split('/'),
    file,
  }));
}

export async function openByDialog(kind: DialogKind): Promise<void> {
  return window.droplab ? window.droplab.openDialog(kind) : openCopy(await choose(ACCEPTED[kind]));
}

/** Copies logged trajectories into the workspace, without a data set's videos. Returns their path there. */
export async function chooseLogs(kind: 'files' | 'folder'): Promise<string | undefined> {
  const chosen = await choose(kind === 'files' ? LOG_EXTENSIONS : undefined, true);
  const items = chosen.filter(({ path }) => !['videos', 'images'].includes(path[1]));
  return items.length > 0
    ? useLab().call('keepUpload', { upload: await upload(items), shelf: 'logs' })
    : undefined;
}

/** Copies a planner's trajectory into the workspace. Returns its path there. */
export async function chooseTrajectory(): Promise<string | undefined> {
  const items = await choose(['yaml', 'yml', 'json', 'msgpack']);
  return items.length > 0
    ? useLab().call('keepUpload', { upload: await upload(items), shelf: 'plans' })
    : undefined;
}

export async function openDropped({ files, items }: DataTransfer): Promise<void> {
  if (window.droplab) return window.droplab.openDropped([...files]);
  // Both are emptied as soon as the drop's handler returns.
  const dropped = [...items].map((item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
  for (const { entry, file } of dropped) {
    if (entry?.isDirectory) await openCopy(await itemsUnder(entry));
    else if (file) await openCopy([{ path: [file.name], file }]);
  }
}

async function itemsUnder(entry: FileSystemEntry): Promise<Item[]> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) =>
      (entry as FileSystemFileEntry).file(resolve, reject),
    );
    return [{ path: entry.fullPath.split('/').slice(1), file }];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const items: Item[] = [];
  // A reader gives a hundred entries at a time, and none when it is done.
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) =>
      reader.readEntries(resolve, reject),
    );
    if (batch.length === 0) return items;
    for (const child of batch) items.push(...(await itemsUnder(child)));
  }
}

async function openCopy(items: readonly Item[]): Promise<void> {
  const lab = useLab();
  if (items.length > 0) lab.opened = await lab.call('finishUpload', { upload: await upload(items) });
}

/** Returns the upload's id. */
async function upload(items: readonly Item[]): Promise<string> {
  const lab = useLab();
  lab.notify({ text: `Copying ${items[0].path[0]} into the workspace…` });
  const id = await lab.call('beginUpload', {});
  for (const { path, file } of items.filter((item) => !item.path.some((part) => part.startsWith('.')))) {
    for (let at = 0; at === 0 || at < file.size; at += PIECE_BYTES) {
      await lab.call('appendUpload', {
        upload: id,
        path,
        base64: await base64Of(file.slice(at, at + PIECE_BYTES)),
      });
    }
  }
  return id;
}

export function base64Of(blob: Blob): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve((reader.result as string).split(',').at(1) ?? '');
    reader.onerror = () => reject(reader.error ?? new Error('a file could not be read'));
    reader.readAsDataURL(blob);
  });
}
