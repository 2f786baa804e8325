import { mock } from 'node:test';
import { setImmediate as turn } from 'node:timers/promises';

/** Runs `work` with timers that pass as fast as it can be computed, so a minute of a virtual arm takes seconds. */
export async function inSimulatedTime<Result>(work: () => Promise<Result>): Promise<Result> {
  let now = Math.ceil(performance.now());
  const advance = (milliseconds: number): void => {
    now += milliseconds;
    mock.timers.tick(milliseconds);
  };
  const { wait } = Atomics;
  mock.timers.enable({ apis: ['setTimeout', 'setInterval'] });
  performance.now = () => now;
  Atomics.wait = (_array, _index, _value, milliseconds = 0) => {
    advance(milliseconds);
    return 'timed-out';
  };
  try {
    const progress = { isOver: false };
    const result = work().finally(() => (progress.isOver = true));
    result.catch(() => undefined);
    while (!progress.isOver) {
      advance(1);
      await turn();
    }
    return await result;
  } finally {
    mock.timers.reset();
    Reflect.deleteProperty(performance, 'now');
    Atomics.wait = wait;
  }
}
