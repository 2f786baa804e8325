import { readdir, readFile, readlink, realpath } from 'node:fs/promises';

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

/**
 * The other processes that have a port open, by name and id. A port's lock is only advisory, and pyserial does not
 * take it. Only Linux tells, and only of processes that this user may inspect.
 */
export async function otherHolders(path: string): Promise<string[]> {
  if (process.platform !== 'linux') return [];
  const device = await realpath(path).catch(nothing);
  if (device === '') return [];
  const entries = await readdir('/proc').catch(() => []);
  const holders: string[] = [];
  for (const pid of entries.filter((entry) => /^\d+$/.test(entry) && Number(entry) !== process.pid)) {
    if (!(await isRival(pid, device))) continue;
    const name = await readFile(`/proc/${pid}/comm`, 'utf8').catch(nothing);
    holders.push(`${name.trim()} (process ${pid})`);
  }
  return holders;
}
