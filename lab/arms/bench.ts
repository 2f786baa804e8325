import { badInput, failure, type Problem } from '../../core/errors.ts';
import { Queue } from '../../core/queue.ts';
import { isMemoryPort } from '../../hardware/virtual/ports.ts';
import type { ArmShelf } from './arm-shelf.ts';
import { BenchArm } from './bench-arm.ts';
import type { BenchView } from './bench-view.ts';
import { ConnectedArm } from './connected-arm.ts';

/** Milliseconds. Pages answer each view, which works in a hidden tab too, where timers are slowed. */
const VIEW_EVERY = 100;
const PAGE_SILENCE = 1_000;
const NOBODY_WATCHES: Problem = {
  kind: 'failed',
  place: 'the lab',
  cause: 'its window closed or fell silent, so the arm holds',
  remedy: 'Keep the lab open while an arm may move.',
};

export interface BenchViews {
  arm: BenchView | null;
  arms: BenchView[];
}

/** The arms that a lab is connected to. They may move only while a page, with its Stop button, is there. */
export class Bench {
  /** How often Stop has been pressed. */
  stops = 0;
  private arms: BenchArm[] = [];
  /** The one that was connected or chosen last. */
  private chosen: BenchArm | undefined;
  private readonly changing = new Queue();
  private timer: NodeJS.Timeout | undefined;
  private heardAt = 0;

  constructor(
    readonly shelf: ArmShelf,
    private readonly onViews: (views: BenchViews) => void,
  ) {}

  get views(): BenchViews {
    const arms = this.arms.map(({ view }) => view);
    return { arm: arms.find(({ name }) => name === this.chosen?.name) ?? null, arms };
  }

  get isConnected(): boolean {
    return this.arms.length > 0;
  }

  /** The arms that closing the lab now would drop. */
  get falling(): ConnectedArm[] {
    return this.arms.map(({ arm }) => arm).filter(({ supervisor }) => supervisor.needsHost);
  }

  get needsHost(): boolean {
    return this.falling.length > 0;
  }

  get current(): BenchArm {
    if (!this.chosen) throw badInput('the lab', 'is connected to no arm', 'Connect one under Hardware.');
    return this.chosen;
  }

  get arm(): ConnectedArm {
    return this.current.arm;
  }

  /** The current arm, for the user to work with by hand. */
  get idleArm(): ConnectedArm {
    return this.current.claim();
  }

  find(name: string): BenchArm | undefined {
    return this.arms.find((each) => each.name === name);
  }

  named(name: string): BenchArm {
    const found = this.find(name);
    if (!found) throw badInput(name, 'is not connected', 'Connect it under Hardware.');
    return found;
  }

  /** Does nothing more if that arm is connected and well. It becomes the current one, unless it is only to lead another. */
  connect(name: string, { isChosen = true } = {}): Promise<BenchArm> {
    return this.changing.run(async () => {
      const record = await this.shelf.read(name);
      let found = this.find(name);
      const isSame = JSON.stringify(found?.arm.record) === JSON.stringify(record);
      if (!found || !isSame || found.arm.supervisor.state === 'disconnected') {
        await this.drop([...new Set([...(found ? [found] : []), ...this.onPort(record.port)])]);
        found = new BenchArm(await ConnectedArm.open(record), this);
        this.arms.push(found);
        this.timer ??= setInterval(() => this.tick(), VIEW_EVERY);
      }
      if (isChosen || !this.chosen) this.chosen = found;
      this.publish();
      return found;
    });
  }

  /** Of the current arm. */
  disconnect(): Promise<void> {
    return this.changing.run(() => this.drop(this.chosen ? [this.chosen] : []));
  }

  freePort(port: string): Promise<void> {
    return this.changing.run(() => this.drop(this.onPort(port)));
  }

  /** Whatever becomes of the arms. */
  close(): Promise<void> {
    return this.changing.run(() => this.letGo(this.arms));
  }

  /** The arms that would fall, for a terminal to park while the lab closes: from now on no page need be there. */
  handOver(): ConnectedArm[] {
    this.heardAt = Infinity;
    return this.falling;
  }

  hear(): void {
    this.heardAt = Math.max(this.heardAt, performance.now());
  }

  stop(): void {
    this.stops++;
    for (const { arm } of this.arms) arm.supervisor.hold();
    this.publish();
  }

  /** The last page has closed or crashed. */
  abandon(): void {
    for (const { arm, use } of this.arms)
      if (use ?? arm.supervisor.mayMove) arm.supervisor.hold(NOBODY_WATCHES);
  }

  publish(): void {
    this.onViews(this.views);
  }

  /** Each virtual arm has a memory port of its own. */
  private onPort(port: string | undefined): BenchArm[] {
    if (port === undefined || isMemoryPort(port)) return [];
    return this.arms.filter(({ arm }) => [arm.record.port, arm.connection.port].includes(port));
  }

  private tick(): void {
    if (performance.now() - this.heardAt > PAGE_SILENCE) this.abandon();
    this.publish();
  }

  private async drop(leaving: readonly BenchArm[]): Promise<void> {
    for (const each of leaving)
      if (each.claim().supervisor.needsHost)
        throw failure(each.name, 'would fall if the lab let go of it now', 'Park and release it first.');
    await this.letGo(leaving);
  }

  private async letGo(leaving: readonly BenchArm[]): Promise<void> {
    await Promise.all(leaving.map((each) => each.close()));
    this.arms = this.arms.filter((each) => !leaving.includes(each));
    if (this.chosen && leaving.includes(this.chosen)) this.chosen = this.arms.at(-1);
    if (!this.isConnected) {
      clearInterval(this.timer);
      this.timer = undefined;
    }
    this.publish();
  }
}
