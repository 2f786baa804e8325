import { setTimeout as sleep } from 'node:timers/promises';
import { problemOf } from '../../core/errors.ts';
import type { ArmRecord } from '../arms/arm-file.ts';
import type { Connection } from '../connection.ts';
import type { Supervisor } from '../safety/supervisor.ts';
import { tellUser } from './notice.ts';
import { howToRelease, PortNote } from './port-note.ts';

/** Seconds for which an arm that was stopped stays still, since a hand may be in it. */
const WARNING_TIME = 3;
/** Rad from the rest pose, within which a release drops the arm no further than it does after a park. */
const AT_REST = 0.05;
/** Milliseconds. */
const LOOK_EVERY = 50;

/** What becomes of an arm whose owner has died. It is put down if it would fall, and is never dropped. */
export class Orphan {
  private readonly supervisor: Supervisor;
  /** The motors' angles when they were last all limp. */
  private limpAngles: number[] | undefined;
  private isStranded = false;
  private mayRelease = false;

  /** Made on connecting, to see where the arm lies before its torque comes on. */
  constructor(
    private readonly connection: Connection,
    private readonly record: ArmRecord,
  ) {
    const { supervisor } = connection;
    this.supervisor = supervisor;
    const noteLimpAngles = (): void => {
      if (supervisor.state === 'released')
        this.limpAngles = supervisor.readings.map((reading) => reading?.position ?? 0);
    };
    noteLimpAngles();
    supervisor.observe({ onSample: noteLimpAngles });
  }

  /** The user's word that an arm which cannot park is supported. Earlier it is not: a shutdown signals every process. */
  allowRelease(): void {
    this.mayRelease = this.isStranded;
  }

  /** Resolves when the port is free. */
  async letGo(): Promise<void> {
    const { supervisor, connection } = this;
    // An arm on the memory port ends with this process.
    if (connection.virtual) return connection.close();
    const note = new PortNote(this.record);
    const wasStopped = !supervisor.status().confirmed;
    await supervisor.finish();
    // A confirmation that was under way may yet turn the torque on. This waits its turn on the bus behind it.
    if (supervisor.state !== 'disconnected') await supervisor.verifyCalibration().catch(() => undefined);
    try {
      if (supervisor.needsHost) await this.putDown(wasStopped);
    } catch (error) {
      const { place, cause } = problemOf(error);
      note.obstacle = place ? `${place}: ${cause}` : cause;
      await this.holdForUser(note.obstacle);
    }
    await connection.close();
    await note.remove();
  }

  private async putDown(wasStopped: boolean): Promise<void> {
    const { supervisor } = this;
    const { name, config } = supervisor.arm;
    if (!this.isAtRest()) {
      const when = wasStopped ? `in ${WARNING_TIME} s` : 'now';
      tellUser(
        `${name} has lost its program, and would fall. It parks ${when}, and is then released. Keep clear.`,
      );
      if (wasStopped) await sleep(1000 * WARNING_TIME);
      await supervisor.confirm();
      if (config.checked || !this.limpAngles) await supervisor.park();
      else await this.jogBack(this.limpAngles);
    }
    await supervisor.release();
  }

  /** Such an arm need not move, so it can be released in spite of a fault, as after a park to cool. */
  private isAtRest(): boolean {
    const { arm } = this.supervisor;
    const { joints } = this.supervisor.status();
    const pose = joints.map(({ position, stale }) => (stale ? NaN : (position ?? NaN)));
    const rest = arm.poseOf(arm.config.rest, pose);
    return (
      arm.config.checked && arm.joints.every(({ scale }, i) => Math.abs(pose[i] - rest[i]) <= AT_REST * scale)
    );
  }

  /** An unchecked twin cannot plan a path. But that arm has only been jogged a little from where it lay limp. */
  private async jogBack(angles: readonly number[]): Promise<void> {
    const { supervisor } = this;
    for (const [i, joint] of [...supervisor.arm.joints.entries()].reverse()) {
      const { goal } = supervisor.status().joints[i];
      if (goal !== null && joint.isKnown && !joint.config.grips)
        await supervisor.jog(joint.name, joint.fromMotor(angles[i]) - goal);
    }
  }

  /** Until the user has the arm in their hands, or there is nothing left to hold. */
  private async holdForUser(obstacle: string): Promise<void> {
    const { supervisor } = this;
    const isHeld = (): boolean => supervisor.needsHost;
    supervisor.hold();
    this.isStranded = true;
    if (isHeld())
      tellUser(
        `${supervisor.arm.name} cannot park, so it is being held: ${obstacle}\n${howToRelease(process.pid)}`,
      );
    while (isHeld() && !this.mayRelease) await sleep(LOOK_EVERY);
    // The motors that answer are released and restored, even if one does not.
    if (this.mayRelease) await supervisor.release().catch(() => undefined);
  }
}
