import { spawnSync } from 'node:child_process';
import { parseArgs } from 'node:util';
import { buildProgram } from '../cli/program.ts';
import { describeProblem } from '../core/errors.ts';
import { packageFile } from '../core/package-files.ts';
import { packedNode } from '../hardware/process/launch.ts';
import { say } from '../lab/terminal/output.ts';

// A package runs the command line on a Node of its own, which scripts/after-pack.mjs puts in it. Electron cannot do that
// work: its fuses forbid it to act as Node, and as an app it needs a display.

/** Node has this from 22.15 on, except on Windows. */
type Execve = (file: string, args: string[], env: NodeJS.ProcessEnv) => never;

const PROGRAM_FLAGS = ['help', 'h', 'version', 'V'];

/** Whether the arguments are a command, such as `run cartpole`, and not paths to open in the window. */
export function isCommand(args: string[]): boolean {
  const { values, positionals } = parseArgs({
    args,
    options: { workspace: { type: 'string' } },
    strict: false,
    allowPositionals: true,
  });
  if (positionals.length === 0) return PROGRAM_FLAGS.some((flag) => flag in values);
  const names = buildProgram().commands.flatMap((command) => [command.name(), ...command.aliases()]);
  return [...names, 'help'].includes(positionals[0]);
}

/** Returns the command's exit status. It blocks, so that Electron does not go on to open a display. */
export function runCommand(args: string[]): number {
  const packed = packedNode();
  // An AppImage's launcher may add this switch of Chromium's.
  const nodeArgs = [packageFile('dist', 'cli.js'), ...args.filter((arg) => arg !== '--no-sandbox')];
  const { execve } = process as { execve?: Execve };
  // The command takes this process's place, so that every signal to stop reaches it.
  if (packed && process.platform !== 'win32') execve?.(packed, [packed, ...nodeArgs], process.env);

  // Ctrl-C reaches the command too, which may have an arm to park before the prompt comes back.
  process.on('SIGINT', () => undefined);
  const { status, error } = spawnSync(packed ?? 'node', nodeArgs, { stdio: 'inherit' });
  if (error)
    say(
      describeProblem({
        kind: 'failed',
        place: 'the command line',
        cause: `Node could not be started (${error.message})`,
        remedy: 'Install Node 20.19 or later, and put it on the PATH.',
      }),
    );
  return status ?? 1;
}
