import { failure, STOPPED, type Problem } from '../../core/errors.ts';
import type { ArmRecord } from '../arms/arm-file.ts';
import type { ArmHost, Greeting, Owner } from './arm-host.ts';
import { Channel, type Remote } from './channel.ts';
import { Heartbeat } from './heartbeat.ts';
import { ArmProcess } from './launch.ts';
import { whenDisconnected, type Snapshot } from './snapshot.ts';

type Change = (snapshot: Snapshot) => Snapshot;

/** Seconds. The arm's process sends a snapshot at least every 50 ms. */
const LOOP_SILENCE = 1;

/** The owner's end of the channel. It starts an arm's process, and keeps what that last told. */
export class ArmClient {
  readonly channel: Channel;
  readonly host: Remote<ArmHost>;
  private readonly process: ArmProcess;
  private readonly heartbeat = new Heartbeat(LOOP_SILENCE);
  private readonly listeners = new Set<{ listener: (problem: Problem) => void }>();
  private latest: Snapshot | undefined;
  private expected: { call: number; change: Change }[] = [];
  private closing: Promise<void> | undefined;

  constructor(private readonly record: ArmRecord) {
    this.process = new ArmProcess(record.name, (text) => {
      this.heartbeat.hear();
      this.channel.receive(text);
    });
    this.channel = new Channel((text) => this.process.send(text), {
      onPendingChange: () => this.keepAlive(),
    });
    this.channel.serve('owner', {
      update: (snapshot) => this.update(snapshot),
      interrupt: (problem) => this.interrupt(problem),
    } satisfies Owner);
    this.host = this.channel.remote('host');
    void this.process.ended.then((problem) => this.onEnd(problem));
  }

  get pid(): number | undefined {
    return this.process.pid;
  }

  /** The latest, with the sure effects of the calls that it does not reflect yet. */
  get snapshot(): Snapshot {
    if (!this.latest) throw new Error('the arm was read before it was connected');
    const snapshot = this.expected.reduce((before, { change }) => change(before), this.latest);
    return this.heartbeat.isSilent ? this.withSilence(snapshot) : snapshot;
  }

  async connect(): Promise<Greeting> {
    const greeting = await this.host.connect(this.record);
    this.latest ??= greeting.snapshot;
    return greeting;
  }

  /** Shows the effect of the call that was just made, until the arm's process has told of it. */
  expect(change: Change): void {
    if (this.snapshot.status.state !== 'disconnected')
      this.expected.push({ call: this.channel.lastSent, change });
  }

  onInterruption(listener: (problem: Problem) => void): () => void {
    const entry = { listener };
    this.listeners.add(entry);
    return () => void this.listeners.delete(entry);
  }

  interrupt(problem: Problem): void {
    for (const { listener } of this.listeners) listener(problem);
  }

  /** Resolves when the process has ended. */
  close(): Promise<void> {
    return (this.closing ??= this.end());
  }

  private async end(): Promise<void> {
    const closed = this.host.close();
    if (this.latest) this.expect(whenDisconnected);
    // A process that has died has let go of the port too.
    await closed.catch(() => undefined);
    this.channel.close(this.latest?.status.problem ?? this.disconnected());
    await this.process.end();
  }

  private update(snapshot: Snapshot): void {
    this.latest = snapshot;
    this.expected = this.expected.filter(({ call }) => call > snapshot.lastCall);
    if (snapshot.status.state !== 'disconnected') return;
    this.heartbeat.stop();
    this.keepAlive();
  }

  /** A program need not close an arm whose cable was pulled in order to exit. */
  private keepAlive(): void {
    if (this.latest?.status.state === 'disconnected')
      this.process.keepAlive(this.channel.hasPendingCalls || this.closing !== undefined);
  }

  private onEnd(problem: Problem): void {
    this.heartbeat.stop();
    this.channel.close(problem);
    if (!this.latest || this.latest.status.state === 'disconnected') return;
    this.latest = whenDisconnected(this.latest, problem);
    this.expected = [];
    this.interrupt(this.closing ? STOPPED : problem);
  }

  private disconnected(): Problem {
    return failure(this.record.name, 'is disconnected', 'Connect it again.').problem;
  }

  private withSilence(snapshot: Snapshot): Snapshot {
    const { status } = snapshot;
    const { problem } = failure(
      this.record.name,
      `the process of its control loop (${this.pid}) does not answer, so Stop may not reach the arm`,
      'Keep its power switch within reach, and check that this computer is not overloaded.',
    );
    const joints = status.joints.map((joint) => ({ ...joint, stale: true }));
    return { ...snapshot, status: { ...status, joints, warnings: [...status.warnings, problem] } };
  }
}
