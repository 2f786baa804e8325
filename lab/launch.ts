import { execFile, spawn, type ChildProcess } from 'node:child_process';
import { basename, delimiter, join } from 'node:path';
import { pathKind } from '../core/io/files.ts';

export type Launcher = readonly [program: string, ...options: string[]];

const SHELL_TIMEOUT_MS = 3_000;
/** Editors put a batch file on the PATH, such as `code.cmd`, beside a script without an ending that Windows cannot run. */
const WINDOWS_ENDINGS = ['.exe', '.com', '.cmd', '.bat'];

/** An app that the Finder starts gets only the system's PATH, and not what the user's shell adds to it. */
function loginShellPath(): Promise<string> {
  return new Promise((resolve) => {
    // An interactive shell ignores SIGTERM.
    const limits = { timeout: SHELL_TIMEOUT_MS, killSignal: 'SIGKILL' } as const;
    const shell = execFile(
      process.env.SHELL ?? '/bin/zsh',
      ['-ilc', '/usr/bin/env'],
      limits,
      (_error, output) => resolve(/^PATH=(.*)$/m.exec(output)?.[1] ?? ''),
    );
    shell.stdin?.end();
  });
}

async function programFolders(): Promise<string[]> {
  // A terminal has passed on the shell's PATH already, and a second interactive shell would take the terminal over.
  const asksShell = process.platform === 'darwin' && process.env.TERM === undefined;
  const lists = [process.env.PATH ?? '', asksShell ? await loginShellPath() : ''];
  return lists.flatMap((list) => list.split(delimiter)).filter((folder) => folder !== '');
}

async function findProgram(program: string, folders: readonly string[]): Promise<string | undefined> {
  const needsEnding =
    process.platform === 'win32' && !WINDOWS_ENDINGS.some((ending) => program.toLowerCase().endsWith(ending));
  const names = needsEnding ? WINDOWS_ENDINGS.map((ending) => program + ending) : [program];
  const candidates =
    basename(program) === program
      ? folders.flatMap((folder) => names.map((name) => join(folder, name)))
      : names;
  for (const candidate of candidates) if ((await pathKind(candidate)) === 'file') return candidate;
  return undefined;
}

/** Only cmd.exe runs a batch file. It expands a variable once, so a `%` or `&` in a name that comes by one stays text. */
function startBatchFile(words: readonly string[]): ChildProcess {
  const variables = Object.fromEntries(words.map((word, i) => [`DROPLAB_WORD_${i}`, word]));
  const line = Object.keys(variables)
    .map((name) => `"%${name}%"`)
    .join(' ');
  return spawn(process.env.ComSpec ?? 'cmd.exe', ['/d', '/v:off', '/s', '/c', `"${line}"`], {
    env: { ...process.env, ...variables },
    stdio: 'ignore',
    windowsHide: true,
    windowsVerbatimArguments: true,
  });
}

function hasStarted(child: ChildProcess): Promise<boolean> {
  return new Promise((resolve) => {
    child.once('spawn', () => resolve(true));
    child.once('error', () => resolve(false));
  });
}

/** Starts the first of the programs that exists, with `path` as its last argument. */
export async function launchAny(launchers: readonly Launcher[], path: string): Promise<boolean> {
  const folders = await programFolders();
  for (const [name, ...options] of launchers) {
    // The system may still know a program that is not a plain file on the PATH, such as an alias of a Store app.
    const program = (await findProgram(name, folders)) ?? name;
    const isBatchFile = process.platform === 'win32' && /\.(cmd|bat)$/i.test(program);
    if (isBatchFile && (await pathKind(program)) !== 'file') continue;
    const child = isBatchFile
      ? startBatchFile([program, ...options, path])
      : spawn(program, [...options, path], { detached: true, stdio: 'ignore' });
    child.unref();
    if (await hasStarted(child)) return true;
  }
  return false;
}
