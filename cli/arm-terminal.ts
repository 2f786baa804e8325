import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import {
  badInput,
  describeProblem,
  DroplabError,
  problemOf,
  STOPPED,
  throwIfStopped,
} from '../core/errors.ts';
import { holdsWithoutHost } from '../hardware/arms/config.ts';
import { startArmJob, type ArmJobKind } from '../lab/arms/arm-job.ts';
import { ArmShelf } from '../lab/arms/arm-shelf.ts';
import { ConnectedArm } from '../lab/arms/connected-arm.ts';
import type { JobEvent, JobInput, JobResult } from '../lab/jobs/handlers.ts';
import type { Job } from '../lab/jobs/job.ts';
import { say, warn } from '../lab/terminal/output.ts';
import { Questions } from '../lab/terminal/questions.ts';
import { onStopSignal, workspaceOf } from './context.ts';

export const YES = ['-y, --yes', 'confirm that the arm may move, without being asked'] as const;
const WATCH_MS = 200;
const PIPED_ANSWER_MS = 300;

export function shelfOf(command: Command): ArmShelf {
  return new ArmShelf(workspaceOf(command).root);
}

/** An arm in the hands of a command. Ctrl-C holds it, and the command never just drops it. */
export class ArmTerminal {
  private stopping = new AbortController();

  private constructor(
    readonly arm: ConnectedArm,
    readonly questions: Questions,
    /** Whether the user has answered every question of safety beforehand. */
    private isConfirmed: boolean,
  ) {}

  /** Connects to a remembered arm, and lends it to `work`. */
  static async open<Result>(
    command: Command,
    name: string,
    work: (terminal: ArmTerminal) => Promise<Result>,
    questions = new Questions(),
  ): Promise<Result> {
    const arm = await ConnectedArm.open(await shelfOf(command).read(name));
    try {
      return await new ArmTerminal(arm, questions, command.opts<{ yes?: boolean }>().yes === true).guard(
        work,
      );
    } finally {
      questions.close();
      await arm.connection.close();
    }
  }

  /** Holds an arm that the lab has no more use for, until the user lets it park. */
  static async takeOver(arm: ConnectedArm): Promise<void> {
    const questions = new Questions();
    await new ArmTerminal(arm, questions, false)
      .guard(() => Promise.resolve())
      .finally(() => questions.close());
  }

  get signal(): AbortSignal {
    return this.stopping.signal;
  }

  private async guard<Result>(work: (terminal: ArmTerminal) => Promise<Result>): Promise<Result> {
    const { supervisor } = this.arm;
    const stopListening = onStopSignal(() => {
      supervisor.hold();
      this.stopping.abort();
    });
    const told = new Set<string>();
    const tell = (): void => {
      for (const warning of supervisor.status().warnings)
        if (told.size < told.add(describeProblem(warning)).size) warn(warning);
    };
    const watching = setInterval(tell, WATCH_MS);
    tell();
    try {
      const result = await work(this);
      await this.letGo(this.isConfirmed && !this.signal.aborted);
      return result;
    } catch (error) {
      if (supervisor.needsHost) say(describeProblem(problemOf(error)));
      await this.letGo(false);
      throw error;
    } finally {
      clearInterval(watching);
      stopListening();
    }
  }

  /** Gets the user's word, or throws. */
  async allowMotion(): Promise<void> {
    const { label, record } = this.arm;
    if (!holdsWithoutHost(record.config))
      say(
        `warning: ${label} does not hold by itself. If this program is killed, it parks and is released. If the computer sleeps or a cable is pulled, it falls.`,
      );
    await this.confirm(
      `${label} will move. Ctrl-C holds it. Is its space clear, and its power switch within reach?`,
      'may not move without your word',
    );
  }

  /** By default its own arm. */
  async release(arm = this.arm): Promise<void> {
    await this.confirm(
      `${arm.label} will go limp. Are you supporting it?`,
      'falls when it is released, so it needs your word',
    );
    await arm.supervisor.release();
  }

  /** Runs a job on the arm, once the user has allowed it. */
  async run<Kind extends ArmJobKind>(
    kind: Kind,
    input: JobInput<Kind>,
    onEvent?: (event: JobEvent) => void,
  ): Promise<JobResult<Kind>> {
    this.arm.supervisor.requireReady();
    await this.allowMotion();
    return this.start(kind, input, onEvent).result;
  }

  /** From now on, nothing is done on the strength of --yes. */
  withdrawWord(): void {
    this.isConfirmed = false;
  }

  /** Starts a job under the word that the user gave, unless there has been a stop or a fault since. */
  start<Kind extends ArmJobKind>(
    kind: Kind,
    input: JobInput<Kind>,
    onEvent?: (event: JobEvent) => void,
  ): Job<JobResult<Kind>> {
    throwIfStopped(this.signal);
    const { problem } = this.arm.supervisor.status();
    if (problem) throw new DroplabError(problem);
    const ended = new AbortController();
    const ask = async (request: string): Promise<void> => {
      await this.questions.ask(`${request} Then press Enter.`, ended.signal);
    };
    const unobserve = this.arm.supervisor.observe({ onInterruption: () => ended.abort() });
    const job = startArmJob(this.arm.connection, kind, input, { onEvent, ask });
    return { ...job, result: job.result.finally(unobserve) };
  }

  private async confirm(question: string, refusal: string): Promise<void> {
    throwIfStopped(this.signal);
    if (this.isConfirmed) return;
    if (!process.stdin.isTTY) {
      // A script may pipe the answer in, but must not be left waiting for one.
      const answer = await this.questions.line(AbortSignal.timeout(PIPED_ANSWER_MS)).catch(() => undefined);
      throwIfStopped(this.signal);
      if (/^y(es)?$/i.test(answer ?? '')) return;
      throw badInput(this.arm.record.name, refusal, 'Add --yes, or run this in a terminal.');
    }
    if ((await this.questions.choose(question, ['yes', 'no'], this.signal)) === 'no')
      throw new DroplabError(STOPPED);
  }

  /** An arm that needs its host is held until the user lets it park, and is released only at rest or in their hands. */
  private async letGo(mayPark: boolean): Promise<void> {
    const { supervisor, label } = this.arm;
    const isHeld = (): boolean => supervisor.needsHost;
    await supervisor.finish();
    while (isHeld()) {
      if (!mayPark)
        await this.awaitWord(
          `${label} is being held, and falls if this program ends. To park and release it, press Enter or Ctrl-C.`,
        );
      mayPark = false;
      try {
        if (isHeld()) await this.arm.parkAndRelease();
      } catch (error) {
        const problem = problemOf(error);
        if (problem.kind === 'interrupted' || !isHeld()) continue;
        await this.awaitWord(
          `It cannot park: ${describeProblem(problem)}\nSupport it. Then, to release it, press Enter or Ctrl-C.`,
        );
        if (isHeld()) await supervisor.release().catch((reason: unknown) => warn(problemOf(reason)));
      }
    }
  }

  /** Enter on a terminal, or a signal. It also ends if there is nothing left to hold. */
  private async awaitWord(request: string): Promise<void> {
    const { signal } = (this.stopping = new AbortController());
    say(request);
    if (process.stdin.isTTY)
      void this.questions.ask('', signal).then(
        () => this.stopping.abort(),
        () => undefined,
      );
    while (!signal.aborted && this.arm.supervisor.needsHost) await sleep(WATCH_MS / 4);
    this.stopping.abort();
  }
}
