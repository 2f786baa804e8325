import type { ArmRecord } from '../arms/arm-file.ts';
import { Arm } from '../arms/arm.ts';
import type { ArmConfig } from '../arms/config.ts';
import type { ArmPort } from '../plant/arm-port.ts';
import type { ArmEpisodes } from '../plant/episodes.ts';
import type { ArmDetails } from '../plant/real-plant.ts';
import type { TravelSoFar } from '../setup/calibration.ts';
import type { Faults } from '../virtual/faults.ts';
import type { VirtualArm } from '../virtual/virtual-arm.ts';
import { VirtualCamera } from '../virtual/virtual-camera.ts';
import { ArmCamera } from '../vision/camera.ts';
import { ArmClient } from './arm-client.ts';
import type { Greeting } from './arm-host.ts';
import type { ArmService } from './arm-service.ts';
import { unawaited, type Remote } from './channel.ts';
import { RemoteSupervisor } from './remote-supervisor.ts';

export type RemoteVirtualArm = Remote<
  Pick<
    VirtualArm,
    'setFaults' | 'poseByHand' | 'sweepByHand' | 'guideByHand' | 'setObject' | 'putObjectBack' | 'table'
  >
>;

export interface RemoteEpisodes extends ArmPort {
  close(): void;
}

/** A calibration by hand that is being recorded in the arm's process. */
export interface RemoteCalibration {
  readonly progress: TravelSoFar[];
  finish(): Promise<ArmConfig['calibration']>;
  cancel(): void;
}

/** An arm that is being talked to by a process of its own, which no stall of this one can delay. */
export class RemoteConnection {
  readonly supervisor: RemoteSupervisor;
  readonly service: Remote<ArmService>;
  readonly port: string;
  readonly isVirtual: boolean;
  /** If it is on the memory port. */
  readonly virtual: RemoteVirtualArm | undefined;
  private episodesOpened = 0;

  private constructor(
    private readonly client: ArmClient,
    arm: Arm,
    { port, isVirtual, rate, snapshot }: Greeting,
    readonly camera: ArmCamera,
  ) {
    this.supervisor = new RemoteSupervisor(client, arm, rate);
    this.service = client.channel.remote('service');
    this.port = port;
    this.isVirtual = isVirtual;
    this.virtual = snapshot.faults && client.channel.remote<VirtualArm>('virtual');
  }

  /** Starts the arm's process, which opens the port and finds the motors. It only reads. */
  static async open(record: ArmRecord): Promise<RemoteConnection> {
    const client = new ArmClient(record);
    try {
      // This process has a twin of its own, for drawing and for scenarios.
      const loading = unawaited(Arm.load(record.name, record.config));
      const greeting = await client.connect();
      const arm = await loading;
      const virtual =
        greeting.snapshot.faults &&
        new VirtualCamera(arm, client.channel.remote<VirtualArm>('virtual').table);
      return new RemoteConnection(
        client,
        arm,
        greeting,
        await ArmCamera.of(record.name, record.path, virtual),
      );
    } catch (error) {
      await client.close();
      throw error;
    }
  }

  /** Of the arm's process. */
  get pid(): number | undefined {
    return this.client.pid;
  }

  get faults(): Faults | undefined {
    return this.client.snapshot.faults;
  }

  get details(): ArmDetails {
    const { arm, rate } = this.supervisor;
    const { port, isVirtual } = this;
    return { arm: arm.name, protocol: arm.config.bus.protocol, port, rate, virtual: isVirtual };
  }

  /** The user has allowed motion. A stop from now on ends these episodes for good. `ask` waits for the user to do something. */
  openEpisodes(ask: (request: string) => Promise<void>): RemoteEpisodes {
    const { channel, host } = this.client;
    const name = `episodes ${++this.episodesOpened}`;
    const episodes = channel.remote<ArmEpisodes>(name);
    // What the user's own function throws comes back to them as it was, and what it returns stays here.
    let refusal: { error: unknown } | undefined;
    const stopServing = channel.serve(name, {
      async ask(request: string): Promise<void> {
        try {
          await ask(request);
        } catch (error) {
          refusal = { error };
          throw error;
        }
      },
    });
    const { camera, virtual } = this;
    let stopWatching: (() => void) | undefined;
    let isClosed = false;
    void unawaited(host.openEpisodes(name));
    return {
      async begin({ task, dt, usesCamera, object }) {
        if (object) await virtual?.setObject(object);
        if (usesCamera && !isClosed) {
          camera.requireCalibration();
          stopWatching ??= camera.watch(() => undefined);
          await camera.frames(1);
          camera.requireCalibration();
        }
        return episodes.begin({ task, dt });
      },
      goal: () => episodes.goal(),
      moveTo: episodes.moveTo,
      play: episodes.play,
      markers: () => camera.markers(),
      async putBack({ request, isPlanned }) {
        // Nobody can reach onto a virtual table, so a virtual hand does it.
        if (isPlanned || !camera.isVirtual) await ask(request);
        await virtual?.putObjectBack();
      },
      reset(state) {
        refusal = undefined;
        return episodes.reset(state).catch((error: unknown) => {
          throw refusal ? refusal.error : error;
        });
      },
      step: episodes.step,
      // A process that has ended has no log to give, and nothing to brake.
      stop: () =>
        episodes.stop().catch((error: unknown) => {
          if (this.supervisor.state !== 'disconnected') throw error;
          return undefined;
        }),
      close() {
        isClosed = true;
        stopWatching?.();
        stopServing();
        void unawaited(host.closeEpisodes(name));
      },
    };
  }

  /** The arm must be released, and in its calibration pose. */
  async beginCalibration(): Promise<RemoteCalibration> {
    const { client, service } = this;
    await service.beginCalibration();
    return {
      get progress() {
        return client.snapshot.travel;
      },
      finish: service.finishCalibration,
      cancel: () => void unawaited(service.cancelCalibration()),
    };
  }

  /** Holds, and lets go of the port. An arm that `needsHost` then falls: park and release it first. */
  async close(): Promise<void> {
    await Promise.all([this.client.close(), this.camera.close()]);
  }
}
