// The Python process that holds an environment. bridge.py describes the messages.
import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { badInput, codeOf, failure, messageOf, type DroplabError } from '../errors.ts';
import { pathKind } from '../io/files.ts';
import { packageFile } from '../package-files.ts';
import type { GymOptions } from './options.ts';
import { findPython } from './python.ts';
import { explainRefusal, type RefusalCode } from './refusals.ts';

const MARK = '@droplab@';
/** Seconds for a reset or a step. Importing a simulator and making the environment may take this many times as long. */
const DEFAULT_TIMEOUT = 30;
const STARTING_FACTOR = 4;
const MIN_STARTING_TIMEOUT = 20;
const CLOSING_TIMEOUT = 2;
/** How long Python is given to print where it hangs, or its last words. */
const LAST_WORDS_MS = 300;
/** Characters of the environment's own printing that are kept, to show if it dies. */
const KEPT_OUTPUT = 4_000;
const HAS_GROUPS = process.platform !== 'win32';

type Method = 'list' | 'open' | 'reset' | 'step' | 'render' | 'close';
type Answer =
  { result: unknown } | { refusal: RefusalCode; detail: string } | { exception: string; traceback: string };

const ACTIVITIES: Record<Method, string> = {
  list: 'importing gymnasium',
  open: 'making the environment',
  reset: 'its reset',
  step: 'its step',
  render: 'its render',
  close: 'its close',
};

export class Bridge {
  private readonly child: ChildProcessWithoutNullStreams;
  /** Resolves, once the process has gone, with the error for whoever was waiting on it. */
  private readonly ended: Promise<(activity: string) => DroplabError>;
  private receive: ((answer: Answer) => void) | undefined;
  private onEnd: (() => void) | undefined;
  private output = '';
  private isAlive = true;

  private constructor(
    private readonly place: string,
    python: string,
    folder: string | undefined,
    private readonly timeout: number,
  ) {
    // In a group of its own it misses the terminal's Ctrl-C, and can be ended together with all that it starts.
    const child = (this.child = spawn(python, ['-u', packageFile('dist', 'gym-bridge.py')], {
      cwd: folder,
      detached: HAS_GROUPS,
      windowsHide: true,
      env: { PYTHONDONTWRITEBYTECODE: '1', ...process.env },
    }));
    child.stdin.on('error', () => undefined);
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      this.output = (this.output + text).slice(-KEPT_OUTPUT);
    });
    createInterface({ input: child.stdout }).on('line', (line) => {
      if (line.startsWith(MARK)) this.receive?.(JSON.parse(line.slice(MARK.length)) as Answer);
    });
    this.ended = new Promise((resolve) => {
      child.once('error', (error) => resolve(() => noPython(python, error)));
      child.once('exit', (code, signal) => resolve((activity) => this.death(activity, signal ?? code)));
    });
    void this.ended.then(() => {
      this.kill();
      this.onEnd?.();
    });
  }

  /** `place` names the environment in errors. The caller closes the bridge. */
  static async start(place: string, { python, folder, timeout }: GymOptions): Promise<Bridge> {
    const cwd = folder !== undefined && (await pathKind(folder)) === 'folder' ? folder : undefined;
    return new Bridge(place, await findPython(python), cwd, timeout ?? DEFAULT_TIMEOUT);
  }

  /** One call at a time. */
  async call(method: Method, request: object = {}): Promise<unknown> {
    const seconds = this.secondsFor(method);
    let timer: NodeJS.Timeout | undefined;
    const outcome = await new Promise<Answer | 'hung' | 'ended'>((resolve) => {
      if (!this.isAlive) return resolve('ended');
      this.receive = resolve;
      this.onEnd = () => resolve('ended');
      timer = setTimeout(resolve, 1000 * seconds, 'hung');
      this.child.stdin.write(`${JSON.stringify({ method, ...request })}\n`);
    });
    clearTimeout(timer);
    if (outcome === 'hung') throw await this.hang(ACTIVITIES[method], seconds);
    if (outcome === 'ended') {
      await sleep(LAST_WORDS_MS);
      throw (await this.ended)(ACTIVITIES[method]);
    }
    if ('result' in outcome) return outcome.result;
    if ('refusal' in outcome) {
      const { cause, remedy } = explainRefusal(outcome.refusal, outcome.detail);
      throw badInput(this.place, cause, remedy);
    }
    const isMissing = /^(ModuleNotFound|Import)Error$|^DependencyNotInstalled$/.test(outcome.exception);
    const remedy = isMissing
      ? 'Install what it needs into that Python, or name another with --python.'
      : `Correct the environment at that place${method === 'open' ? ', or its --env-arg' : ''}.`;
    const cause = `${ACTIVITIES[method]} raised ${outcome.exception}`;
    throw (method === 'open' ? badInput : failure)(this.place, cause, `${outcome.traceback}\n${remedy}`);
  }

  /** It never fails, since the work is done by then, or has an error of its own. */
  async close(): Promise<void> {
    if (this.isAlive) await this.call('close').catch(() => undefined);
    this.kill();
    await this.ended;
    for (const stream of [this.child.stdin, this.child.stdout, this.child.stderr]) stream.destroy();
  }

  private secondsFor(method: Method): number {
    if (method === 'close') return CLOSING_TIMEOUT;
    const isBrief = method === 'reset' || method === 'step';
    return isBrief ? this.timeout : Math.max(MIN_STARTING_TIMEOUT, STARTING_FACTOR * this.timeout);
  }

  private kill(): void {
    const { pid } = this.child;
    if (!this.isAlive) return;
    this.isAlive = false;
    try {
      if (pid !== undefined) process.kill(HAS_GROUPS ? -pid : pid, 'SIGKILL');
    } catch {
      // It has gone already, and left nothing behind.
    }
  }

  private async hang(activity: string, seconds: number): Promise<DroplabError> {
    this.output = '';
    // Python's fault handler answers this signal with the stack, whatever the interpreter is doing.
    if (HAS_GROUPS) this.child.kill('SIGUSR1');
    await sleep(LAST_WORDS_MS);
    this.kill();
    const remedy = 'Look for an endless loop or a wait. If it is only slow, raise --env-timeout.';
    return failure(
      this.place,
      `${activity} hung: there was no answer in ${seconds} s`,
      this.lastWords() + remedy,
    );
  }

  private death(activity: string, status: string | number | null): DroplabError {
    const how = typeof status === 'number' ? `with status ${status}` : `by ${status ?? 'a signal'}`;
    const remedy = 'Check that the program is Python 3.9 or later, and try the environment in it alone.';
    return failure(this.place, `Python ended ${how} during ${activity}`, this.lastWords() + remedy);
  }

  private lastWords(): string {
    const lines = this.output.split('\n').filter((line) => line.trim() && !line.includes('gym-bridge.py'));
    return lines.slice(-25).reduce((text, line) => `${text}${line}\n`, '');
  }
}

function noPython(python: string, error: unknown): DroplabError {
  return badInput(
    python,
    codeOf(error) === 'ENOENT'
      ? 'was not found, and a Gymnasium environment needs Python'
      : `could not be run as Python: ${messageOf(error)}`,
    'Activate an environment that has gymnasium, or name its Python with --python.',
  );
}

/** Lends `work` a bridge, and ends its process whatever happens. */
export async function withBridge<Result>(
  place: string,
  options: GymOptions,
  work: (bridge: Bridge) => Promise<Result>,
): Promise<Result> {
  const bridge = await Bridge.start(place, options);
  try {
    return await work(bridge);
  } finally {
    await bridge.close();
  }
}
