import { updateArmFile, type ArmRecord } from '../../hardware/arms/arm-file.ts';
import { Arm } from '../../hardware/arms/arm.ts';
import type { ArmConfig } from '../../hardware/arms/config.ts';
import { isCheckedByImport } from '../../hardware/arms/lerobot.ts';
import { RemoteConnection, type RemoteCalibration } from '../../hardware/process/remote-connection.ts';
import type { RemoteSupervisor } from '../../hardware/process/remote-supervisor.ts';
import type { ArmFit } from '../../hardware/servos/parameters.ts';
import { requirePlausibleCalibration } from '../../hardware/setup/calibration.ts';
import { withReversed } from '../../hardware/setup/twin-check.ts';

/** A remembered arm that is being talked to. What set-up finds goes into its file, and to its supervisor. */
export class ConnectedArm {
  private constructor(
    public record: ArmRecord,
    readonly connection: RemoteConnection,
  ) {}

  static async open(record: ArmRecord): Promise<ConnectedArm> {
    return new ConnectedArm(record, await RemoteConnection.open(record));
  }

  get supervisor(): RemoteSupervisor {
    return this.connection.supervisor;
  }

  /** "so101", or "the virtual arm so101". */
  get label(): string {
    return `${this.connection.isVirtual ? 'the virtual arm ' : ''}${this.record.name}`;
  }

  /** The twin has to be seen to follow a new calibration. */
  async saveCalibration(calibration: RemoteCalibration): Promise<void> {
    await this.amend({ calibration: await calibration.finish(), checked: false });
  }

  /** Takes a calibration that was made elsewhere, if it is plausible and the servos hold it. */
  async importCalibration(calibration: ArmConfig['calibration']): Promise<void> {
    const changes = { calibration, checked: isCheckedByImport(this.record.preset, this.record.config) };
    const arm = this.armWith(changes);
    requirePlausibleCalibration(arm);
    await this.supervisor.verifyCalibration(arm);
    await this.amend(changes);
  }

  reverse(joint: string): Promise<void> {
    return this.amend({ calibration: withReversed(this.supervisor.arm, joint), checked: false });
  }

  saveFit(fit: ArmFit): Promise<void> {
    return this.amend({ fit });
  }

  markChecked(): Promise<void> {
    return this.amend({ checked: true });
  }

  /** For an arm that falls without a host. It moves the arm, so it needs the user's word. */
  async parkAndRelease(): Promise<void> {
    await this.supervisor.confirm();
    await this.supervisor.park();
    await this.supervisor.release();
  }

  private armWith(changes: Partial<ArmConfig>): Arm {
    const { name, config, robot } = this.supervisor.arm;
    return new Arm(name, { ...config, ...changes }, robot);
  }

  private async amend(changes: Partial<ArmConfig>): Promise<void> {
    const arm = this.armWith(changes);
    this.record = await updateArmFile(this.record.path, changes);
    await this.supervisor.redefine(arm);
  }
}
