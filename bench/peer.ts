import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { badInput } from '../core/errors.ts';
import { readDat } from '../core/runs/blackdrops/dat.ts';
import { withTemporaryFolder } from '../testing/folders.ts';

// The original Black-DROPS, run on one thread. Its programs are built elsewhere; only their output is read.

/** Its figures on an AMD EPYC (Zen 4), from g++ 12 with -O3 -march=native, for when it is not at hand. */
export const RECORDED = {
  rolloutsPerSecond: new Map([
    [40, 5310],
    [200, 894],
    [400, 310],
    [600, 152],
  ]),
  coldFitSeconds: 30.6,
  cartpoleCpuSeconds: 1200,
};

export const TUTORIAL_FLAGS = ['-m', '-1', '-r', '1', '-n', '10', '-e', '1', '-u', '-s', '-b', '5'];

export interface PeerRun {
  returns: number[];
  /** Per iteration. */
  searches: { seconds: number; rollouts: number }[];
  fitSeconds: number[];
  /** Wall time, which on one thread of a quiet machine is its CPU time. */
  seconds: number;
}

async function findProgram(folder: string, scenario: string): Promise<string> {
  const names = [`${scenario}_finished_simu`, `${scenario}_simu`];
  const files = await readdir(folder, { recursive: true });
  const found = names.map((name) => files.find((file) => file.split(/[\\/]/).at(-1) === name)).find(Boolean);
  if (!found)
    throw badInput(
      folder,
      `has no program named ${names.join(' or ')}`,
      'Give the folder in which the original was built.',
    );
  return resolve(folder, found);
}

/** Runs one of its programs until it ends, or until `enough` says so. */
export async function runPeer(
  folder: string,
  scenario: string,
  flags: readonly string[],
  enough: (run: PeerRun) => boolean,
): Promise<PeerRun> {
  const program = await findProgram(folder, scenario);
  return withTemporaryFolder(async (cwd) => {
    const began = performance.now();
    const child = spawn(program, [...flags, '-d', '1'], { cwd, stdio: 'ignore' });
    const exited = once(child, 'exit').then(() => true);
    const rows = async (name: string): Promise<number[][]> =>
      (await readDat(join(cwd, name)).catch(() => undefined))?.rows ?? [];
    for (;;) {
      const ended = await Promise.race([exited, sleep(250, false)]);
      const run = {
        seconds: (performance.now() - began) / 1000,
        returns: (await rows('results.dat')).flat(),
        searches: (await rows('times.dat')).map(([seconds, rollouts]) => ({ seconds, rollouts })),
        fitSeconds: (await rows('times_model.dat')).flat(),
      };
      if (!ended && !enough(run)) continue;
      child.kill();
      await exited;
      return run;
    }
  });
}

let profile: Promise<PeerRun> | undefined;

/** A whole cart-pole run with short searches: iteration k times the fit and the rollouts at 40·k points. */
export function profilePeer(folder: string): Promise<PeerRun> {
  return (profile ??= runPeer(
    folder,
    'cartpole',
    ['-m', '400', '-o', '1', '-n', '10', '-s', '-b', '5'],
    () => false,
  ));
}
