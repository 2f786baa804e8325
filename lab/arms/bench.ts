import { badInput, DroplabError, failure, type Problem } from '../../core/errors.ts';
import { Queue } from '../../core/queue.ts';
import type { RemoteCalibration } from '../../hardware/process/remote-connection.ts';
import type { JobEvent, JobInput, JobResult } from '../jobs/handlers.ts';
import type { Job } from '../jobs/job.ts';
import { startArmJob, type ArmJobKind } from './arm-job.ts';
import type { ArmShelf } from './arm-shelf.ts';
import { viewOfArm, type BenchView } from './bench-view.ts';
import { ConnectedArm } from './connected-arm.ts';
import { identifyArm, type ArmIdentification, type IdentifyProgress } from './identification.ts';

/** Milliseconds. Pages answer each view, which works in a hidden tab too, where timers are slowed. */
const VIEW_EVERY = 100;
const PAGE_SILENCE = 1_000;

const NOBODY_WATCHES: Problem = {
  kind: 'failed',
  place: 'the lab',
  cause: 'its window closed or fell silent, so the arm holds',
  remedy: 'Keep the lab open while an arm may move.',
};

/** The one arm that a lab is connected to. It may move only while a page, with its Stop button, is there. */
export class Bench {
  calibration: RemoteCalibration | undefined;
  /** How often Stop has been pressed. */
  stops = 0;
  private connected: ConnectedArm | undefined;
  private readonly changing = new Queue();
  private timer: NodeJS.Timeout | undefined;
  private heardAt = 0;
  private hasJob = false;
  private identifying: IdentifyProgress | null = null;
  private request: { text: string; done: () => void } | undefined;

  constructor(
    readonly shelf: ArmShelf,
    private readonly onView: (view: BenchView | null) => void,
  ) {}

  get view(): BenchView | null {
    const { connected, hasJob, request, calibration } = this;
    return connected
      ? {
          ...viewOfArm(connected),
          hasJob,
          identifying: this.identifying,
          request: request?.text ?? null,
          travel: calibration?.progress ?? null,
        }
      : null;
  }

  get isConnected(): boolean {
    return this.connected !== undefined;
  }

  /** Whether closing the lab now would drop the arm. */
  get needsHost(): boolean {
    return this.connected?.supervisor.needsHost ?? false;
  }

  get arm(): ConnectedArm {
    if (!this.connected) throw badInput('the lab', 'is connected to no arm', 'Connect one under Hardware.');
    return this.connected;
  }

  /** The arm, for the user to work with by hand. */
  get idleArm(): ConnectedArm {
    if (this.hasJob)
      throw failure(
        this.arm.record.name,
        this.identifying ? 'is being identified' : 'is in use by a run',
        'Wait for that to end, or stop it.',
      );
    this.hear();
    return this.arm;
  }

  /** Does nothing if that arm is connected and well. */
  connect(name: string): Promise<void> {
    return this.changing.run(async () => {
      const record = await this.shelf.read(name);
      const present = this.connected;
      const isSame =
        present?.record.name === name && JSON.stringify(present.record) === JSON.stringify(record);
      if (isSame && present.supervisor.state !== 'disconnected') return;
      await this.drop();
      this.connected = await ConnectedArm.open(record);
      this.timer = setInterval(() => this.tick(), VIEW_EVERY);
      this.publish();
    });
  }

  disconnect(): Promise<void> {
    return this.changing.run(() => this.drop());
  }

  /** Whatever becomes of the arm. */
  close(): Promise<void> {
    return this.changing.run(() => this.letGo());
  }

  /** The arm, for a terminal or a dialog to park while the lab closes: from now on no page need be there. */
  handOver(): ConnectedArm {
    this.heardAt = Infinity;
    return this.arm;
  }

  hear(): void {
    this.heardAt = Math.max(this.heardAt, performance.now());
  }

  stop(): void {
    this.stops++;
    this.connected?.supervisor.hold();
    this.publish();
  }

  /** The last page has closed or crashed. */
  abandon(): void {
    if (this.hasJob || this.connected?.supervisor.mayMove) this.connected?.supervisor.hold(NOBODY_WATCHES);
  }

  async beginCalibration(): Promise<void> {
    this.cancelCalibration();
    this.calibration = await this.idleArm.connection.beginCalibration();
  }

  cancelCalibration(): void {
    this.calibration?.cancel();
    this.calibration = undefined;
  }

  /** The user has done what the scenario asked for. */
  answer(): void {
    this.request?.done();
  }

  startJob<Kind extends ArmJobKind>(
    kind: Kind,
    input: JobInput<Kind>,
    onEvent?: (event: JobEvent) => void,
  ): Job<JobResult<Kind>> {
    const job = startArmJob(this.idleArm.connection, kind, input, { onEvent, ask: (text) => this.ask(text) });
    this.cancelCalibration();
    this.hasJob = true;
    return { ...job, result: job.result.finally(() => (this.hasJob = false)) };
  }

  /** It moves the arm, so it needs the user's word. */
  async identify(seconds: number | undefined): Promise<ArmIdentification> {
    const arm = this.idleArm;
    this.cancelCalibration();
    this.hasJob = true;
    this.identifying = { phase: 'moving', share: 0 };
    try {
      return await identifyArm(arm, { seconds, onProgress: (progress) => (this.identifying = progress) });
    } finally {
      this.hasJob = false;
      this.identifying = null;
      this.publish();
    }
  }

  publish(): void {
    this.onView(this.view);
  }

  private ask(text: string): Promise<void> {
    return new Promise((resolve, reject) => {
      const end = (problem?: Problem): void => {
        this.request = undefined;
        unobserve();
        if (problem) reject(new DroplabError(problem));
        else resolve();
      };
      const unobserve = this.arm.supervisor.observe({ onInterruption: end });
      this.request = { text, done: end };
    });
  }

  private tick(): void {
    if (performance.now() - this.heardAt > PAGE_SILENCE) this.abandon();
    this.publish();
  }

  private async drop(): Promise<void> {
    if (this.connected && this.idleArm.supervisor.needsHost)
      throw failure(
        this.connected.record.name,
        'would fall if the lab let go of it now',
        'Park and release it first.',
      );
    await this.letGo();
  }

  private async letGo(): Promise<void> {
    clearInterval(this.timer);
    this.cancelCalibration();
    await this.connected?.connection.close();
    this.connected = undefined;
    this.publish();
  }
}
