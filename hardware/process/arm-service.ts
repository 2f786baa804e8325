import { WholeBodyCommand } from '../../core/control/whole-body/command.ts';
import type { WholeBodyOutcome } from '../../core/control/whole-body/control.ts';
import { Arm } from '../arms/arm.ts';
import type { ArmConfig } from '../arms/config.ts';
import type { Connection } from '../connection.ts';
import type { Excitation } from '../identify/excitation.ts';
import { recordExcitation } from '../identify/recording.ts';
import type { MotionEpisode } from '../identify/types.ts';
import { startsWith, type Bytes } from '../protocols/bytes.ts';
import { Calibration, type TravelSoFar } from '../setup/calibration.ts';
import { nudge } from '../setup/twin-check.ts';
import type { LoggedPacket } from '../transports/packet-log.ts';

export interface SentPacket {
  /** By `systemTime`. */
  time: number;
  mayMove: boolean;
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
        sent.push({ time: systemTime(), mayMove: supervisor.mayMove });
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
