import { range } from '../../core/math/vectors.ts';
import type { CanFrame } from '../protocols/can.ts';
import { converse, type Link } from '../transports/link.ts';
import type { Patience } from './motor-bus.ts';

/** Frames for one motor, and what makes a frame its answer. */
export interface Question<Answer> {
  frames: readonly CanFrame[];
  answer(frame: CanFrame): Answer | undefined;
}

const TRIES = 4;

/** Asks all motors at once, and again those that do not answer. Each missing answer is counted in `lost`. */
export async function askAll<Answer>(
  link: Link<CanFrame>,
  questions: readonly (Question<Answer> | undefined)[],
  patience: Patience,
  lost: number[],
): Promise<(Answer | undefined)[]> {
  const answers: (Answer | undefined)[] = questions.map(() => undefined);
  const open = (): number[] =>
    range(questions.length).filter((i) => questions[i] && answers[i] === undefined);
  const deadline = performance.now() + patience.cycle;
  for (
    let tries = 0;
    open().length > 0 && (tries < 2 || (tries < TRIES && performance.now() < deadline));
    tries++
  ) {
    await Promise.all([
      converse(link, undefined, patience.reply, (frame) => {
        for (const i of open()) answers[i] = questions[i]?.answer(frame);
        return open().length === 0;
      }),
      ...open().flatMap((i) => questions[i]?.frames.map((frame) => link.send(frame)) ?? []),
    ]);
    for (const i of open()) lost[i]++;
  }
  return answers;
}
