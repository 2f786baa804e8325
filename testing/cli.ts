import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { onTestFinished } from 'vitest';
import { packageFile } from '../core/package-files.ts';

export const CLI = packageFile('dist', 'cli.js');

export interface Finished {
  status: number | null;
  stdout: string;
  stderr: string;
}

export interface Started {
  child: ChildProcessWithoutNullStreams;
  finished: Promise<Finished>;
  /** Resolves with the match once either output has one. */
  saying(pattern: RegExp): Promise<RegExpExecArray>;
}

/** Starts a program in `folder`, which is also Droplab's workspace. It is killed when the test ends. */
export function startProgram(folder: string, program: string, args: readonly (string | number)[]): Started {
  const child = spawn(program, args.map(String), {
    cwd: folder,
    env: { ...process.env, DROPLAB_HOME: folder, TERM: 'xterm' },
  });
  const output = { stdout: '', stderr: '' };
  onTestFinished(({ task }) => {
    child.kill('SIGKILL');
    if (task.result?.state === 'fail') console.error(`${args.join(' ')} said:\n${output.stderr}`);
  });
  for (const stream of ['stdout', 'stderr'] as const)
    child[stream].setEncoding('utf8').on('data', (text: string) => (output[stream] += text));
  const finished = new Promise<Finished>((resolve) =>
    child.on('close', (status) => resolve({ status, ...output })),
  );
  const saying = (pattern: RegExp): Promise<RegExpExecArray> =>
    new Promise((resolve, reject) => {
      const look = (): void => {
        const match = pattern.exec(output.stdout) ?? pattern.exec(output.stderr);
        if (match) resolve(match);
      };
      child.stdout.on('data', look);
      child.stderr.on('data', look);
      look();
      void finished.then(() =>
        reject(new Error(`it ended without saying ${String(pattern)}:\n${output.stderr}`)),
      );
    });
  return { child, finished, saying };
}

/** The arguments of a command line that has no quotes. */
export function words(line: string): string[] {
  return line.split(' ');
}

export function startDroplab(folder: string, ...args: (string | number)[]): Started {
  return startProgram(folder, process.execPath, [CLI, ...args]);
}

export function droplab(folder: string, ...args: (string | number)[]): Promise<Finished> {
  return startDroplab(folder, ...args).finished;
}

/** The result of a command that must succeed. */
export async function droplabJson(folder: string, ...args: (string | number)[]): Promise<unknown> {
  const { status, stdout, stderr } = await droplab(folder, ...args, '--json');
  if (status !== 0) throw new Error(`droplab ${args.join(' ')} ended with ${status}:\n${stderr}`);
  return JSON.parse(stdout);
}
