import { readdir, realpath } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { badInput } from '../../errors.ts';
import { isInside, pathKind, readBytes } from '../../io/files.ts';
import { decodeText } from '../../io/text.ts';

export interface ResourceOptions {
  /** Folders by package name, for `package://` and `$(find …)` where looking around the file is not enough. */
  packages?: Readonly<Record<string, string>> | undefined;
  /** If given, no file outside these folders is read. */
  within?: readonly string[] | undefined;
}

/** How many folders above a file are searched for its package. */
const SEARCH_HEIGHT = 5;

function ancestorsOf(folder: string): string[] {
  const folders = [resolve(folder)];
  while (folders.length <= SEARCH_HEIGHT && dirname(folders[folders.length - 1]) !== folders.at(-1))
    folders.push(dirname(folders[folders.length - 1]));
  return folders;
}

/** Follows a path whose letter case may be wrong, as it often is in files written on Windows or macOS. */
async function lookUp(folder: string, parts: readonly string[]): Promise<string | undefined> {
  let path = folder;
  for (const part of parts) {
    const exact = join(path, part);
    const fold = (name: string): string => name.normalize().toLowerCase();
    const match = (await pathKind(exact))
      ? part
      : (await readdir(path).catch(() => [])).find((name) => fold(name) === fold(part));
    if (match === undefined) return undefined;
    path = join(path, match);
  }
  return path;
}

/** Finds the files that a robot file names, without ROS and without a network. */
export class Resources {
  constructor(private readonly options: ResourceOptions) {}

  /** The folder of a package, seen from a file in `folder`. */
  async findPackage(name: string, folder: string): Promise<string | undefined> {
    const { packages = {} } = this.options;
    if (Object.hasOwn(packages, name)) return resolve(packages[name]);
    for (const ancestor of ancestorsOf(folder)) {
      if (basename(ancestor) === name) return ancestor;
      const manifest = await this.read(join(ancestor, 'package.xml')).then(String, () => '');
      if (/<name>\s*([^<\s]+)/.exec(manifest)?.[1] === name) return ancestor;
      if ((await pathKind(join(ancestor, name))) === 'folder') return join(ancestor, name);
    }
    return undefined;
  }

  /** The file that a path or an address means, seen from a file in `folder`. */
  async find(address: string, folder: string): Promise<string | undefined> {
    const [, scheme = '', written] =
      /^(?:([a-z][a-z+]+):\/\/)?([^]*)$/i.exec(address.trim().replaceAll('\\', '/')) ?? [];
    if (!['', 'file', 'package', 'model'].includes(scheme)) return undefined;
    const spellings = new Set([written, written.replace(/(%[0-7][\da-f])+/gi, decodeURIComponent)]);
    for (const path of spellings) {
      for (const [start, parts] of await this.candidates(scheme, path, folder)) {
        const found = await lookUp(start, parts);
        if (found && (await pathKind(found)) === 'file' && (await this.isAllowed(found))) return found;
      }
    }
    return undefined;
  }

  async read(file: string): Promise<Buffer> {
    if (!(await this.isAllowed(file)))
      throw badInput(
        file,
        'is outside the folders that were opened',
        'Open the folder that holds the whole robot.',
      );
    return readBytes(file);
  }

  async readText(file: string): Promise<string> {
    return decodeText(await this.read(file), file);
  }

  private async candidates(scheme: string, path: string, folder: string): Promise<[string, string[]][]> {
    const parts = path.split('/').filter(Boolean);
    const ancestors = ancestorsOf(folder);
    if (scheme === 'package' || scheme === 'model') {
      // A package's name need not match any folder, so its contents are also looked for around the file.
      const known = await this.findPackage(parts.at(0) ?? '', folder);
      return [...(known ? [known] : []), ...ancestors].map((start) => [start, parts.slice(1)]);
    }
    if (!isAbsolute(path) && !/^\/?[a-z]:/i.test(path))
      return ancestors.slice(0, 2).map((start) => [start, parts]);
    // An absolute path from another computer often still ends as the files here do.
    const endings = [2, 3, 1].flatMap((length) =>
      ancestors.slice(0, 2).map((start): [string, string[]] => [start, parts.slice(-length)]),
    );
    return [[resolve(path.replace(/^\/(?=[a-z]:)/i, '')), []], ['/', parts], ...endings];
  }

  private async isAllowed(file: string): Promise<boolean> {
    const { within } = this.options;
    if (!within) return true;
    const real = await realpath(file).catch(() => resolve(file));
    return within.some((root) => isInside(real, root));
  }
}
