import { problemOf } from '../../core/errors.ts';
import type { ArmRecord } from '../arms/arm-file.ts';
import { holdsWithoutHost } from '../arms/config.ts';
import type { Connection } from '../connection.ts';
import type { Supervisor } from '../safety/supervisor.ts';
import { howToRelease, PortNote } from './port-note.ts';

/** Seconds between the warning and the park. A hand may be in the arm, or its owner was killed in order to stop it. */
const WARNING_TIME = 3;
/** Rad from the rest pose, within which a release drops the arm no further than it does after a park. */
const AT_REST = 0.05;
/** Seconds after which silent motors are taken to be switched off. */
const LONGEST_SILENCE = 3;
/** Milliseconds. */
const LOOK_EVERY = 50;

/** On the global timer, as the control loop is, so that both follow the same clock in tests. */
function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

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
    private readonly tellUser: (text: string) => void,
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
    await supervisor.finish();
    // A confirmation that was under way may yet turn the torque on.
    await supervisor.whenBusIsFree();
    try {
      if (await this.isHeld()) await this.putDown();
    } catch (error) {
      const { place, cause } = problemOf(error);
      note.obstacle = place ? `${place}: ${cause}` : cause;
      await this.holdForUser(note.obstacle);
    }
    await connection.close();
    await note.remove();
  }

  /** Whether the arm would fall without this process. Motors that are silent only for a moment may still be holding it. */
  private async isHeld(): Promise<boolean> {
    const { supervisor } = this;
    const mayBeHeld = (): boolean =>
      supervisor.state !== 'disconnected' &&
      !holdsWithoutHost(supervisor.arm.config) &&
      supervisor.status().joints.some(({ enabled, stale }) => enabled && stale);
    for (let waited = 0; !supervisor.needsHost; waited += LOOK_EVERY) {
      if (!mayBeHeld() || waited >= 1000 * LONGEST_SILENCE) return false;
      await sleep(LOOK_EVERY);
    }
    return true;
  }

  private async putDown(): Promise<void> {
    const { supervisor } = this;
    const { name, config } = supervisor.arm;
    if (!this.isAtRest()) {
      this.tellUser(
        `${name} has lost its program, and would fall. It parks in ${WARNING_TIME} s, and is then released. Keep clear.`,
      );
      await sleep(1000 * WARNING_TIME);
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
    supervisor.hold();
    this.isStranded = true;
    if (await this.isHeld())
      this.tellUser(
        `${supervisor.arm.name} cannot park, so it is being held: ${obstacle}\n${howToRelease(process.pid)}`,
      );
    while (!this.mayRelease && (await this.isHeld())) await sleep(LOOK_EVERY);
    // The motors that answer are released and restored, even if one does not.
    if (this.mayRelease) await supervisor.release().catch(() => undefined);
  }
}
