import { WholeBodyCommand } from '../../core/control/whole-body/command.ts';
import type { WholeBodyOutcome } from '../../core/control/whole-body/control.ts';
import type { Vector } from '../../core/math/vectors.ts';
import { Arm } from '../arms/arm.ts';
import type { ArmConfig } from '../arms/config.ts';
import type { Connection } from '../connection.ts';
import type { Excitation } from '../identify/excitation.ts';
import { recordExcitation } from '../identify/recording.ts';
import type { MotionEpisode } from '../identify/types.ts';
import { startsWith, type Bytes } from '../protocols/bytes.ts';
import type { Sample } from '../safety/control-loop.ts';
import { nearestAllowed, playPath, type TimedPath } from '../safety/tracking.ts';
import { Calibration, type TravelSoFar } from '../setup/calibration.ts';
import { nudge } from '../setup/twin-check.ts';
import { Following } from '../teach/following.ts';
import type { LoggedPacket } from '../transports/packet-log.ts';

export interface SentPacket {
  /** By `systemTime`. */
  time: number;
  mayMove: boolean;
  bytes: number[];
}

/** Milliseconds on the system's monotonic clock, which all processes share. */
export function systemTime(): number {
  return Number(process.hrtime.bigint()) / 1e6;
}

/**
 * The work that runs beside the supervisor, in the arm's process. The owner calls it as `connection.service`.
 * To add some, add a method. It may take callbacks, as for progress, which can be called until it returns.
 */
export class ArmService {
  private calibration: Calibration | undefined;
  private following: Following | undefined;

  constructor(private readonly connection: Connection) {}

  nudge(joint: string): ReturnType<typeof nudge> {
    return nudge(this.connection.supervisor, joint);
  }

  /** The command has come as plain data. */
  follow(command: WholeBodyCommand): Promise<WholeBodyOutcome> {
    return this.connection.supervisor.follow(Object.assign(new WholeBodyCommand(), command));
  }

  recordExcitation(episodes: Excitation[], onProgress: (share: number) => void): Promise<MotionEpisode[]> {
    return recordExcitation(this.connection.supervisor, episodes, onProgress);
  }

  /** Tells each pose that is read, with its time by this process's clock, until `until` resolves. */
  async streamPoses(onPose: (pose: Vector, time: number) => void, until: () => Promise<void>): Promise<void> {
    const unobserve = this.connection.supervisor.observe({
      onSample: ({ pose, time }) => onPose(pose, time),
    });
    await until().finally(unobserve);
  }

  /** Follows the poses of `lead` from this first one on, until `endFollowing`. */
  followLeader(
    leader: string,
    first: readonly (number | null)[],
    time: number,
    onCaughtUp: () => void,
  ): Promise<void> {
    this.following = new Following(this.connection.supervisor, leader);
    this.following.lead(first, time);
    return this.following.run(onCaughtUp);
  }

  lead(positions: readonly (number | null)[], time: number): void {
    this.following?.lead(positions, time);
  }

  endFollowing(): void {
    this.following?.end();
  }

  /** Every sample from now until `until` resolves. `began` is the time of the first by `Date.now()`. */
  async recordSamples(until: () => Promise<void>): Promise<{ began: number; samples: Sample[] }> {
    const samples: Sample[] = [];
    const offset = Date.now() - performance.now();
    const unobserve = this.connection.supervisor.observe({ onSample: (sample) => samples.push(sample) });
    await until().finally(unobserve);
    return { began: offset + (samples.at(0)?.time ?? performance.now()), samples };
  }

  /** Goes to the start of a path by a checked way, and then along it. */
  async play(path: TimedPath, onTime: (seconds: number) => void): Promise<void> {
    const { supervisor } = this.connection;
    await supervisor.moveTo(nearestAllowed(supervisor.arm, path.poses[0]));
    await playPath(supervisor, path, onTime);
  }

  redefine(config: ArmConfig): void {
    this.connection.supervisor.redefine(this.armWith(config));
  }

  verifyCalibration(config: ArmConfig): Promise<void> {
    return this.connection.supervisor.verifyCalibration(this.armWith(config));
  }

  beginCalibration(): void {
    this.cancelCalibration();
    this.calibration = new Calibration(this.connection.supervisor);
  }

  calibrationProgress(): TravelSoFar[] {
    return this.calibration?.progress ?? [];
  }

  finishCalibration(): Promise<ArmConfig['calibration']> {
    if (!this.calibration) throw new Error('a calibration was finished before it was begun');
    return this.calibration.finish();
  }

  cancelCalibration(): void {
    this.calibration?.cancel();
    this.calibration = undefined;
  }

  packets(): LoggedPacket[] {
    return this.connection.packets.list();
  }

  /** When each packet that has `bytes` at `offset` was sent, from now until `until` resolves. */
  async timePackets(bytes: Bytes, offset: number, until: () => Promise<void>): Promise<SentPacket[]> {
    const { packets, supervisor } = this.connection;
    const sent: SentPacket[] = [];
    const stopListening = packets.listen((direction, message) => {
      if (direction === 'out' && !('id' in message) && startsWith(message, bytes, offset))
        sent.push({ time: systemTime(), mayMove: supervisor.mayMove, bytes: Array.from(message) });
    });
    await until().finally(stopListening);
    return sent;
  }

  /** Of this process. */
  memoryUsage(): NodeJS.MemoryUsage {
    return process.memoryUsage();
  }

  private armWith(config: ArmConfig): Arm {
    const { name, robot } = this.connection.supervisor.arm;
    return new Arm(name, config, robot);
  }
}
