import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { stringify } from 'yaml';
import { norm, subtract, type Vector } from '../core/math/vectors.ts';
import { updateArmFile } from '../hardware/arms/arm-file.ts';
import { OWN_ARMS } from './arms.ts';
import { droplabJson, startDroplab, type Started } from './cli.ts';
import { scratchFolder } from './scratch.ts';

export interface EmulatedArm {
  home: string;
  port: string;
  calibration: string | null;
  emulator: Started;
  /** Gives the emulator a line, and returns its answer. */
  tell: (line: string) => Promise<unknown>;
  /** Adds it to the workspace as "bench". */
  add: () => Promise<unknown>;
}

/** A virtual arm on a pty, in another process, beside a new workspace. */
export async function emulated(kind: string, ...flags: string[]): Promise<EmulatedArm> {
  const [home, isOwn] = [await scratchFolder(), kind in OWN_ARMS];
  if (isOwn) await writeFile(join(home, 'own.yaml'), stringify(OWN_ARMS[kind]));
  const which = isOwn ? ['--file', 'own.yaml'] : ['--preset', kind];
  const emulator = startDroplab(home, 'arm', 'emulate', ...which, ...flags, '--json');
  const answers = createInterface(emulator.child.stdout)[Symbol.asyncIterator]();
  const answer = async (): Promise<unknown> => {
    const next = await answers.next();
    if (next.done) throw new Error(`the emulator has ended:\n${(await emulator.finished).stderr}`);
    return JSON.parse(next.value);
  };
  const { port, calibration } = (await answer()) as EmulatedArm;
  const known = [...which, '--port', port, ...(calibration ? ['--calibration', calibration] : [])];
  return {
    home,
    port,
    calibration,
    emulator,
    tell(line) {
      emulator.child.stdin.write(`${line}\n`);
      return answer();
    },
    async add() {
      const entry = await droplabJson(home, 'arm', 'add', 'bench', ...known);
      // A Koch's directions are guesses, but the emulator is built from the same ones.
      if (kind === 'koch') await updateArmFile(join(home, 'arms', 'bench.yaml'), { checked: true });
      return entry;
    },
  };
}

export async function episodeOf(run: string, name: string): Promise<unknown> {
  return JSON.parse(await readFile(join(run, 'episodes', `${name}.json`), 'utf8'));
}

export function distance(a: Vector, b: Vector): number {
  return norm(subtract(a, b));
}
