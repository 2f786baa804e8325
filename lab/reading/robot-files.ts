import { readdir } from 'node:fs/promises';
import { basename, dirname, extname, join } from 'node:path';
import { pathKind } from '../../core/io/files.ts';
import { readText } from '../../core/io/text.ts';
import { ROBOT_EXTENSIONS } from '../../core/robot/extensions.ts';

/** How far a search goes, so that opening a huge folder by mistake ends soon. */
const SEARCH = { depth: 5, folders: 2_000 };

export function hasRobotExtension(file: string): boolean {
  return ROBOT_EXTENSIONS.includes(extname(file).slice(1).toLowerCase());
}

/** A package's folder also holds other XML files, and xacro files that only define macros. */
async function isRobotFile(file: string): Promise<boolean> {
  const extension = extname(file).toLowerCase();
  if (extension !== '.xml' && extension !== '.xacro') return hasRobotExtension(file);
  const text = await readText(file).catch(() => '');
  if (extension === '.xml') return /<(mujoco|robot|sdf|skel)[\s>]/.test(text);
  const outsideMacros = text.split('</xacro:macro>').map((part) => part.split('<xacro:macro')[0]);
  return /<(link\s|xacro:(?!(property|arg|include|if|unless)\b))/.test(outsideMacros.join());
}

/** The file itself, or the robot files under a folder: the nearest first, and xacro files last. */
export async function findRobotFiles(path: string): Promise<string[]> {
  if ((await pathKind(path)) === 'file') return [path];
  const files: string[] = [];
  const folders = [{ folder: path, depth: 0 }];
  for (const { folder, depth } of folders) {
    for (const entry of await readdir(folder, { withFileTypes: true }).catch(() => [])) {
      const inside = join(folder, entry.name);
      if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
      if (entry.isFile() && (await isRobotFile(inside))) files.push(inside);
      if (entry.isDirectory() && depth < SEARCH.depth && folders.length < SEARCH.folders)
        folders.push({ folder: inside, depth: depth + 1 });
    }
  }
  return files.sort((a, b) => Number(a.endsWith('.xacro')) - Number(b.endsWith('.xacro')));
}

export interface RobotShelf {
  path: string;
  /** Whether the user opened it from outside the workspace, and may close it. */
  isOpened: boolean;
}

export interface RobotEntry {
  file: string;
  name: string;
  folder: string;
  opened: string | null;
}

export async function listRobots(places: readonly RobotShelf[]): Promise<RobotEntry[]> {
  const entries = new Map<string, RobotEntry>();
  for (const { path, isOpened } of places) {
    for (const file of await findRobotFiles(path))
      entries.set(file, {
        file,
        name: basename(file),
        folder: basename(dirname(file)),
        opened: isOpened ? path : null,
      });
  }
  return [...entries.values()];
}
