import { quantile } from '../../core/math/statistics.ts';

/** Milliseconds. The first two are over the latest periods, and the longest gap over all. */
export interface LoopTiming {
  rate: number;
  median: number | null;
  slowestPercent: number | null;
  longestGap: number;
}

const KEPT = 1_000;
/** Milliseconds. */
const EARLY = 3;
/** Of a period. After a late tick the grid is regained gradually, not by a very short one. */
const SHORTEST = 0.93;
const NEVER_SET = new Int32Array(new SharedArrayBuffer(4));

/** Ticks on a fixed grid, so that it does not drift. A tick that is missed is skipped, never made up for. */
export class ControlClock {
  /** Milliseconds. */
  readonly period: number;
  private readonly origin = performance.now();
  private readonly periods: number[] = [];
  private ticks = 0;
  private due = 1;
  private last: number | undefined;
  /** Undefined for an extra tick. */
  private next: number | undefined;
  private longestGap = 0;
  private waking: (() => void) | undefined;
  private isRushed = false;

  constructor(readonly rate: number) {
    this.period = 1000 / rate;
  }

  get timing(): LoopTiming {
    const at = (share: number): number | null =>
      this.periods.length > 0 ? quantile(this.periods, share) : null;
    return { rate: this.rate, median: at(0.5), slowestPercent: at(0.99), longestGap: this.longestGap };
  }

  /** Resolves a little before the next tick, with its time. A timer is a millisecond off either way, and queues behind other work. */
  async approach(): Promise<number> {
    const time = Math.max(this.origin + this.due * this.period, (this.last ?? 0) + SHORTEST * this.period);
    if (!this.isRushed)
      await new Promise<void>((resolve) => {
        const timer = setTimeout(
          resolve,
          Math.round(time - performance.now() - Math.min(EARLY, this.period / 3)),
        );
        this.waking = () => {
          clearTimeout(timer);
          resolve();
        };
      });
    this.next = this.isRushed ? undefined : time;
    this.isRushed = false;
    return Math.max(this.next ?? 0, performance.now());
  }

  /** Blocks for the rest of that time. */
  tick(): void {
    if (this.next === undefined) return;
    if (this.next > performance.now()) Atomics.wait(NEVER_SET, 0, 0, this.next - performance.now());
    const now = performance.now();
    if (this.last !== undefined) {
      this.periods[this.ticks++ % KEPT] = now - this.last;
      this.longestGap = Math.max(this.longestGap, now - this.last);
    }
    this.last = now;
    this.due = Math.max(this.due + 1, Math.floor((now - this.origin) / this.period) + 1);
  }

  /** Brings an extra tick now, off the grid. */
  rush(): void {
    this.isRushed = true;
    this.waking?.();
  }

  /** The time until the next tick is the caller's own doing, and not a gap. */
  excuse(): void {
    this.last = undefined;
  }
}
