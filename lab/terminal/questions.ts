import { createInterface, type Interface } from 'node:readline';
import { badInput, DroplabError, STOPPED } from '../../core/errors.ts';
import { printable } from './output.ts';

/** Asks on standard error, and reads the answers from standard input. Ctrl-C stays a signal. */
export class Questions {
  private reader: Interface | undefined;
  private readonly unread: string[] = [];
  private isAtEnd = false;
  private wake: (() => void) | undefined;

  /** The next line; undefined at the end of the input. */
  async line(signal?: AbortSignal): Promise<string | undefined> {
    this.reader ??= createInterface({ input: process.stdin, terminal: false })
      .on('line', (line) => {
        this.unread.push(line.trim());
        this.wake?.();
      })
      .on('close', () => {
        this.isAtEnd = true;
        this.wake?.();
      });
    const wake = (): void => this.wake?.();
    signal?.addEventListener('abort', wake);
    while (this.unread.length === 0 && !this.isAtEnd && !signal?.aborted)
      await new Promise<void>((resolve) => (this.wake = resolve));
    signal?.removeEventListener('abort', wake);
    if (signal?.aborted) throw new DroplabError(STOPPED);
    return this.unread.shift();
  }

  async ask(question: string, signal?: AbortSignal): Promise<string> {
    // On a terminal, what was typed before a question is no answer to it.
    if (process.stdin.isTTY) this.unread.length = 0;
    process.stderr.write(`${printable(question)} `);
    const answer = await this.line(signal).finally(() => process.stdin.isTTY || process.stderr.write('\n'));
    if (answer === undefined)
      throw badInput(
        'standard input',
        `ended at the question "${question.split('\n').at(-1) ?? ''}"`,
        'Run this in a terminal.',
      );
    return answer;
  }

  /** Asks until the answer is one of the choices, or the start of just one. */
  async choose<Choice extends string>(
    question: string,
    choices: readonly Choice[],
    signal?: AbortSignal,
  ): Promise<Choice> {
    for (;;) {
      const answer = (await this.ask(`${question} [${choices.join('/')}]`, signal)).toLowerCase();
      const matches = choices.filter((choice) => answer !== '' && choice.toLowerCase().startsWith(answer));
      const chosen =
        matches.length === 1 ? matches[0] : matches.find((choice) => choice.toLowerCase() === answer);
      if (chosen !== undefined) return chosen;
    }
  }

  close(): void {
    this.reader?.close();
  }
}
