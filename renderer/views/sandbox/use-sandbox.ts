import {
  computed,
  onBeforeUnmount,
  reactive,
  shallowRef,
  watch,
  type ComputedRef,
  type ShallowRef,
} from 'vue';
import { problemOf, type Problem } from '../../../core/errors.ts';
import { Queue } from '../../../core/queue.ts';
import type { Drag, SandboxCommand } from '../../../core/sandbox/commands.ts';
import type { ArgumentsOf, SandboxFrame } from '../../../lab/api/protocol.ts';
import { useLab } from '../../stores/lab.ts';

export type Frame = { [Key in keyof SandboxFrame]-?: NonNullable<SandboxFrame[Key]> };

export interface Playing {
  /** `at` is the index of the frame on show. Before the last one, playing replays. */
  clock: { isPlaying: boolean; at: number; frames: number };
  frame: ComputedRef<Frame | undefined>;
  problem: ShallowRef<Problem | undefined>;
  drag: ShallowRef<Drag | undefined>;
  reset: () => Promise<void>;
  step: () => Promise<void>;
  obey: (command: SandboxCommand) => Promise<void>;
}

/** About a minute. */
const KEPT_FRAMES = 3_600;
/** Seconds. A slow machine plays slowly, and does not leap. */
const LONGEST_ADVANCE = 0.1;
const ONE_STEP = 0.01;

/** Plays a scene in the lab's sandbox, and records it. */
export function useSandbox(choice: () => ArgumentsOf<'openScene'>): Playing {
  const lab = useLab();
  const clock = reactive({ isPlaying: false, at: 0, frames: 0 });
  const record = shallowRef<Frame[]>([]);
  const [problem, drag] = [shallowRef<Problem>(), shallowRef<Drag>()];
  const turns = new Queue();

  function keep({ snapshot, makeup = record.value.at(-1)?.makeup }: SandboxFrame): void {
    const earlier = record.value
      .filter((frame) => frame.snapshot.time < snapshot.time)
      .slice(1 - KEPT_FRAMES);
    record.value = makeup ? [...earlier, { snapshot, makeup }] : [];
    Object.assign(clock, { frames: record.value.length, at: record.value.length - 1 });
  }

  /** A failure stops the scene. */
  function ask(request: () => Promise<SandboxFrame>): Promise<void> {
    return turns.run(() =>
      request().then(keep, (error: unknown) => {
        [problem.value, clock.isPlaying] = [problemOf(error), false];
      }),
    );
  }

  function reset(): Promise<void> {
    [problem.value, clock.isPlaying] = [undefined, false];
    return ask(() => lab.call('openScene', choice()));
  }

  async function advance(seconds: number): Promise<void> {
    if (drag.value) clock.at = clock.frames - 1;
    if (clock.at === clock.frames - 1)
      return ask(() => lab.call('advanceScene', { seconds, drag: drag.value }));
    const time = record.value[clock.at].snapshot.time + seconds;
    clock.at = Math.max(
      clock.at + 1,
      record.value.findLastIndex((frame) => frame.snapshot.time <= time),
    );
    if (clock.at === clock.frames - 1) clock.isPlaying = false;
  }

  async function play(isCurrent: () => boolean): Promise<void> {
    for (let last = performance.now(); isCurrent();) {
      await new Promise(requestAnimationFrame);
      const now = performance.now();
      if (isCurrent()) await advance(Math.min(LONGEST_ADVANCE, (now - last) / 1000));
      last = now;
    }
  }

  let plays = 0;
  watch(
    () => clock.isPlaying,
    (isPlaying) => {
      const own = ++plays;
      if (isPlaying) void play(() => own === plays && clock.isPlaying);
    },
  );
  watch(
    () => JSON.stringify([choice(), lab.connections]),
    () => lab.connection === 'open' && reset(),
    { immediate: true },
  );
  onBeforeUnmount(() => {
    clock.isPlaying = false;
    void lab.attempt(() => lab.call('closeScene', {}));
  });

  return {
    ...{ clock, problem, drag, reset },
    frame: computed(() => record.value.at(clock.at)),
    step: () => advance(ONE_STEP),
    obey: (command) =>
      turns.run(() => lab.attempt(async () => keep(await lab.call('commandScene', { command })))),
  };
}
