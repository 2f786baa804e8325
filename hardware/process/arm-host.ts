import { failure, type Problem } from '../../core/errors.ts';
import type { ArmRecord } from '../arms/arm-file.ts';
import { connectArm, type Connection } from '../connection.ts';
import { ArmEpisodes } from '../plant/episodes.ts';
import { ArmService } from './arm-service.ts';
import { Channel, unawaited, type Remote } from './channel.ts';
import { Heartbeat } from './heartbeat.ts';
import { tellUser } from './notice.ts';
import { Orphan } from './orphan.ts';
import { awaitPort } from './port-note.ts';
import type { Snapshot } from './snapshot.ts';

/** What the owner serves. */
export interface Owner {
  update(snapshot: Snapshot): void;
  /** A stop, a fault or a release, other than the owner's own `hold`. */
  interrupt(problem: Problem): void;
}

export interface Greeting extends Pick<Connection, 'port' | 'isVirtual'> {
  rate: number;
  snapshot: Snapshot;
}

/** Seconds. A pause to collect garbage or to read a file is shorter, and a page of the lab is given as long. */
const OWNER_SILENCE = 1;

const OWNER_STALLED = failure(
  'the program that drives the arm',
  `did not answer for ${OWNER_SILENCE} s while the arm moved, so the arm holds`,
  'It cannot stop the arm while its main thread is busy. Await a motion before long work, or do that work on another thread.',
).problem;

/** The arm's end of the channel. It serves one connection, keeps its owner informed, and outlives that owner. */
export class ArmHost {
  private readonly channel: Channel;
  private readonly owner: Remote<Owner>;
  private readonly heartbeat = new Heartbeat(OWNER_SILENCE, () => this.look());
  private readonly episodes = new Map<string, () => void>();
  private connecting: Promise<unknown> | undefined;
  private parts: { connection: Connection; service: ArmService; orphan: Orphan } | undefined;
  private closing: Promise<void> | undefined;
  private unansweredUpdates = 0;
  private isOwnersHold = false;
  private isAbandoned = false;

  constructor(send: (text: string) => void) {
    this.channel = new Channel(send, { beforeReply: () => this.publish() });
    this.channel.serve('host', this);
    this.owner = this.channel.remote<Owner>('owner');
  }

  receive(text: string): void {
    this.heartbeat.hear();
    this.channel.receive(text);
  }

  connect(record: ArmRecord): Promise<Greeting> {
    const connecting = this.open(record);
    this.connecting = connecting.catch(() => undefined);
    return connecting;
  }

  /** The owner has told its own observers. An echo would come late, and end whatever it has begun since. */
  hold(reason: Problem): void {
    this.isOwnersHold = true;
    this.parts?.connection.supervisor.hold(reason);
    this.isOwnersHold = false;
  }

  /** Serves an ArmEpisodes under that name. The owner serves its `ask` under the same one. */
  openEpisodes(name: string): void {
    if (!this.parts) throw new Error('episodes were opened before the arm was connected');
    const user = this.channel.remote<{ ask: (request: string) => void }>(name);
    const episodes = new ArmEpisodes(this.parts.connection.supervisor, user.ask);
    const stopServing = this.channel.serve(name, episodes);
    this.episodes.set(name, () => {
      episodes.close();
      stopServing();
    });
  }

  closeEpisodes(name: string): void {
    this.episodes.get(name)?.();
    this.episodes.delete(name);
  }

  async close(): Promise<void> {
    this.closing ??= this.parts?.connection.close();
    await this.closing;
  }

  /** A signal must not drop the arm, unless it is the only word that the user can still give. */
  onSignal(): void {
    if (this.isAbandoned) this.parts?.orphan.allowRelease();
    else this.parts?.connection.supervisor.hold();
  }

  /** The owner has gone. Resolves when this process may end. */
  async abandon(): Promise<void> {
    this.isAbandoned = true;
    this.heartbeat.stop();
    this.channel.close({ kind: 'interrupted', cause: 'the program that drove the arm has ended' });
    for (const name of this.episodes.keys()) this.closeEpisodes(name);
    await this.connecting;
    await (this.closing ?? this.parts?.orphan.letGo());
  }

  private async open(record: ArmRecord): Promise<Greeting> {
    await awaitPort(record);
    const connection = await connectArm(record);
    const { supervisor, virtual, port, isVirtual } = connection;
    const service = new ArmService(connection);
    this.parts = { connection, service, orphan: new Orphan(connection, record, tellUser) };
    this.channel.serve('supervisor', supervisor);
    this.channel.serve('service', service);
    if (virtual) this.channel.serve('virtual', virtual);
    supervisor.observe({
      onSample: () => this.offer(),
      onInterruption: (problem) => {
        if (this.isOwnersHold) return;
        this.publish();
        void unawaited(this.owner.interrupt(problem));
      },
    });
    return { port, isVirtual, rate: supervisor.rate, snapshot: this.snapshot(connection, service) };
  }

  /** A stalled owner cannot press Stop, so its motion ends. An arm that stands still keeps its permission to move. */
  private look(): void {
    const supervisor = this.parts?.connection.supervisor;
    if (!supervisor) return;
    // An arm that parks by itself to cool is not confirmed, and is let finish.
    if (this.heartbeat.isSilent && supervisor.state === 'moving' && supervisor.status().confirmed)
      supervisor.hold(OWNER_STALLED);
    // There are no samples while a motor is silent.
    if (supervisor.state !== 'disconnected') this.offer();
  }

  /** Only one at a time, so that none pile up before a stalled owner. Its answers are its heartbeat. */
  private offer(): void {
    if (this.unansweredUpdates === 0) this.publish();
  }

  private publish(): void {
    if (!this.parts || this.isAbandoned) return;
    this.unansweredUpdates++;
    const answered = (): void => {
      this.unansweredUpdates--;
    };
    this.owner.update(this.snapshot(this.parts.connection, this.parts.service)).then(answered, answered);
  }

  private snapshot({ supervisor, virtual }: Connection, service: ArmService): Snapshot {
    return {
      lastCall: this.channel.lastReceived,
      status: supervisor.status(),
      mayMove: supervisor.mayMove,
      needsHost: supervisor.needsHost,
      travel: service.calibrationProgress(),
      faults: virtual?.faults,
    };
  }
}
