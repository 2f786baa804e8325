import { DroplabError, failure, type Problem } from '../../core/errors.ts';
import type { RemoteCalibration } from '../../hardware/process/remote-connection.ts';
import type { JobEvent, JobInput, JobResult } from '../jobs/handlers.ts';
import type { Job } from '../jobs/job.ts';
import { startArmJob, type ArmJobKind } from './arm-job.ts';
import { BenchCamera } from './bench-camera.ts';
import { viewOfArm, type BenchView } from './bench-view.ts';
import type { ConnectedArm } from './connected-arm.ts';
import { identifyArm, type ArmIdentification, type IdentifyProgress } from './identification.ts';
import { Teaching } from './teaching.ts';

/** What an arm needs of the bench that it is on. */
interface Pages {
  /** A page has just asked for something, so it is there. */
  hear(): void;
  publish(): void;
}

/** One of the lab's arms, and what is being done with it. It does one thing at a time. */
export class BenchArm {
  calibration: RemoteCalibration | undefined;
  /** What keeps it busy, in words that follow its name. */
  use: string | undefined;
  readonly camera: BenchCamera;
  readonly teaching: Teaching;
  private identifying: IdentifyProgress | null = null;
  private request: { text: string; done: () => void } | undefined;

  constructor(
    readonly arm: ConnectedArm,
    private readonly pages: Pages,
  ) {
    this.camera = new BenchCamera(arm.connection);
    this.teaching = new Teaching(this);
  }

  get name(): string {
    return this.arm.record.name;
  }

  get view(): BenchView {
    return {
      ...viewOfArm(this.arm),
      hasJob: this.use !== undefined,
      use: this.use?.replace(/^is /, '') ?? null,
      identifying: this.identifying,
      request: this.request?.text ?? null,
      travel: this.calibration?.progress ?? null,
      teaching: this.teaching.view,
      camera: this.camera.view,
    };
  }

  /** The arm, if it is not busy. */
  claim(): ConnectedArm {
    if (this.use !== undefined) throw failure(this.name, this.use, 'Wait for that to end, or stop it.');
    this.pages.hear();
    return this.arm;
  }

  /** Keeps the arm busy until the work that `start` begins is over. It throws at once if the arm is busy already. */
  occupy<Result>(use: string, start: (arm: ConnectedArm) => Promise<Result>): Promise<Result> {
    const work = start(this.claim());
    this.cancelCalibration();
    this.use = use;
    return work.finally(() => {
      this.use = undefined;
      this.pages.publish();
    });
  }

  async beginCalibration(): Promise<void> {
    this.cancelCalibration();
    this.calibration = await this.claim().connection.beginCalibration();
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
    this.claim();
    this.camera.endCalibration();
    const job = startArmJob(this.arm.connection, kind, input, { onEvent, ask: (text) => this.ask(text) });
    return { ...job, result: this.occupy('is in use by a run', () => job.result) };
  }

  /** It moves the arm, so it needs the user's word. */
  identify(seconds: number | undefined): Promise<ArmIdentification> {
    return this.occupy('is being identified', (arm) => {
      this.identifying = { phase: 'moving', share: 0 };
      const onProgress = (progress: IdentifyProgress): void => void (this.identifying = progress);
      return identifyArm(arm, { seconds, onProgress }).finally(() => (this.identifying = null));
    });
  }

  /** An episode that is being recorded is saved first. */
  async close(): Promise<void> {
    this.cancelCalibration();
    await this.teaching.endRecording().catch(() => undefined);
    this.camera.close();
    await this.arm.connection.close();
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
}
