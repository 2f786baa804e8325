import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createServer, type AddressInfo } from 'node:net';
import { hostname, tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { expect, vi } from 'vitest';
import { findOnPath, skipsWithout } from './programs.ts';

const findDaemon = (name: string): string | undefined =>
  findOnPath(name) ?? [`/usr/sbin/${name}`].find((path) => existsSync(path));

export const withoutSlurm = skipsWithout(findDaemon('slurmctld'));

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

export function slurmSays(program: string, ...args: string[]): string {
  return execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe' }).trim();
}

/** Starts a cluster of one node on loopback, and points Slurm's commands at it. Returns what ends it. */
export async function startSlurm(
  settings: Record<string, string | number> = {},
): Promise<() => Promise<void>> {
  // Slurm's own files can have no space in their paths.
  const folder = await mkdtemp(join(tmpdir(), 'slurm-'));
  const at = (name: string): string => join(folder, name);
  const [host, user] = [hostname().split('.')[0], userInfo().username];
  const config = {
    ...{ ClusterName: 'test', SlurmctldHost: `${host}(127.0.0.1)`, SlurmUser: user, SlurmdUser: user },
    ...{
      SlurmctldPort: await freePort(),
      SlurmdPort: await freePort(),
      CommunicationParameters: 'NoInAddrAny,NoCtldInAddrAny',
    },
    ...{ AuthInfo: `socket=${at('munge')}`, StateSaveLocation: at('state'), SlurmdSpoolDir: at('spool') },
    ...{
      SlurmctldPidFile: at('controller.pid'),
      SlurmdPidFile: at('node.pid'),
      SlurmctldLogFile: at('controller.log'),
      SlurmdLogFile: at('node.log'),
    },
    ...{
      ProctrackType: 'proctrack/linuxproc',
      TaskPlugin: 'task/none',
      MpiDefault: 'none',
      MailProg: '/bin/true',
    },
    ...{
      SelectType: 'select/cons_tres',
      SelectTypeParameters: 'CR_CPU',
      SlurmdParameters: 'config_overrides',
      ReturnToService: 2,
    },
    ...{ SchedulerParameters: 'batch_sched_delay=0,sched_min_interval=0,sched_interval=1', ...settings },
    NodeName: `${host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000`,
    PartitionName: 'main Nodes=ALL Default=YES State=UP',
  };
  await Promise.all(['state', 'spool'].map((name) => mkdir(at(name))));
  await writeFile(
    at('slurm.conf'),
    Object.entries(config).map(([key, value]) => `${key}=${value}\n`),
  );
  await writeFile(at('key'), randomBytes(128), { mode: 0o600 });
  vi.stubEnv('SLURM_CONF', at('slurm.conf'));

  const daemons: { child: ChildProcess; ended: Promise<unknown> }[] = [];
  const start = (name: string, ...args: string[]): void => {
    const child = spawn(findDaemon(name) ?? name, args, { cwd: folder, stdio: 'ignore' });
    daemons.unshift({ child, ended: once(child, 'exit') });
  };
  const stop = async (): Promise<void> => {
    vi.unstubAllEnvs();
    for (const { child, ended } of daemons) if (child.kill()) await ended;
    vi.unstubAllEnvs();
    await rm(folder, { recursive: true, force: true, maxRetries: 5 });
  };
  const patience = { timeout: 90_000, interval: 100 };
  try {
    start(
      'munged',
      '--foreground',
      '--force',
      `--socket=${at('munge')}`,
      `--key-file=${at('key')}`,
      `--pid-file=${at('munge.pid')}`,
      `--seed-file=${at('seed')}`,
    );
    await vi.waitFor(() => expect(existsSync(at('munge'))).toBe(true), patience);
    start('slurmctld', '-D');
    start('slurmd', '-D');
    await vi.waitFor(() => expect(slurmSays('sinfo', '--noheader', '--format=%T')).toBe('idle'), patience);
  } catch (error) {
    await stop();
    throw error;
  }
  return stop;
}
