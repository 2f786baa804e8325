import { spawn, type ChildProcess } from 'node:child_process';
import { existsSync } from 'node:fs';
import type { Socket } from 'node:net';
import { failure, type Problem } from '../../core/errors.ts';
import { packageFile } from '../../core/package-files.ts';

/**
 * The descriptor on which an arm's process has its owner's standard error. As number 2 it would not do: when Node
 * exits, it resets the modes of a terminal there, and by then that terminal may be the shell's again.
 */
export const OWNER_STDERR = 4;
/** Characters of what a process wrote before it died. */
const KEPT_OUTPUT = 4_000;

/** The Node that scripts/after-pack.mjs has put in this package, if this is one. */
export function packedNode(): string | undefined {
  const path = packageFile('..', 'node', process.platform === 'win32' ? 'node.exe' : 'node');
  return existsSync(path) ? path : undefined;
}

/** Electron's fuses forbid it to act as Node, and its utility processes end with the app. So it needs a real Node. */
export function nodeProgram(): string {
  if (!('electron' in process.versions)) return process.execPath;
  return packedNode() ?? process.env.npm_node_execpath ?? 'node';
}

/** A process for one arm, as its owner sees it. */
export class ArmProcess {
  /** Resolves once it has ended, with what to tell a user who did not expect that. */
  readonly ended: Promise<Problem>;
  private readonly child: ChildProcess;

  constructor(name: string, onMessage: (text: string) => void) {
    const program = nodeProgram();
    const child = spawn(program, [packageFile('dist', 'arm-process.js')], {
      // In a session of its own, it hears neither a Ctrl-C nor the closing of the terminal.
      detached: true,
      windowsHide: true,
      stdio: ['ignore', 'ignore', 'pipe', 'ipc', process.platform === 'win32' ? 'ignore' : 2],
      // The owner's options may load its tools, or wait for a debugger.
      env: { ...process.env, NODE_OPTIONS: undefined },
    });
    this.child = child;
    child.on('message', onMessage);
    let output = '';
    child.stderr?.setEncoding('utf8').on('data', (text: string) => {
      output = (output + text).slice(-KEPT_OUTPUT);
    });
    const drained = new Promise((resolve) => child.stderr?.once('close', resolve));
    this.ended = new Promise((resolve) => {
      child.on('error', ({ message }) => resolve(notStarted(name, program, message)));
      child.once('exit', (status, signal) => {
        const how = signal ? `was ended by ${signal}` : `ended with status ${status}`;
        void drained.then(() => resolve(died(name, how, output)));
      });
    });
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  /** A message to a process that has died is lost, and `ended` tells why. */
  send(text: string): void {
    if (this.child.connected) this.child.send(text, () => undefined);
  }

  /** Whether it keeps this process from exiting. */
  keepAlive(isKept: boolean): void {
    const { child } = this;
    for (const handle of [child, child.channel, child.stderr as Socket | null])
      if (isKept) handle?.ref();
      else handle?.unref();
  }

  /** It ends when it has no owner. */
  async end(): Promise<void> {
    this.keepAlive(true);
    if (this.child.connected) this.child.disconnect();
    await this.ended;
  }
}

function notStarted(name: string, program: string, message: string): Problem {
  return failure(
    name,
    `its control loop needs Node, and ${program} could not be started (${message})`,
    'Install Node 20.19 or later, and put it on the PATH.',
  ).problem;
}

function died(name: string, how: string, output: string): Problem {
  const error = /^.*Error\b.*: .*$/m.exec(output)?.[0];
  return failure(
    name,
    `the process of its control loop ${how}${error ? ` (${error.trim()})` : ''}`,
    'Servos keep their last goals, but an arm that needs a host falls. Look at the arm, and connect it again.',
  ).problem;
}
