import { execFile } from 'node:child_process';
import { readdir, readFile, readlink, realpath } from 'node:fs/promises';

/** Milliseconds. `lsof` can hang on a network mount. */
const LSOF_TIMEOUT = 3_000;

const nothing = (): string => '';

/** Whether that descriptor is the master side of the pty. A kernel that does not say which pty it is gets the benefit. */
async function isMasterOf(pty: string, pid: string, descriptor: string): Promise<boolean> {
  const info = await readFile(`/proc/${pid}/fdinfo/${descriptor}`, 'utf8').catch(nothing);
  return (/^tty-index:\s*(\d+)/m.exec(info)?.[1] ?? pty) === pty;
}

async function isRival(pid: string, device: string): Promise<boolean> {
  const descriptors = await readdir(`/proc/${pid}/fd`).catch(() => []);
  const targets = await Promise.all(
    descriptors.map((each) => readlink(`/proc/${pid}/fd/${each}`).catch(nothing)),
  );
  if (!targets.includes(device)) return false;
  // The process that owns a pty is the far end of the cable.
  const pty = /^\/dev\/pts\/(\d+)$/.exec(device)?.[1];
  if (pty === undefined) return true;
  const masters = descriptors.filter((_, i) => targets[i].endsWith('/ptmx'));
  return !(await Promise.all(masters.map((each) => isMasterOf(pty, pid, each)))).includes(true);
}

/** By `lsof`, whose output has a line "p<id>" and a line "c<name>" for each process. Without it, none is found. */
export function holdersByLsof(devices: readonly string[]): Promise<string[]> {
  return new Promise((resolve) =>
    // It also ends with an error when a device has no holder.
    execFile('lsof', ['-w', '-Fpc', '--', ...devices], { timeout: LSOF_TIMEOUT }, (_error, output) =>
      resolve(
        [...output.matchAll(/^p(\d+)\nc(.*)$/gm)]
          .filter(([, pid]) => Number(pid) !== process.pid)
          .map(([, pid, name]) => `${name} (process ${pid})`),
      ),
    ),
  );
}

/** macOS offers each serial port under two names. A pty has neither, and its owner could not be told from a rival. */
export function macNamesOf(device: string): string[] {
  const port = /^\/dev\/(?:cu|tty)\.(.+)$/.exec(device)?.[1];
  return port === undefined ? [] : [`/dev/cu.${port}`, `/dev/tty.${port}`];
}

/**
 * The other processes that have a port open, by name and id. A port's lock is only advisory, and pyserial does not
 * take it. Linux and macOS tell, but only of processes that this user may inspect.
 */
export async function otherHolders(path: string): Promise<string[]> {
  const device = await realpath(path).catch(nothing);
  if (process.platform === 'darwin' && macNamesOf(device).length > 0)
    return holdersByLsof(macNamesOf(device));
  if (process.platform !== 'linux' || device === '') return [];
  const entries = await readdir('/proc').catch(() => []);
  const holders: string[] = [];
  for (const pid of entries.filter((entry) => /^\d+$/.test(entry) && Number(entry) !== process.pid)) {
    if (!(await isRival(pid, device))) continue;
    const name = await readFile(`/proc/${pid}/comm`, 'utf8').catch(nothing);
    holders.push(`${name.trim()} (process ${pid})`);
  }
  return holders;
}
